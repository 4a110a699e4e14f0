#include "generator/emit/library/field_constants.hpp"

#include <algorithm>

#include "checker/field/curve.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/library/piece_list.hpp"

namespace fieldforge::emit {
namespace {

using field::power_modulo;

mpz_class least_non_square(const mpz_class& prime) {
  mpz_class candidate = 2;
  while (mpz_jacobi(candidate.get_mpz_t(), prime.get_mpz_t()) != -1) ++candidate;
  return candidate;
}

unsigned two_adicity_of(const field::Field& field) {
  return static_cast<unsigned>(mpz_scan1(field.prime.get_mpz_t(), 1));
}

// The widest digits whose table stays small. Digits of one bit would need as large a one as of two.
unsigned unity_digit_bits(const field::Field& field, unsigned two_adicity) {
  constexpr std::size_t kMostBytes = 16384;
  unsigned bits = std::min(two_adicity, 4U);
  const auto bytes = [&] { return (8 * field.limbs << bits) * ((two_adicity + bits - 1) / bits); };
  while (bits > 2 && bytes() > kMostBytes) --bits;
  return bits;
}

}  // namespace

std::uint64_t prime_inverse(const field::Field& field) {
  return words_of(power_modulo(field.prime, -1, power_of_two(64)), 1)[0];
}

WordList inversion_scale(const field::Field& field, unsigned width) {
  const long exponent = 2L * field.scale() - long{(field.bits - 1) / width * width};
  return limbs_for(field, power_modulo(2, exponent, field.prime));
}

RootTable root_table(const field::Field& field) {
  const mpz_class& prime = field.prime;
  const unsigned two_adicity = two_adicity_of(field);
  const unsigned bits = unity_digit_bits(field, two_adicity);
  const unsigned rows = (two_adicity + bits - 1) / bits;
  RootTable table{bits, {}};
  mpz_class base = power_modulo(least_non_square(prime), prime >> two_adicity, prime);
  for (unsigned row = 0; row < rows; ++row) {
    const unsigned padding = row == 0 ? rows * bits - two_adicity : 0;
    std::vector<WordList>& entries = table.rows.emplace_back();
    for (unsigned digit = 0; digit < 1U << bits; ++digit)
      entries.push_back(limbs_for(field, power_modulo(base, digit >> padding, prime)));
    base = power_modulo(base, power_of_two(bits - padding), prime);
  }
  return table;
}

WordList root_exponent(const field::Field& field) {
  return words_of(field.prime >> (two_adicity_of(field) + 1), whole_words(field));
}

}  // namespace fieldforge::emit
