// The constants on which the runtime's inversion and square root rest, in any language.
#pragma once

#include <cstdint>
#include <vector>

#include "checker/field/field.hpp"

namespace fieldforge::emit {

using WordList = std::vector<std::uint64_t>;

// 1 / p (mod 2^64)
std::uint64_t prime_inverse(const field::Field& field);

// The inversion works on the limbs as they are, and leaves a factor that depends on the width of
// its digits. This undoes it.
WordList inversion_scale(const field::Field& field, unsigned width);

// field/sqrt.c says what these hold.
struct RootTable {
  unsigned digit_bits = 0;
  std::vector<std::vector<WordList>> rows;
};
RootTable root_table(const field::Field& field);
WordList root_exponent(const field::Field& field);

}  // namespace fieldforge::emit
