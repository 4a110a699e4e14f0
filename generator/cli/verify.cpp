// `fieldforge verify`: is a folder just what `generate` writes for these descriptions?
//
// It takes from each manifest only the instructions and the winners of the races. From those and
// the description it writes the four files anew, proves them as `generate` does, and compares.
// So nothing in the folder is parsed as C or as assembly, and no branch of an #if can hide.
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <set>

#include "checker/import/import.hpp"
#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "checker/support/suggest.hpp"
#include "generator/cli/cache.hpp"
#include "generator/cli/commands.hpp"
#include "generator/cli/import_options.hpp"
#include "generator/cli/recorded.hpp"
#include "generator/emit/output.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "generator/emit/text/manifest.hpp"
#include "generator/emit/text/seal.hpp"
#include "generator/support/version.hpp"

namespace fieldforge::cli {
namespace {

struct VerifySettings {
  std::filesystem::path folder;
  std::vector<std::filesystem::path> files;
  std::vector<std::string> targets;
  import::Options imports;

  [[nodiscard]] Input load(const std::filesystem::path& file, const Machines& machines) const {
    return import::is_importable(file) ? load_import(file, imports, machines)
                                       : load_description(file, machines);
  }
};

// What is wrong with the folder is the command's answer, and no mistake of its user.
template <class Reader>
auto from_folder(const Reader& read) {
  try {
    return read();
  } catch (const BadInput& error) {
    throw NotProved(error.what());
  }
}

// Git may put a carriage return before each end of line, which no compiler minds.
std::string text_of_output(const std::filesystem::path& file) {
  const std::string bytes = from_folder([&] { return read_file(file, kLargestOutput); });
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes[i] != '\r' || bytes[i + 1] != '\n') text += bytes[i];
  }
  return text;
}

Json read_manifest(const std::filesystem::path& file) {
  Json manifest = Json::parse(text_of_output(file), file.string());
  if (manifest.at("format").string() != emit::kManifestFormat)
    manifest.at("format").fail("this is not a manifest");
  if (const Json& writer = manifest.at("generator"); writer.string() != version()) {
    writer.fail(
        fmt::format("Fieldforge {} wrote it, and this is {}: verify it with that release, "
                    "or generate it again",
                    in_quotes(writer.string()), version()));
  }
  return manifest;
}

void require_same(const std::filesystem::path& file, const std::string& expected,
                  const std::filesystem::path& description) {
  const std::string found = text_of_output(file);
  if (found == expected) return;
  // Any change also shows in the checksum, which tells nobody where to look.
  const auto line_at = [](const std::string& text, std::size_t start) {
    return start > text.size() ? "" : text.substr(start, text.find('\n', start) - start + 1);
  };
  std::size_t number = 1, start = 0;
  std::string first_difference;
  for (; start <= std::max(found.size(), expected.size()); ++number) {
    const std::string line = line_at(found, start), wanted = line_at(expected, start);
    if (line != wanted) {
      first_difference = fmt::format("{}:{}: it has {} where {} gives {}", file.string(), number,
                                     in_quotes(line), description.string(), in_quotes(wanted));
      if (line.size() != wanted.size() || lower_case(line).find("checksum") == std::string::npos)
        break;
    }
    start += std::max<std::size_t>(line.size(), 1);
  }
  throw NotProved(first_difference);
}

// Returns the names of the library's files.
emit::Names verify_library(const VerifySettings& settings, Input input) {
  const std::filesystem::path place = settings.folder / (input.library.name + ".json");
  if (const auto rust = settings.folder / (input.library.name + ".rs"); exists(rust))
    throw NotProved(rust.string() + ": a Rust module has no manifest, so it cannot be verified");
  const Json manifest = from_folder([&] { return read_manifest(place); });
  const Machines machines = from_folder([&] { return recorded_machines(manifest); });
  emit::Names architectures;
  for (const targets::Machine* machine : machines)
    architectures.emplace_back(machine->dialect.option);
  for (const std::string& target : settings.targets) {
    if (!contains(architectures, target))
      throw NotProved(fmt::format("{}: it has no assembly for {}", place.string(), target));
  }
  if (!machines.empty() && machines != input.library.scalar_machines())
    input = settings.load(input.source, machines);
  emit::Library& library = input.library;

  std::vector<search::Tuned> tuned;
  const emit::Edition edition = from_folder([&] {
    apply_recorded_flags(manifest, library);
    if (!machines.empty()) tuned = recorded_code(manifest, library);
    return emit::Edition(library, tuned, recorded_decisions(manifest, library));
  });
  for (const emit::Entry& entry : edition.assembly()) {
    if (entry.tuned->code.empty()) {
      throw NotProved(fmt::format("{}: it lacks {}, which {} asks for", place.string(),
                                  entry.symbol(), input.source.string()));
    }
  }
  std::optional<emit::Certifier> certifier;
  const emit::Names certified = from_folder([&] { return recorded_certificates(manifest); });
  if (!certified.empty()) certifier.emplace();
  const emit::Output output = emit::output_of(edition, {}, certifier, certified);

  emit::Names names;
  for (auto [name, content] : output.files) {
    if (name == place.filename())
      content = emit::sealed(with_recorded_history(Json::parse(content, name), manifest).dump());
    require_same(settings.folder / name, content, input.source);
    names.push_back(name);
  }
  fmt::print("{}: {}; {}\n", library.name, input.outline,
             machines.empty() ? "portable C only"
                              : fmt::format("{} proved for {}", output.proofs.size(),
                                            fmt::join(architectures, " and ")));
  return names;
}

bool holds_only_tunings(const std::filesystem::directory_entry& entry) {
  const auto is_tuning = [](const std::filesystem::directory_entry& file) {
    return file.is_regular_file() && file.path().extension() == ".json";
  };
  return entry.path().filename() == "tunings" && entry.is_directory() &&
         std::ranges::all_of(std::filesystem::directory_iterator(entry), is_tuning);
}

// A build may compile all of the folder, or find a system's header in it.
void refuse_other_files(const std::filesystem::path& folder,
                        const std::set<std::filesystem::path>& known) {
  std::set<std::filesystem::path> others;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (!known.contains(entry.path().filename()) && !holds_only_tunings(entry))
      others.insert(entry.path());
  }
  if (!others.empty())
    throw NotProved(others.begin()->string() + ": none of the descriptions gives this file");
}

// A link may mean another file by the time of the build.
void refuse_links(const std::filesystem::path& folder) {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_symlink()) throw NotProved(entry.path().string() + ": this is a symbolic link");
  }
}

int verify(const VerifySettings& settings) {
  std::error_code error;
  if (std::filesystem::directory_iterator(settings.folder, error); error)
    throw BadInput(settings.folder.string() + ": cannot read the folder: " + error.message());
  refuse_links(settings.folder);
  std::vector<Input> inputs;
  inputs.reserve(settings.files.size());
  for (const auto& file : settings.files)
    inputs.push_back(settings.load(file, {&targets::default_machine()}));
  refuse_clashes(inputs);

  std::set<std::filesystem::path> known;
  for (Input& input : inputs) {
    const std::filesystem::path name = input.source.filename();
    if (!import::is_importable(name) && equivalent(settings.folder / name, input.source, error))
      known.insert(name);
    for (const std::string& written : verify_library(settings, std::move(input)))
      known.insert(written);
  }
  refuse_other_files(settings.folder, known);
  fmt::print("{} is verified\n", settings.folder.string());
  return 0;
}

}  // namespace

Command verify_command() {
  Command command("verify",
                  "Check a generated folder against its descriptions, and prove it again");
  command.details =
      "Succeeds only if the folder holds just the files that this release writes for the "
      "descriptions, with any tuning, and all of their assembly is proved. The targets and the "
      "other flags of generate are read from the manifests. It runs no generated code, and changes "
      "nothing.";
  command.examples = {"fieldforge verify generated field.yaml --target x86_64"};
  const auto settings = std::make_shared<VerifySettings>();
  command.path({"DIR", "DIR", "The folder that generate wrote"}, settings->folder).required();
  command.paths({"FILE", "FILE", "All that it was generated from"}, settings->files).required();
  command.choices({"--target", "NAME", "An architecture that each file must have assembly for"},
                  settings->targets,
                  {targets::kArchitectures.begin(), targets::kArchitectures.end()});
  declare_import_options(command, settings->imports);
  command.run = [settings] { return verify(*settings); };
  return command;
}

}  // namespace fieldforge::cli
