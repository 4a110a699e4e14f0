// Proves a formula one node at a time, so that the work grows with its length and not its degree.
//
// The code says where each node's limbs are, with landmarks. They are only claims. For each node,
// the steps from its operands' limbs to its own are cut out, and proved as a function of their own
// with the operands as unknown inputs within their bounds. By induction over the nodes, the limbs
// are within their bounds and stand for the node's element, whatever the landmarks pointed at.
#pragma once

#include "checker/algebra/obligations.hpp"

namespace fieldforge::checker {

// For a contract with a formula.
std::optional<Gap> find_gap_in_formula(const spec::Computation& computation,
                                       const spec::Contract& contract,
                                       std::optional<Property> only);

}  // namespace fieldforge::checker
