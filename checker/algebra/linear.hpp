// Exact numbers, intervals, and linear forms over integer variables.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <vector>

namespace fieldforge::checker {

// An integer times a power of two, which may be negative.
class Dyadic {
 public:
  Dyadic() = default;
  Dyadic(mpz_class integer, long exponent = 0);
  Dyadic(long integer) : Dyadic(mpz_class(integer)) {}

  [[nodiscard]] int sign() const { return sgn(odd_); }
  [[nodiscard]] const mpz_class& odd_part() const { return odd_; }
  // How often 2 divides it. For zero, more often than for any other number.
  [[nodiscard]] long twos() const;
  [[nodiscard]] mpz_class floor() const;
  [[nodiscard]] mpz_class ceiling() const { return -(-*this).floor(); }
  [[nodiscard]] mpq_class rational() const;

  Dyadic& operator+=(const Dyadic& other);
  Dyadic& operator<<=(long count);
  Dyadic operator-() const;
  Dyadic operator*(const Dyadic& other) const;
  bool operator==(const Dyadic& other) const = default;

 private:
  void normalize();

  mpz_class odd_;  // or zero, and then so is the exponent
  long exponent_ = 0;
};

inline Dyadic two_to(long exponent) { return {1, exponent}; }

// Both ends belong to it.
struct Interval {
  mpz_class low;
  mpz_class high;

  [[nodiscard]] mpz_class width() const { return high - low; }
  [[nodiscard]] bool is_point() const { return low == high; }
  Interval operator>>(unsigned count) const { return {low >> count, high >> count}; }
};

inline Interval unsigned_range(unsigned bits) { return {0, (mpz_class(1) << bits) - 1}; }
unsigned length_in_bits(const mpz_class& number);

// Variables are numbered in the order of their creation.
using Var = std::uint32_t;

struct Summand {
  Var var;
  Dyadic coefficient;

  bool operator==(const Summand&) const = default;
};

struct Linear {
  Linear() = default;
  Linear(Dyadic number) : constant(std::move(number)) {}
  static Linear of(Var var);

  [[nodiscard]] bool is_constant() const { return terms.empty(); }
  // How often 2 divides every coefficient and the constant.
  [[nodiscard]] long twos() const;
  bool operator==(const Linear&) const = default;

  std::vector<Summand> terms;  // by rising variable; no coefficient is zero
  Dyadic constant;
};

Linear operator+(const Linear& x, const Linear& y);
Linear operator*(Linear x, const Dyadic& factor);
inline Linear operator-(const Linear& x, const Linear& y) { return x + y * -1; }
Linear operator<<(Linear x, long count);
// Exact division, which may leave fractions.
inline Linear operator>>(Linear x, long count) { return std::move(x) << -count; }

}  // namespace fieldforge::checker
