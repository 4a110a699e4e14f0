// Random changes to a plan. Every one leaves a plan that can be lowered.
#pragma once

#include <cstdint>
#include <vector>

#include "generator/search/random.hpp"
#include "generator/x86/plan.hpp"

namespace fieldforge::search {

class Moves {
 public:
  explicit Moves(const x86::Dataflow& dataflow);

  // The paper's two moves: one step within its dependency window, or one choice of one step.
  void make_plain(x86::Plan& plan, Random& random);
  // Also whole carry chains, one choice for all like steps, and the number of registers.
  void make_any(x86::Plan& plan, Random& random);

 private:
  void locate(const x86::Plan& plan);
  void move_step(x86::Plan& plan, Random& random, bool prefers_far);
  void move_chain(x86::Plan& plan, Random& random);
  void mark_with_dependencies(x86::StepIndex seed, std::size_t first, std::size_t end, bool upward);
  void mark_private_feeders(const x86::Plan& plan, std::size_t first, std::size_t end);
  [[nodiscard]] std::vector<bool> cuts_between_chains(const x86::Plan& plan) const;
  void change_choice(x86::Plan& plan, Random& random, bool for_all_alike) const;

  const x86::Dataflow& dataflow_;
  std::vector<x86::StepIndex> with_choices_;
  std::vector<std::size_t> positions_;  // by step
  std::vector<bool> marked_;            // by step
};

// A random topological order with random templates: the paper's start.
x86::Plan random_plan(const x86::Dataflow& dataflow, Random& random);

}  // namespace fieldforge::search
