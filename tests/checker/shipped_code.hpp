// The code of the shipped tunings, and the bytes that the assembler makes of code.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <stdexcept>

#include "checker/support/files.hpp"
#include "checker/support/process.hpp"
#include "generator/cli/inputs.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "generator/emit/proofs/claim.hpp"
#include "generator/search/fingerprint.hpp"
#include "generator/search/tuning_store.hpp"

namespace fieldforge::test {

struct NamedCode {
  std::string name;
  const search::Job* job;
  targets::Code code;
};

using JobKey = std::pair<std::string, const targets::Machine*>;

inline JobKey key_of(const search::Job& job) {
  return {search::fingerprint(job.contract), job.machine};
}

inline std::set<std::filesystem::path> files_in(const std::filesystem::path& folder) {
  return {std::filesystem::directory_iterator(folder), {}};
}

// Of every description in the folder, on every target.
inline std::vector<search::Job> jobs_in(const std::filesystem::path& folder) {
  cli::Machines machines;
  for (const std::string_view name : targets::kArchitectures)
    machines.push_back(targets::machine_for(name));
  std::vector<search::Job> jobs;
  for (const std::filesystem::path& file : files_in(folder)) {
    if (file.extension() != ".yaml") continue;
    std::ranges::move(cli::load_description(file, machines).library.jobs(),
                      std::back_inserter(jobs));
  }
  return jobs;
}

// One for each file of the folder. Throws for one that has no code, or is for none of the jobs.
inline std::vector<NamedCode> tuned_code_in(const std::filesystem::path& folder,
                                            const std::vector<search::Job>& jobs) {
  std::multimap<JobKey, const search::Job*> by_contract;
  for (const search::Job& job : jobs) by_contract.insert({key_of(job), &job});
  std::vector<NamedCode> codes;
  for (const std::filesystem::path& file : files_in(folder)) {
    const search::Tuning tuning = search::parse_tuning(read_file(file, 16 << 20), file);
    NamedCode found{file.filename(), nullptr, tuning.code};
    for (auto [next, end] = by_contract.equal_range({tuning.contract, tuning.machine});
         next != end && (found.job == nullptr || found.code.empty()); ++next) {
      found.job = next->second;
      if (found.code.empty()) found.code = search::candidate_from(tuning, *found.job).code;
    }
    if (found.job == nullptr || found.code.empty())
      throw std::runtime_error(found.name + " gives no code for any shipped function");
    codes.push_back(std::move(found));
  }
  return codes;
}

// One job for each contract and machine that none of the code is for, and the jobs that it follows.
inline std::vector<search::Job> jobs_without(const std::vector<NamedCode>& codes,
                                             const std::vector<search::Job>& jobs) {
  std::set<JobKey> covered, wanted;
  for (const NamedCode& one : codes) covered.insert(key_of(*one.job));
  for (const search::Job& job : jobs) {
    if (covered.contains(key_of(job))) continue;
    wanted.insert(key_of(job));
    for (const spec::Contract& piece : job.follows)
      wanted.insert({search::fingerprint(piece), job.machine});
  }
  std::vector<search::Job> rest;
  for (const search::Job& job : jobs) {
    if (wanted.erase(key_of(job)) != 0) rest.push_back(job);
  }
  return rest;
}

// As NAME.S would give them. All must be for one architecture.
inline std::vector<emit::Claim> assembled_claims(std::span<const NamedCode> codes) {
  const targets::Dialect& dialect =
      targets::machine_for(codes.front().job->machine->dialect.option)->dialect;
  std::string text = fmt::format("{}\n{}\n", emit::embedded_file(dialect.tests_file),
                                 emit::embedded_file(dialect.directives_file));
  std::vector<std::string> symbols;
  for (const auto& [name, job, code] : codes) {
    symbols.push_back(fmt::format("function{}", symbols.size()));
    text +=
        fmt::format("{}\n{}\n{}\n", job->machine->dialect.opening,
                    job->machine->definition(symbols.back(), code), job->machine->dialect.closing);
  }
  const ScratchFolder folder;
  write_file_atomically(folder.path() / "code.S", text);
  const std::vector<std::uint8_t> object =
      emit::assemble(folder.path() / "code.S", {std::string(dialect.plain_flag)}, dialect);
  std::vector<emit::Claim> claims;
  for (emit::LinkedCode& linked : emit::linked_code(object, symbols)) {
    const auto& [name, job, code] = codes[claims.size()];
    claims.push_back({std::move(linked), job->machine->stack_bytes(code), &job->contract});
  }
  return claims;
}

}  // namespace fieldforge::test
