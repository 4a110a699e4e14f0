// Folders of stored tunings.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "generator/search/candidate.hpp"
#include "generator/search/judge.hpp"
#include "generator/search/tune.hpp"
#include "generator/search/tuning.hpp"

namespace fieldforge::search {

// Stored code that was proved just now for a job's contract.
struct Recalled {
  Candidate candidate;
  std::string cpu;
  bool is_reliable = false;  // it was timed there, on a quiet core
};

class TuningStore {
 public:
  // Reads the store folder, then the others. Within each, the wanted core's tunings come first,
  // then the generic ones, then the rest by name. A file named for another contract is not opened.
  TuningStore(const Options& options, const std::vector<Job>& jobs);

  // About files that could not be read.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  // At most `most`, in the order of reading.
  std::vector<Recalled> recall(const Job& job, std::size_t most,
                               std::vector<std::string>& warnings) const;

  // Writes the job's tuning for that CPU, unless the file holds faster code or a later format.
  void save(const Job& job, const Recalled& winner, const Cycles& cycles, Judge& judge) const;

 private:
  void read_folder(const std::filesystem::path& folder, const std::set<std::string>& wanted);
  [[nodiscard]] bool must_keep(const std::filesystem::path& file, const Job& job,
                               const targets::Code& code, Judge& judge) const;

  const Options& options_;
  std::vector<Tuning> tunings_;
  std::vector<std::string> warnings_;
};

// With the search state too, if this release still builds the very program that it is for. A
// tuning with no instructions stands for its formulation as the target schedules it.
Candidate candidate_from(const Tuning& tuning, const Job& job);

// Why the checker refuses the code, if it does.
std::optional<std::string> objection_to(const targets::Code& code, const Job& job);

}  // namespace fieldforge::search
