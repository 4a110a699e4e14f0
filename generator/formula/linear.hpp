// Sums, differences and small multiples of elements, in each family of representations.
#pragma once

#include <cstdint>

#include "generator/field/field.hpp"
#include "generator/formula/builder.hpp"

namespace fieldforge::formula {

// Each takes and gives the bounds of its contract in field/operation_contracts.hpp.
struct LinearOperations {
  Words (*add)(Builder&, const field::Field&, const Words& a, const Words& b);
  Words (*sub)(Builder&, const field::Field&, const Words& a, const Words& b);
  Words (*multiple)(Builder&, const field::Field&, const Words& a, std::uint64_t factor);
  Words (*reduce)(Builder&, const field::Field&, const Words& a);
};

extern const LinearOperations kMontgomeryLinear;
extern const LinearOperations kSaturatedLinear;
extern const LinearOperations kUnsaturatedLinear;  // also for `dettman`

const LinearOperations& linear_operations(const field::Field& field);

}  // namespace fieldforge::formula
