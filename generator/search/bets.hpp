// Bet-and-run's first part: which formulations and starts deserve the rest of the budget.
#pragma once

#include <vector>

#include "generator/search/climber.hpp"

namespace fieldforge::search {

struct Bet {
  Candidate candidate;
  Trace trace;
  double score = 0;  // comparable only with those of the same round
};

class Bets {
 public:
  Bets(const Options& options, Judge& judge, Budget& budget, Climber& climber)
      : options_(options), judge_(judge), budget_(budget), climber_(climber) {}

  // Every bet that was placed, the most promising first. `resumed` ones are placed for certain.
  std::vector<Bet> play(const formula::Formulations& formulations,
                        const std::vector<Candidate>& resumed, Random random);

 private:
  std::vector<Bet> screen(const formula::Formulations& formulations, Random random);
  std::vector<Bet> random_starts(const Candidate& tidy, Random random) const;
  void rank(std::vector<Bet>& bets, std::size_t count);

  const Options& options_;
  Judge& judge_;
  Budget& budget_;
  Climber& climber_;
};

}  // namespace fieldforge::search
