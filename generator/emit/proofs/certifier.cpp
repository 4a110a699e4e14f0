#include "generator/emit/proofs/certifier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <future>
#include <string_view>

#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "checker/support/process.hpp"
#include "generator/emit/proofs/claim.hpp"
#include "generator/support/installation.hpp"
#include "generator/timing/cores.hpp"

namespace fieldforge::emit {
namespace {

using Answers = std::vector<std::optional<std::string>>;

constexpr std::string_view kCertifiedLine = "certified";
constexpr std::string_view kRefusalOpening = "not certified: ";

std::filesystem::path certifier_path() {
  const char* chosen = std::getenv("FIELDFORGE_CERTIFY");
  std::error_code error;
  if (chosen != nullptr && *chosen != '\0') return std::filesystem::absolute(chosen, error);
  return std::filesystem::read_symlink(kOwnExecutable, error).parent_path() / "fieldforge-certify";
}

// No answer counts unless there is one for each claim, nothing else, and a status that agrees.
Answers answers_of(const std::filesystem::path& program, const std::vector<Claim>& claims) {
  const ScratchFolder folder;
  const std::filesystem::path request = folder.path() / "request";
  write_file_atomically(request, certifier_request(claims));
  const ProcessResult result = run_process({program.string(), request.string()});

  Answers answers;
  int expected_status = 0;
  std::string_view rest = result.output;
  for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos;) {
    const std::string_view line = rest.substr(0, end);
    if (line == kCertifiedLine) {
      answers.emplace_back();
    } else if (line.starts_with(kRefusalOpening)) {
      answers.emplace_back(line.substr(kRefusalOpening.size()));
      expected_status = 1;
    } else {
      break;
    }
    rest.remove_prefix(end + 1);
  }
  if (answers.size() != claims.size() || !rest.empty() || result.status != expected_status) {
    throw BadInput(fmt::format("{} gave no verdict (status {}, answers for {} of {}){}{}",
                               program.string(), result.status, answers.size(), claims.size(),
                               rest.empty() ? "" : ": ",
                               rest.substr(0, rest.find_last_not_of('\n') + 1)));
  }
  return answers;
}

}  // namespace

Certifier::Certifier(unsigned jobs)
    : program_(certifier_path()), jobs_(jobs != 0 ? jobs : timing::default_jobs()) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(program_, error)) {
    throw BadInput(
        fmt::format("--certified needs {}, which is not there: configure with -Dcertified=enabled, "
                    "which needs Coq, or name the program in FIELDFORGE_CERTIFY",
                    program_.string()));
  }
}

Answers Certifier::objections(std::span<const Claim> claims) const {
  // Neighbours cost about the same, so they are dealt out in turn.
  std::vector<std::vector<Claim>> shares(std::min<std::size_t>(jobs_, claims.size()));
  for (std::size_t i = 0; i < claims.size(); ++i) shares[i % shares.size()].push_back(claims[i]);
  std::vector<std::shared_future<Answers>> runs;
  runs.reserve(shares.size());
  for (const std::vector<Claim>& share : shares)
    runs.emplace_back(std::async(std::launch::async, [&] { return answers_of(program_, share); }));
  Answers answers;
  for (std::size_t i = 0; i < claims.size(); ++i)
    answers.push_back(runs[i % runs.size()].get()[i / runs.size()]);
  return answers;
}

}  // namespace fieldforge::emit
