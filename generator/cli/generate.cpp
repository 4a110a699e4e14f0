// `fieldforge generate`: the whole pipeline, from descriptions to proved code on the disk.
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <set>
#include <tuple>

#include "checker/import/import.hpp"
#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "generator/cli/cache.hpp"
#include "generator/cli/commands.hpp"
#include "generator/cli/destination.hpp"
#include "generator/cli/import_options.hpp"
#include "generator/cli/inputs.hpp"
#include "generator/cli/interrupt.hpp"
#include "generator/cli/progress.hpp"
#include "generator/cli/search_flags.hpp"
#include "generator/cli/target_flags.hpp"
#include "generator/emit/output.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/targets/target.hpp"

namespace fieldforge::cli {
namespace {

struct GenerateSettings {
  std::vector<std::filesystem::path> files;
  std::filesystem::path output_folder;
  TargetFlags targets;
  emit::Language language = emit::Language::C;
  search::Options search;
  import::Options imports;
  bool portable = false;
  bool no_ifma = false;
  bool hidden = false;
  bool certified = false;
  bool force = false;
  std::optional<std::filesystem::path> cache_folder;
  ProgressStyle progress = ProgressStyle::Auto;
};

// One input on its way through the pipeline.
struct Work {
  const Input* input;
  std::vector<search::Tuned> tuned;
  emit::Output output;
};

std::vector<Input> load_inputs(const GenerateSettings& settings) {
  if (settings.imports != import::Options() &&
      std::none_of(settings.files.begin(), settings.files.end(), import::is_importable)) {
    throw BadInput(
        "--function, --bound, --alias, --clang and --cflag are for .json, .ll, .c and .h files");
  }
  const Machines machines = settings.targets.machines();
  std::vector<Input> inputs;
  inputs.reserve(settings.files.size());
  for (const auto& file : settings.files) {
    if (settings.language == emit::Language::Rust && import::is_importable(file))
      throw BadInput(file.string() + ": imported functions are written only with --language c");
    inputs.push_back(import::is_importable(file)
                         ? load_import(file, settings.imports, machines)
                         : load_description(file, machines, settings.language));
    inputs.back().library.assembles_lanes = !settings.no_ifma;
    inputs.back().library.is_hidden = settings.hidden;
  }
  refuse_clashes(inputs);
  return inputs;
}

std::vector<Work> select_stale(const std::vector<Input>& inputs,
                               const std::optional<OutputCache>& cache,
                               const std::filesystem::path& folder) {
  std::vector<Work> stale;
  for (const Input& input : inputs) {
    if (cache && cache->is_current(input.library, folder)) {
      fmt::print("{}: {}; up to date\n", input.library.name, input.outline);
    } else {
      stale.push_back({&input, {}, {}});
    }
  }
  return stale;
}

// All functions go to one search, which spreads them over the cores.
void tune_all(std::vector<Work>& works, const search::Options& options, ProgressStyle style,
              const std::atomic<bool>& stop) {
  std::vector<search::Job> jobs;
  for (const Work& work : works) {
    for (search::Job& job : work.input->library.jobs()) jobs.push_back(std::move(job));
  }
  ProgressDisplay display(
      search::method_of(options) != search::Method::None ? style : ProgressStyle::None, jobs,
      options);
  std::vector<search::Tuned> tuned = search::tune(
      jobs, options, {[&](const search::Progress& progress) { display.show(progress); }, &stop});
  auto next = tuned.begin();
  for (Work& work : works) {
    work.tuned.resize(work.input->library.entries().size());
    for (search::Tuned& answer : work.tuned) answer = std::move(*next++);
  }
}

void prove_and_render(std::vector<Work>& works, const search::Options& options, bool portable,
                      const std::optional<emit::Certifier>& certifier) {
  for (Work& work : works) {
    const emit::Library& library = work.input->library;
    work.output = portable ? emit::make_portable_output(library)
                           : emit::make_output(library, work.tuned, options, certifier);
  }
}

// Before the search, so that a mistake costs no time.
void check_destination(const std::vector<Work>& works, const Destination& destination) {
  for (const Work& work : works) std::ignore = destination.inspect(work.input->library.name);
}

void check_assemblers(const Machines& machines) {
  for (const targets::Machine* machine : machines) std::ignore = emit::driver_for(machine->dialect);
}

// Only code for the default target must be certified, so only that cannot do without the program.
std::optional<emit::Certifier> certifier_for(const Machines& machines, unsigned jobs) try {
  return emit::Certifier(jobs);
} catch (const BadInput& error) {
  if (machines.front() == &targets::default_machine()) throw;
  warn(std::string("nothing is certified: ") + error.what());
  return std::nullopt;
}

void write_all_or_nothing(const std::vector<Work>& works, const Destination& destination) {
  std::vector<std::string> names;
  std::vector<emit::OutputFile> files;
  for (const Work& work : works) {
    names.push_back(work.input->library.name);
    files.insert(files.end(), work.output.files.begin(), work.output.files.end());
  }
  destination.write(names, files);
}

// "8 proved (6 of them certified, all untuned), mul 17.5 cycles"
std::string outcome_on(const Work& work, std::string_view target) {
  std::size_t proved = 0, certified = 0, untuned = 0;
  std::string speeds;
  for (const auto& [entry, is_certified, doubt] : work.output.proofs) {
    if (entry.machine().dialect.option != target) continue;
    const search::Tuned& tuned = *entry.tuned;
    const std::string& operation = entry.function->operation;
    ++proved;
    certified += is_certified ? 1 : 0;
    untuned += tuned.origin == search::Origin::Untuned ? 1 : 0;
    const bool is_shown = operation == "mul" || operation == "square" || operation == "x8_mul";
    if (!is_shown && work.input->library.functions.size() != 1) continue;
    if (tuned.cycles) speeds += fmt::format(", {} {:.1f} cycles", operation, tuned.cycles->mean());
    if (tuned.estimate)
      speeds += fmt::format(", {} an estimated {:.0f} cycles", operation, tuned.estimate->mean());
  }
  emit::Names shares;
  for (const auto& [count, word] : {std::pair{certified, "certified"}, {untuned, "untuned"}}) {
    if (count == 0) continue;
    shares.push_back(count == proved ? fmt::format("all {}", word)
                                     : fmt::format("{} of them {}", count, word));
  }
  return fmt::format("{} proved{}{}", proved,
                     shares.empty() ? "" : " (" + emit::joined(shares) + ')', speeds);
}

std::string outcome_of(const Work& work) {
  if (work.tuned.empty())
    return work.input->library.language == emit::Language::C ? "portable C only"
                                                             : "portable Rust only";
  const Machines machines = work.input->library.scalar_machines();
  emit::Names outcomes;
  for (const targets::Machine* machine : machines) {
    const std::string target(machine->dialect.option);
    const bool is_plain = machines == Machines{&targets::default_machine()};
    outcomes.push_back((is_plain ? "" : target + ": ") + outcome_on(work, target));
  }
  return emit::joined(outcomes, "; ");
}

void report_outcomes(const std::vector<Work>& works) {
  std::set<std::string> said;
  for (const Work& work : works) {
    const emit::Library& library = work.input->library;
    fmt::print("{}: {}; {}\n", library.name, work.input->outline, outcome_of(work));
    for (const search::Tuned& tuned : work.tuned) {
      for (const std::string& warning : tuned.warnings) {
        if (said.insert(warning).second) warn(warning);
      }
    }
    for (const emit::OutputProof& proof : work.output.proofs) {
      if (!proof.doubt.empty()) warn(proof.doubt);
    }
  }
}

// A neighbour on the core is often another machine, and nothing that the user could change.
void warn_if_preempted(const std::vector<Work>& works) {
  constexpr double kFewestSeconds = 1, kMostPreempted = 0.4;
  double seconds = 0, preempted = 0;
  for (const Work& work : works) {
    for (const search::Tuned& tuned : work.tuned) {
      seconds += tuned.seconds;
      preempted += tuned.preempted_seconds;
    }
  }
  if (seconds >= kFewestSeconds && preempted > kMostPreempted * seconds) {
    warn(
        "other programs took much of the search's time. The code is proved; for faster code, stop "
        "them, lower --jobs or raise --time");
  }
}

void report_limits(const std::vector<Work>& works, const search::Options& options,
                   bool interrupted) {
  const auto is_unsearched = [&](const targets::Machine& machine) {
    const auto is_its = [&](const emit::OutputProof& proof) {
      return &proof.entry.machine() == &machine;
    };
    const auto has_its = [&](const Work& work) {
      return std::ranges::any_of(work.output.proofs, is_its);
    };
    return options.has_budget() && search::method_of(options, machine) == search::Method::None &&
           std::ranges::any_of(works, has_its);
  };
  if (is_unsearched(targets::default_machine())) {
    fmt::print(
        stderr,
        "fieldforge: this CPU lacks some of {}, so nothing was timed; --cpu searches by a model\n",
        targets::default_machine().dialect.features);
  } else if (is_unsearched(targets::lane_machine())) {
    fmt::print(stderr,
               "fieldforge: this CPU lacks {}, so the vector code was not timed; --cpu searches by "
               "a model\n",
               targets::lane_machine().dialect.features);
  }
  if (interrupted && options.store_folder) {
    warn("interrupted: the output is the best so far, and the next run resumes from " +
         options.store_folder->string());
  }
}

int generate(GenerateSettings settings) {
  if (settings.portable) {
    settings.search.seconds = 0;
    settings.search.candidates.reset();
  }
  settings.targets.choose_cpus(settings.search);
  // Without assembly a manifest names no target, so the files must not depend on one.
  if (settings.portable) settings.targets = {};
  const Machines machines = settings.targets.machines();
  const std::vector<Input> inputs = load_inputs(settings);
  require_writable_folder(settings.output_folder);
  for (std::size_t i = 0; i < inputs.size(); ++i) settings.files[i] = inputs[i].source;
  const search::Options options = with_default_folders(settings.search, settings.files);
  const auto certifier = settings.certified ? certifier_for(machines, options.jobs) : std::nullopt;
  std::optional<OutputCache> cache;
  if (settings.cache_folder) {
    cache.emplace(*settings.cache_folder, options, settings.portable, settings.no_ifma, certifier);
  }

  std::vector<Work> works = select_stale(inputs, cache, settings.output_folder);
  if (works.empty()) return 0;
  const Destination destination{settings.output_folder, settings.files, settings.force,
                                cache ? &*cache : nullptr, settings.language};
  check_destination(works, destination);
  if (!settings.portable) check_assemblers(machines);
  if (search::method_of(options) != search::Method::None) catch_interrupts();
  const std::atomic<bool>& interrupted = interrupt_flag();
  if (!settings.portable) tune_all(works, options, settings.progress, interrupted);
  prove_and_render(works, options, settings.portable, certifier);
  write_all_or_nothing(works, destination);
  if (cache && !interrupted) {
    for (const Work& work : works) cache->record(work.input->library, work.output);
  }

  report_outcomes(works);
  warn_if_preempted(works);
  report_limits(works, options, interrupted);
  pass_on_interrupt();
  return 0;
}

}  // namespace

Command generate_command() {
  Command command("generate", "Tune, prove and write the code for fields");
  command.details =
      "Writes NAME.S, NAME.h, NAME.c and NAME.json for each file, or nothing if any step fails.\n"
      "It replaces only files that it wrote.\n"
      "The search starts from the shipped tunings, those in a folder 'tunings' beside each file,\n"
      "and those of --tunings and --store. Ctrl-C ends it, and keeps the best so far.";
  command.examples = {"fieldforge generate p256 -o out --time 0",
                      "fieldforge generate my_field.yaml -o out --target x86_64 --target aarch64",
                      "cc -O2 -I out main.c out/*.c out/*.S"};
  const auto settings = std::make_shared<GenerateSettings>();
  command
      .paths({"FILE", "FILE",
              "Field descriptions, names of shipped ones, or functions to import: Fiat .json, .ll, "
              ".c or .h"},
             settings->files)
      .required();
  command.path({"-o,--output", "DIR", "The folder to write into"}, settings->output_folder)
      .required();
  command.flag("--force", "Also replace files that Fieldforge did not write, or that were changed",
               settings->force);
  command.path({"--cache", "DIR", "Keep notes here, and skip files whose output is up to date"},
               settings->cache_folder);
  command.choice({"--progress", "STYLE",
                  "How to show the search; tty uses the terminal even if output is captured"},
                 settings->progress,
                 {{"auto", ProgressStyle::Auto},
                  {"plain", ProgressStyle::Plain},
                  {"tty", ProgressStyle::Tty},
                  {"none", ProgressStyle::None}});
  command.group("The code");
  command.choice({"--language", "NAME", "What to write; rust gives one module, NAME.rs"},
                 settings->language, {{"c", emit::Language::C}, {"rust", emit::Language::Rust}});
  settings->targets.declare(command);
  command.flag("--portable", "Write no assembly, only C or Rust", settings->portable);
  command.flag("--no-ifma", "Write no vector code, as for an old assembler", settings->no_ifma);
  command.flag("--hidden", "Keep every symbol out of a shared library's interface",
               settings->hidden);
  command.flag("--certified", "Also run the checker that is proved in Coq", settings->certified);
  command.flag("--frame-pointer", "Keep rbp as a frame pointer on x86-64",
               settings->search.frame_pointer);
  declare_search_flags(command, settings->search);
  declare_import_options(command, settings->imports);
  command.run = [settings] { return generate(*settings); };
  return command;
}

}  // namespace fieldforge::cli
