#include "generator/emit/assembler.hpp"

#include <cstdlib>
#include <string_view>

#include "generator/support/error.hpp"
#include "generator/support/files.hpp"
#include "generator/support/process.hpp"

namespace fieldforge::emit {
namespace {

using CommandLine = std::vector<std::string>;

constexpr std::size_t kLargestObject = std::size_t{1} << 28;

CommandLine split_at_spaces(std::string_view text) {
  CommandLine words(1);
  for (const char letter : text) {
    if (letter == ' ') {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  std::erase(words, "");
  return words;
}

// Guarded assembly gives an empty object on any other target, so ask before trusting a driver.
bool targets_x86_64_elf(CommandLine driver) {
  driver.insert(driver.end(), {"-dM", "-E", "-x", "assembler-with-cpp", "/dev/null"});
  const ProcessResult result = run_process(driver);
  const auto defines = [&](const std::string& macro) {
    return result.output.find("#define " + macro + ' ') != std::string::npos;
  };
  return result.status == 0 && defines("__x86_64__") && defines("__ELF__") && !defines("__ILP32__");
}

CommandLine find_driver() {
  if (const char* chosen = std::getenv("FIELDFORGE_CC"); chosen != nullptr && *chosen != '\0') {
    CommandLine driver = split_at_spaces(chosen);
    if (targets_x86_64_elf(driver)) return driver;
    throw BadInput("FIELDFORGE_CC is '" + std::string(chosen) +
                   "', which is not a C compiler for x86-64 ELF");
  }
  for (const char* usual :
       {"cc", "gcc", "x86_64-linux-gnu-gcc", "clang --target=x86_64-linux-gnu"}) {
    CommandLine driver = split_at_spaces(usual);
    if (targets_x86_64_elf(driver)) return driver;
  }
  throw BadInput(
      "no assembler for x86-64 ELF was found: install Clang or a GCC for x86-64, or name a C "
      "compiler in FIELDFORGE_CC");
}

CommandLine assembler_for(const std::filesystem::path& source) {
  if (source.extension() == ".asm" || source.extension() == ".nasm") return {"nasm", "-f", "elf64"};
  static const CommandLine driver = find_driver();
  CommandLine command = driver;
  command.emplace_back("-c");
  return command;
}

}  // namespace

std::vector<std::uint8_t> assemble(const std::filesystem::path& source,
                                   const std::vector<std::string>& flags) {
  const ScratchFolder folder;
  const std::filesystem::path object = folder.path() / "code.o";
  CommandLine command = assembler_for(source);
  command.insert(command.end(), flags.begin(), flags.end());
  // The absolute path cannot be mistaken for an option.
  command.insert(command.end(), {std::filesystem::absolute(source), "-o", object});
  const ProcessResult result = run_process(command);
  if (result.status != 0) {
    throw BadInput(source.string() + ": the assembler (" + command[0] + ") failed:\n" +
                   result.output);
  }
  const std::string bytes = read_file(object, kLargestObject);
  return {bytes.begin(), bytes.end()};
}

}  // namespace fieldforge::emit
