// The formulations of `mul` and `square`, chosen by the shape of the prime.
#pragma once

#include "generator/field/product_contract.hpp"
#include "generator/formula/formulation.hpp"

namespace fieldforge::formula {

Formulations product_formulations(const field::Field& field, field::Product product);

}  // namespace fieldforge::formula
