#include "generator/search/tuning_store.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/checker.hpp"
#include "checker/support/files.hpp"
#include "generator/search/fingerprint.hpp"
#include "generator/targets/target.hpp"
#include "generator/timing/cores.hpp"

namespace fieldforge::search {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLargestTuning = 16 << 20, kDigestInName = 8;

Tuning read_tuning(const fs::path& file) {
  return parse_tuning(read_file(file, kLargestTuning), file.string());
}

std::string flags_of(const Options& options) {
  return fmt::format("{} --seed {} --objective {} --strategy {} --bets {} --bet-share {}{}{}{}",
                     options.candidates ? fmt::format("--candidates {}", *options.candidates)
                                        : fmt::format("--time {}", options.seconds),
                     options.seed, name_of(options.objective), name_of(options.strategy),
                     options.bets, options.bet_share, options.fresh ? " --fresh" : "",
                     options.frame_pointer ? " --frame-pointer" : "",
                     options.cpu.empty() ? "" : " --cpu " + options.cpu);
}

std::string digest_in_name(const Job& job) {
  return fingerprint(job.contract).substr(0, kDigestInName);
}

// Whether it is called FUNCTION.DIGEST.CPU.json, and neither part is wanted; or is for AArch64,
// which is not wanted, and which this build may have left out.
bool is_named_for_another(const fs::path& file, const std::set<std::string>& wanted) {
  if (file.stem().extension() == ".a64" && !wanted.contains(".a64")) return true;
  const std::string name = file.stem();
  const std::size_t dot = std::min(name.find('.'), name.size());
  const std::size_t end = name.find_first_not_of("0123456789abcdef", dot + 1);
  return end == dot + 1 + kDigestInName && name[end] == '.' &&
         !wanted.contains(name.substr(0, dot)) &&
         !wanted.contains(name.substr(dot + 1, kDigestInName));
}

// Without a timed search or a named core, the choice must not depend on the host.
int preference_for(const Tuning& tuning, const Options& options) {
  const targets::Machine& machine = *tuning.machine;
  const std::string core = method_of(options, machine) == Method::Stopwatch
                               ? std::string(machine.core_of(timing::survey().model))
                               : options.for_target(machine.dialect.option).cpu;
  if (!core.empty() && machine.core_of(tuning.cpu) == core) return 0;
  if (!core.empty() && tuning.cpu == core) return 1;
  const auto own = std::ranges::find(machine.cores(), core, &model::Core::name);
  if (own != machine.cores().end() && tuning.cpu == own->kin) return 2;
  return tuning.cpu == kGeneric ? 3 : 4;
}

// Tunings that must not replace each other differ in their names.
std::string file_name(const Job& job, const std::string& cpu, const Options& options) {
  std::string name = fmt::format("{}.{}.{}", job.name, digest_in_name(job), cpu);
  if (options.objective != Objective::Both) name += fmt::format(".{}", name_of(options.objective));
  if (options.frame_pointer) name += ".frame-pointer";
  // Each target has a `generic` CPU.
  if (job.machine->dialect.option != targets::default_machine().dialect.option)
    name += fmt::format(".{}", job.machine->name);
  return name + ".json";
}

}  // namespace

Candidate candidate_from(const Tuning& tuning, const Job& job) {
  Candidate candidate{tuning.formulation, nullptr, {}, tuning.code};
  if (!tuning.state && !tuning.code.empty()) return candidate;
  const auto raced =
      std::ranges::find(job.formulations, tuning.formulation, &algorithms::Formulation::name);
  std::optional<algorithms::Formulation> formulation;
  if (raced != job.formulations.end()) {
    formulation = *raced;
  } else if (job.find_other) {
    formulation = job.find_other(tuning.formulation);
  }
  if (!formulation) return candidate;
  if (!tuning.state) return tidy_start(*job.machine, *formulation, false);
  auto dataflow = job.machine->prepare(*formulation);
  if (fingerprint(dataflow->steps) == tuning.state->program &&
      targets::plan_fits(tuning.state->plan, *dataflow)) {
    candidate.dataflow = std::move(dataflow);
    candidate.plan = tuning.state->plan;
  }
  return candidate;
}

std::optional<std::string> objection_to(const targets::Code& code, const Job& job) {
  try {
    const std::vector<std::uint8_t> bytes = job.machine->encode(code);
    const checker::Verdict verdict =
        checker::prove(bytes, job.contract, job.machine->dialect.instruction_set);
    if (const auto* refusal = std::get_if<checker::Refusal>(&verdict)) return refusal->message;
    if (std::get<checker::Proof>(verdict).instructions() != job.machine->length(code))
      return "there is code after the `ret`";
    return std::nullopt;
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
}

TuningStore::TuningStore(const Options& options, const std::vector<Job>& jobs) : options_(options) {
  if (options.fresh) return;
  std::set<std::string> wanted;
  for (const Job& job : jobs)
    wanted.insert({job.name, digest_in_name(job), fmt::format(".{}", job.machine->name)});
  if (options.store_folder) read_folder(*options.store_folder, wanted);
  for (const fs::path& folder : options.tuning_folders) read_folder(folder, wanted);
}

void TuningStore::read_folder(const fs::path& folder, const std::set<std::string>& wanted) {
  std::vector<fs::path> files;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    if (entry.path().extension() == ".json" && !is_named_for_another(entry.path(), wanted))
      files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  const auto earlier = static_cast<std::ptrdiff_t>(tunings_.size());
  for (const fs::path& file : files) {
    try {
      tunings_.push_back(read_tuning(file));
    } catch (const BadInput& error) {
      warnings_.push_back(fmt::format("{}; this tuning is passed over", error.what()));
    }
  }
  std::stable_sort(tunings_.begin() + earlier, tunings_.end(),
                   [&](const Tuning& one, const Tuning& other) {
                     return preference_for(one, options_) < preference_for(other, options_);
                   });
}

std::vector<Recalled> TuningStore::recall(const Job& job, std::size_t most,
                                          std::vector<std::string>& warnings) const {
  const std::string contract = fingerprint(job.contract);
  std::vector<Recalled> recalled;
  for (const Tuning& tuning : tunings_) {
    if (recalled.size() == most) break;
    // An imported function's contract holds its IR, which another release may spell differently.
    const bool may_fit = job.contract.reference && tuning.function == job.name;
    if ((tuning.contract != contract && !may_fit) || tuning.machine != job.machine) continue;
    Candidate candidate = candidate_from(tuning, job);
    if (options_.frame_pointer && !job.machine->keeps_frame_pointer(candidate.code)) {
      if (!candidate.dataflow) continue;
      candidate.dataflow->lowering(true)->lower(candidate.plan, candidate.code);
    }
    const auto is_twin = [&](const Recalled& other) {
      return other.candidate.code == candidate.code;
    };
    if (std::any_of(recalled.begin(), recalled.end(), is_twin)) continue;
    const std::optional<std::string> objection = objection_to(candidate.code, job);
    if (!objection) {
      recalled.push_back({std::move(candidate), tuning.cpu, tuning.is_reliable});
    } else if (tuning.contract == contract) {
      warnings.push_back(fmt::format("{}: not proved, so this tuning is passed over: {}",
                                     tuning.file, *objection));
    }
  }
  return recalled;
}

// A fresh search never saw the file, and another process may have written it in the meantime.
bool TuningStore::must_keep(const fs::path& file, const Job& job, const targets::Code& code,
                            Judge& judge) const {
  constexpr std::size_t kRounds = 60;
  try {
    const Tuning held = read_tuning(file);
    if (held.machine != job.machine) return false;
    if (held.code == code) return true;
    const auto was_raced = [&](const Tuning& tuning) { return tuning.code == held.code; };
    if (std::any_of(tunings_.begin(), tunings_.end(), was_raced) || objection_to(held.code, job)) {
      return false;
    }
    const Race race = judge.race({&held.code, &code}, kRounds, 0);
    return race.scores[0] < race.scores[1] * (1 + (held.is_reliable ? race.doubt : 0));
  } catch (const NewerTuning&) {
    return true;
  } catch (const BadInput&) {
    return false;
  }
}

void TuningStore::save(const Job& job, const Recalled& winner, const Cycles& cycles,
                       Judge& judge) const {
  if (!options_.store_folder) return;
  const Candidate& best = winner.candidate;
  const fs::path file = *options_.store_folder / file_name(job, winner.cpu, options_);
  if (must_keep(file, job, best.code, judge)) return;
  Tuning tuning{job.name,
                fingerprint(job.contract),
                winner.cpu,
                flags_of(options_.for_target(job.machine->dialect.option)),
                best.formulation,
                cycles,
                best.code,
                {},
                {},
                winner.is_reliable,
                job.machine};
  if (best.dataflow) tuning.state = {fingerprint(best.dataflow->steps), best.plan};
  std::error_code reported_by_the_write;
  fs::create_directories(*options_.store_folder, reported_by_the_write);
  write_file_atomically(file, to_json(tuning));
}

}  // namespace fieldforge::search
