// The formulas that a description can use by name.
#pragma once

#include <vector>

#include "generator/fused/graph.hpp"

namespace fieldforge::fused {

// Their places are empty.
std::vector<Source> shipped_formulas();

}  // namespace fieldforge::fused
