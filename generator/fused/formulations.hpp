// The ways to write a whole formula: a method for each kind of operation, and an order of nodes.
#pragma once

#include "generator/field/field.hpp"
#include "generator/formula/formulation.hpp"

namespace fieldforge::fused {

formula::Formulations formulations_of(const spec::Formula& formula, const field::Field& field);

}  // namespace fieldforge::fused
