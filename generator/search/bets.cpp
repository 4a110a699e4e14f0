#include "generator/search/bets.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "generator/search/moves.hpp"
#include "generator/x86/lower.hpp"

namespace fieldforge::search {
namespace {

// Of the bets' share: timing every formulation's tidy start, then shortening the best of them.
constexpr double kScreeningShare = 0.35, kShorteningShare = 0.5;
constexpr std::size_t kScreeningPairs = 5, kShorteningProposals = 300, kRankingRounds = 16;
constexpr double kNoLimit = 1e9;

void sort_by_score(std::vector<Bet>& bets, std::size_t count) {
  std::stable_sort(bets.begin(), bets.begin() + static_cast<std::ptrdiff_t>(count),
                   [](const Bet& one, const Bet& other) { return one.score < other.score; });
}

// The first stays first, so that even the smallest budget tries the usual choice.
std::vector<std::size_t> shuffled_indices(std::size_t count, Random& random) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  for (std::size_t i = count; i > 2; --i)
    std::swap(indices[i - 1], indices[1 + random.below(i - 1)]);
  return indices;
}

}  // namespace

void Bets::rank(std::vector<Bet>& bets, std::size_t count) {
  std::vector<const x86::Code*> entrants;
  for (std::size_t i = 0; i < count; ++i) entrants.push_back(&bets[i].candidate.code);
  const std::vector<RaceResult> results = judge_.race(entrants, kRankingRounds, budget_.patience());
  for (std::size_t i = 0; i < count; ++i)
    bets[i].score = score(results[i].cycles, options_.objective);
  sort_by_score(bets, count);
}

std::vector<Bet> Bets::screen(const formula::Formulations& formulations, Random random) {
  std::vector<Bet> bets;
  for (const std::size_t index : shuffled_indices(formulations.size(), random)) {
    if (!bets.empty() && budget_.spent() >= options_.bet_share * kScreeningShare) break;
    Candidate start = tidy_start(formulations[index], options_.frame_pointer);
    const auto is_twin = [&](const Bet& bet) { return bet.candidate.code == start.code; };
    if (std::any_of(bets.begin(), bets.end(), is_twin)) continue;
    if (bets.empty()) judge_.set_champion(start.code);
    budget_.count_candidate();
    const double ratio = judge_.challenge(start.code, kNoLimit, kScreeningPairs);
    bets.push_back({std::move(start), {formulations[index].name, true, {}}, ratio});
  }
  sort_by_score(bets, bets.size());
  bets.resize(std::min<std::size_t>(bets.size(), 3 * options_.bets));

  for (Bet& bet : bets) {
    const Random draw = random.fork();
    if (budget_.spent() >= options_.bet_share * kShorteningShare) break;
    Candidate shorter = bet.candidate;
    shorten(shorter, kShorteningProposals, options_.frame_pointer, draw);
    judge_.set_champion(bet.candidate.code);
    budget_.count_candidate();
    if (judge_.challenge(shorter.code, 0, kScreeningPairs) <= 0) bet.candidate = std::move(shorter);
  }
  rank(bets, bets.size());
  bets.resize(std::min<std::size_t>(bets.size(), options_.bets));
  return bets;
}

std::vector<Bet> Bets::random_starts(const Candidate& tidy, Random random) const {
  std::vector<Bet> bets(options_.bets, {tidy, {tidy.formulation, true, {}}});
  x86::Lowering lowering(*tidy.dataflow, options_.frame_pointer);
  for (Bet& bet : bets) {
    bet.candidate.plan = random_plan(*tidy.dataflow, random);
    lowering.lower(bet.candidate.plan, bet.candidate.code);
  }
  return bets;
}

std::vector<Bet> Bets::play(const formula::Formulations& formulations,
                            const std::vector<Candidate>& resumed, Random random) {
  const bool is_plain = options_.strategy == Strategy::Plain;
  std::vector<Bet> bets = screen(formulations, random.fork());
  if (is_plain) bets = random_starts(bets.front().candidate, random.fork());
  for (const Candidate& candidate : resumed) {
    bets.insert(bets.begin(), {candidate, {candidate.formulation, true, {}}});
  }
  // Each round costs the same, and the slower half of the bets leaves after it. The paper has one.
  const auto rounds = is_plain ? 1 : static_cast<std::size_t>(std::bit_width(bets.size() - 1));
  std::size_t alive = bets.size();
  for (std::size_t round = 0; round < rounds && budget_.spent() < 1; ++round) {
    const double begin = budget_.spent();
    const double each =
        (options_.bet_share - begin) / static_cast<double>((rounds - round) * alive);
    for (std::size_t i = 0; i < alive; ++i) {
      climber_.climb(bets[i].candidate, Climber::Space::Plans,
                     begin + each * static_cast<double>(i + 1), random.fork(), bets[i].trace);
    }
    rank(bets, alive);
    alive = (alive + 1) / 2;
  }
  return bets;
}

}  // namespace fieldforge::search
