// A formula's contract: its graph, with a carry wherever the bounds need one.
// A stored tuning's landmarks refer to these nodes, so the same definition must always give them.
#pragma once

#include "generator/field/field.hpp"
#include "generator/fused/graph.hpp"

namespace fieldforge::fused {

spec::Contract contract_of(const Definition& definition, const field::Field& field);

// The bounds of a product inside a formula: Field::tight, or less where that shortens later sums.
spec::Layout product_layout(const field::Field& field);

}  // namespace fieldforge::fused
