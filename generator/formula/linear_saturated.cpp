// Linear operations on whole words, for p = 2^bits - c: what overflows comes back times c.
#include <algorithm>

#include "generator/formula/linear.hpp"
#include "generator/formula/natural.hpp"
#include "generator/support/numbers.hpp"

namespace fieldforge::formula {
namespace {

Natural fold_until_at_most(Builder& builder, const field::Field& field, Natural x,
                           const mpz_class& max) {
  const Natural complement = natural_constant(builder, field.complement());
  while (x.max > max) {
    const Natural wrapped = times(builder, complement, from_bit(builder, x, field.bits));
    x = plus(builder, below_bit(builder, x, field.bits), wrapped);
  }
  return x;
}

mpz_class overflow_value(const field::Field& field) {
  return field.complement() << (64 * field.limbs - field.bits);
}

Words overflow_value_if(Builder& builder, const field::Field& field, Value flag) {
  return {
      builder.bit_and(builder.mask_from(flag), builder.constant(overflow_value(field).get_ui()))};
}

// If adding `addend` overflows, what is left is smaller than it, so the second fold stays low.
Words add_wrapping_around(Builder& builder, const field::Field& field, const Words& x,
                          const Natural& addend) {
  Wrapped sum = wrapping_sum(builder, x, addend.words, field.limbs);
  const std::size_t reach = (bit_length(addend.max + overflow_value(field)) + 63) / 64;
  const Words again = overflow_value_if(builder, field, sum.overflow);
  const Words low = wrapping_sum(builder, sum.words, again, reach).words;
  std::copy(low.begin(), low.end(), sum.words.begin());
  return sum.words;
}

Words folded_add(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  if (const auto& max = field.tight.value_max) {
    const Natural sum = plus(builder, {a, *max}, {b, *max});
    return fold_until_at_most(builder, field, sum, *max).words;
  }
  const Wrapped sum = wrapping_sum(builder, a, b, field.limbs);
  return add_wrapping_around(
      builder, field, sum.words,
      {overflow_value_if(builder, field, sum.overflow), overflow_value(field)});
}

Words folded_sub(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  if (const auto& max = field.tight.value_max) {
    Natural negated = natural_constant(builder, (*max / field.prime + 1) * field.prime);
    negated.words = wrapping_difference(builder, negated.words, b, field.limbs).words;
    return fold_until_at_most(builder, field, plus(builder, {a, *max}, negated), *max).words;
  }
  const Wrapped first = wrapping_difference(builder, a, b, field.limbs);
  const Words correction = overflow_value_if(builder, field, first.overflow);
  Wrapped second = wrapping_difference(builder, first.words, correction, field.limbs);
  // A second borrow leaves the number just under 2^(64n), where the low word can pay for it.
  const Value again = overflow_value_if(builder, field, second.overflow)[0];
  second.words[0] = builder.sub(second.words[0], again).word;
  return second.words;
}

Words folded_multiple(Builder& builder, const field::Field& field, const Words& a,
                      std::uint64_t factor) {
  const Natural product = times(builder, natural_within(a, field.loose), builder.constant(factor));
  if (const auto& max = field.tight.value_max) {
    return fold_until_at_most(builder, field, product, *max).words;
  }
  const Value top = from_bit(builder, product, static_cast<unsigned>(64 * field.limbs));
  return add_wrapping_around(builder, field, product.words,
                             times(builder, natural_constant(builder, overflow_value(field)), top));
}

Words folded_reduce(Builder& builder, const field::Field& field, const Words& a) {
  const Natural nearly =
      fold_until_at_most(builder, field, natural_within(a, field.loose), 2 * field.prime - 1);
  return subtract_once(builder, nearly.words, field.prime);
}

}  // namespace

const LinearOperations kSaturatedLinear{folded_add, folded_sub, folded_multiple, folded_reduce};

}  // namespace fieldforge::formula
