// A point in the search space, and the starting points that cost no timing.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "generator/formula/formulation.hpp"
#include "generator/search/random.hpp"
#include "generator/x86/instruction.hpp"
#include "generator/x86/plan.hpp"

namespace fieldforge::search {

struct Candidate {
  std::string formulation;
  // Null for stored code whose search state no longer applies: it can only be reordered.
  std::shared_ptr<const x86::Dataflow> dataflow;
  x86::Plan plan;
  x86::Code code;  // the plan, lowered and perhaps reordered
};

// The formulation's own order, which keeps its carry chains whole, with the best of a few settings.
Candidate tidy_start(const formula::Formulation& formulation, bool frame_pointer);

// Makes random moves, keeping those that do not raise the estimate.
void shorten(Candidate& candidate, std::size_t proposals, bool frame_pointer, Random random);

}  // namespace fieldforge::search
