// Division by powers of two, and multiplication, with as few new variables as possible: what two
// computations have in common must come out as the same variable, or nothing would cancel.
//
// A "named" value is integer * variable + integer, or a constant. Every result here is named.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "checker/algebra/system.hpp"

namespace fieldforge::checker {

// x = quotient * 2^bits + remainder, with 0 <= remainder < 2^bits.
struct Parts {
  Linear quotient;
  Linear remainder;
};

// These steer the search for a form, and have no bearing on what is true.
enum class Hint : std::uint8_t {
  None,
  QuotientVaries,  // so there is no use in trying to bound it
  MayWrap,         // the remainder may be a partial result that a later sum brings back into range
  WrapsIfOperandDid,
};

class Arithmetic {
 public:
  explicit Arithmetic(Budget& budget) : system_(budget) {}

  [[nodiscard]] System& system() { return system_; }
  [[nodiscard]] const System& system() const { return system_; }

  // x has integer coefficients, and bits is at most 64.
  Parts split(const Linear& x, unsigned bits, Hint hint = Hint::None);
  // Both are named.
  Linear multiply(const Linear& x, const Linear& y);
  // The word, read as two's complement. The result need not be named.
  Linear as_signed(const Linear& word);
  // Like System::name, but gives an earlier value if there is an equal one.
  Linear name(const Linear& form, const Interval& range);
  // Offers a named value as a remainder for later splits.
  void remember(const Linear& named);

  // If x depends on one variable with two values, that variable less its smaller value.
  [[nodiscard]] std::optional<Linear> deciding_bit(const Linear& x) const;
  // What x is when its deciding bit is 0 and 1.
  [[nodiscard]] std::pair<mpz_class, mpz_class> both_values(const Linear& x) const;

 private:
  struct Known {
    Linear value;
    std::uint64_t max;
  };
  struct Origin {
    Linear source;
    unsigned bits;
  };

  Parts split_unknown(const Linear& x, const Linear& unwrapped, unsigned bits,
                      const Interval& range, Hint hint);
  std::optional<Linear> remainder_partway(Linear x, unsigned bits);
  std::optional<Parts> split_at_sign(const Linear& x, const Interval& span, unsigned bits);
  std::optional<Parts> split_origin(const Linear& x, unsigned bits);
  std::optional<Parts> split_upper_part(const Linear& x, unsigned bits);
  [[nodiscard]] Linear unwrap(const Linear& x, unsigned bits) const;
  [[nodiscard]] std::optional<Linear> known_remainder(const Linear& x, unsigned bits) const;
  [[nodiscard]] std::optional<Linear> known_equal(const Linear& x) const;

  System system_;
  // By fingerprint with the bits reversed, so that congruent values are neighbours.
  std::multimap<std::uint64_t, Known> known_;
  std::map<Var, Origin> wrapped_;   // the variable is congruent to source, modulo 2^bits
  std::map<Var, Origin> cut_from_;  // likewise, but source is the very form that was split
  std::map<Var, Origin> shifted_;   // the variable is source / 2^bits, rounded down
};

}  // namespace fieldforge::checker
