// Numbers of several words with a bound on the whole, which decides how many words they keep.
#pragma once

#include <gmpxx.h>

#include "generator/formula/builder.hpp"

namespace fieldforge::formula {

struct Natural {
  Words words;
  mpz_class max;
};

struct Wrapped {
  Words words;
  Value overflow;  // the carry or the borrow
};

// Sums and differences of `count` words. Missing words are zero.
Wrapped wrapping_sum(Builder& builder, const Words& x, const Words& y, std::size_t count);
Wrapped wrapping_difference(Builder& builder, const Words& x, const Words& y, std::size_t count);

Natural natural_constant(Builder& builder, const mpz_class& number);
Natural natural_within(const Words& words, const spec::Layout& layout);

Natural plus(Builder& builder, const Natural& x, const Natural& y);
Natural times(Builder& builder, const Natural& x, Value factor);

// x mod 2^bits.
Natural below_bit(Builder& builder, const Natural& x, unsigned bits);
// x >> bits, which must fit a word.
Value from_bit(Builder& builder, const Natural& x, unsigned bits);

// x mod p, for x below 2p.
Words subtract_once(Builder& builder, const Words& x, const mpz_class& prime);

}  // namespace fieldforge::formula
