// A word times a constant with few signed binary digits, by shifts and subtractions.
#pragma once

#include "generator/formula/number.hpp"

namespace fieldforge::formula {

// Whether shifts can rival word products for this constant.
bool is_sparse(const mpz_class& constant);

Number sparse_product(Builder& builder, Value word, const mpz_class& constant);

}  // namespace fieldforge::formula
