#include "generator/formula/natural.hpp"

#include <algorithm>

#include "generator/support/numbers.hpp"

namespace fieldforge::formula {
namespace {

std::size_t words_to_hold(const mpz_class& max) {
  return std::max(1U, (bit_length(max) + 63) / 64);
}

Value word_or_zero(Builder& builder, const Words& words, std::size_t index) {
  return index < words.size() ? words[index] : builder.zero();
}

Natural bounded_by(Builder& builder, Words words, const mpz_class& max) {
  words.resize(words_to_hold(max), builder.zero());
  builder.assume_at_most(words.back(), words_of(max, words.size()).back());
  return {std::move(words), max};
}

Wrapped chain_of(WithCarry (Builder::*link)(Value, Value, Value), Builder& builder, const Words& x,
                 const Words& y, std::size_t count) {
  Wrapped result{{}, builder.zero()};
  for (std::size_t i = 0; i < count; ++i) {
    const Value left = word_or_zero(builder, x, i);
    const auto [word, overflow] =
        (builder.*link)(left, word_or_zero(builder, y, i), result.overflow);
    result.words.push_back(word);
    result.overflow = overflow;
  }
  return result;
}

}  // namespace

Wrapped wrapping_sum(Builder& builder, const Words& x, const Words& y, std::size_t count) {
  return chain_of(&Builder::add, builder, x, y, count);
}

Wrapped wrapping_difference(Builder& builder, const Words& x, const Words& y, std::size_t count) {
  return chain_of(&Builder::sub, builder, x, y, count);
}

Natural natural_constant(Builder& builder, const mpz_class& number) {
  Natural result{{}, number};
  for (const std::uint64_t word : words_of(number, words_to_hold(number))) {
    result.words.push_back(builder.constant(word));
  }
  return result;
}

Natural natural_within(const Words& words, const spec::Layout& layout) {
  return {words, layout.value_max.value_or(power_of_two(64 * layout.size()) - 1)};
}

Natural plus(Builder& builder, const Natural& x, const Natural& y) {
  const mpz_class max = x.max + y.max;
  return bounded_by(builder, wrapping_sum(builder, x.words, y.words, words_to_hold(max)).words,
                    max);
}

Natural times(Builder& builder, const Natural& x, Value factor) {
  const mpz_class max = x.max * builder.max(factor);
  Words lows;
  Words highs{builder.zero()};
  for (const Value word : x.words) {
    const DoubleWord product = builder.mul(word, factor);
    lows.push_back(product.low);
    highs.push_back(product.high);
  }
  return bounded_by(builder, wrapping_sum(builder, lows, highs, words_to_hold(max)).words, max);
}

Natural below_bit(Builder& builder, const Natural& x, unsigned bits) {
  if (bit_length(x.max) <= bits) return x;
  Words words(x.words.begin(), x.words.begin() + (bits + 63) / 64);
  if (bits % 64 != 0) words.back() = builder.low_bits(words.back(), bits % 64);
  return {words, power_of_two(bits) - 1};
}

Value from_bit(Builder& builder, const Natural& x, unsigned bits) {
  const Value low = word_or_zero(builder, x.words, bits / 64);
  const Value high = word_or_zero(builder, x.words, bits / 64 + 1);
  const Value word = builder.shift_right_double(low, high, bits % 64);
  builder.assume_at_most(word, mpz_class(x.max >> bits).get_ui());
  return word;
}

Words subtract_once(Builder& builder, const Words& x, const mpz_class& prime) {
  Words result = natural_constant(builder, prime).words;
  const Wrapped less = wrapping_difference(builder, x, result, std::max(x.size(), result.size()));
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = builder.select(less.overflow, less.words[i], word_or_zero(builder, x, i));
  }
  return result;
}

}  // namespace fieldforge::formula
