#include "generator/search/budget.hpp"

#include <algorithm>

namespace fieldforge::search {

Budget::Budget(const Options& options, double share, const std::atomic<bool>* stop)
    : allowed_seconds_(options.seconds * share), stop_(stop) {
  if (options.candidates) allowed_candidates_ = static_cast<double>(*options.candidates) * share;
}

double Budget::spent() const {
  // A function too short to have new candidates must still come to an end.
  constexpr std::uint64_t kMostProposalsEach = 100;
  if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) return 1;
  if (!allowed_candidates_) return seconds() / allowed_seconds_;
  const std::uint64_t used = std::max(candidates_, proposals_ / kMostProposalsEach);
  return static_cast<double>(used) / *allowed_candidates_;
}

double Budget::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

}  // namespace fieldforge::search
