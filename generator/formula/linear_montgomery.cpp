// Linear operations on values below p. They are the same with or without the Montgomery factor.
#include <algorithm>

#include "generator/field/operation_contracts.hpp"
#include "generator/formula/linear.hpp"
#include "generator/formula/natural.hpp"
#include "generator/support/numbers.hpp"

namespace fieldforge::formula {
namespace {

// Barrett's method with one word of quotient, which is never too large.
Natural less_estimated_multiple(Builder& builder, const field::Field& field, const Natural& x) {
  const unsigned ignored = std::max(bit_length(x.max), 64U) - 64;
  const mpz_class scale = power_of_two(field.bits + 63);
  const mpz_class reciprocal = scale / field.prime;
  const Value top = from_bit(builder, x, ignored);
  const Value estimate = builder.mul(top, builder.constant(reciprocal.get_ui())).high;
  const Value quotient = builder.shift_right(estimate, field.bits - 1 - ignored);
  const Natural multiple = times(builder, natural_constant(builder, field.prime), quotient);
  // What the three roundings can leave: of the reciprocal, of the top word and of the quotient.
  const mpz_class max = x.max * (scale % field.prime) / scale + power_of_two(ignored) + field.prime;
  // Every word stays, since only a whole subtraction shows that the upper ones vanish.
  return {wrapping_difference(builder, x.words, multiple.words, x.words.size()).words, max};
}

Words remainder_of(Builder& builder, const field::Field& field, Natural x) {
  while (x.max >= 2 * field.prime) x = less_estimated_multiple(builder, field, x);
  return subtract_once(builder, x.words, field.prime);
}

Words reduced_add(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  const Natural sum = plus(builder, natural_within(a, field.tight), natural_within(b, field.tight));
  return remainder_of(builder, field, sum);
}

Words reduced_sub(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  const Wrapped difference = wrapping_difference(builder, a, b, field.limbs);
  const Value mask = builder.mask_from(difference.overflow);
  Words correction = natural_constant(builder, field.prime).words;
  for (Value& word : correction) word = builder.bit_and(mask, word);
  return wrapping_sum(builder, difference.words, correction, field.limbs).words;
}

Words reduced_multiple(Builder& builder, const field::Field& field, const Words& a,
                       std::uint64_t factor) {
  const Natural product = times(builder, natural_within(a, field.tight), builder.constant(factor));
  return remainder_of(builder, field, product);
}

Words reduced_words(Builder& builder, const field::Field& field, const Words& a) {
  return remainder_of(builder, field, natural_within(a, field::any_limbs_layout(field)));
}

}  // namespace

const LinearOperations kMontgomeryLinear{reduced_add, reduced_sub, reduced_multiple, reduced_words};

}  // namespace fieldforge::formula
