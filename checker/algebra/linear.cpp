#include "checker/algebra/linear.hpp"

#include <algorithm>
#include <limits>

namespace fieldforge::checker {

Dyadic::Dyadic(mpz_class integer, long exponent) : odd_(std::move(integer)), exponent_(exponent) {
  normalize();
}

void Dyadic::normalize() {
  if (sign() == 0) {
    exponent_ = 0;
  } else if (const mp_bitcnt_t zeros = mpz_scan1(odd_.get_mpz_t(), 0); zeros != 0) {
    odd_ >>= zeros;
    exponent_ += static_cast<long>(zeros);
  }
}

long Dyadic::twos() const { return sign() == 0 ? std::numeric_limits<int>::max() : exponent_; }

mpz_class Dyadic::floor() const {
  if (exponent_ >= 0) return odd_ << static_cast<mp_bitcnt_t>(exponent_);
  return odd_ >> static_cast<mp_bitcnt_t>(-exponent_);
}

mpq_class Dyadic::rational() const {
  if (exponent_ >= 0) return {floor()};
  return {odd_, mpz_class(1) << static_cast<mp_bitcnt_t>(-exponent_)};
}

Dyadic& Dyadic::operator+=(const Dyadic& other) {
  if (other.sign() == 0) return *this;
  if (sign() == 0) return *this = other;
  if (exponent_ < other.exponent_) {
    const auto gap = static_cast<mp_bitcnt_t>(other.exponent_ - exponent_);
    if (gap < 64) {
      mpz_addmul_ui(odd_.get_mpz_t(), other.odd_.get_mpz_t(), 1UL << gap);
    } else {
      odd_ += other.odd_ << gap;
    }
    return *this;
  }
  odd_ <<= static_cast<mp_bitcnt_t>(exponent_ - other.exponent_);
  odd_ += other.odd_;
  exponent_ = other.exponent_;
  normalize();
  return *this;
}

Dyadic& Dyadic::operator<<=(long count) {
  if (sign() != 0) exponent_ += count;
  return *this;
}

Dyadic Dyadic::operator-() const { return {-odd_, exponent_}; }

Dyadic Dyadic::operator*(const Dyadic& other) const {
  if (sign() == 0 || other.sign() == 0) return {};
  Dyadic product;
  product.odd_ = odd_ * other.odd_;
  product.exponent_ = exponent_ + other.exponent_;
  return product;
}

unsigned length_in_bits(const mpz_class& number) {
  return number == 0 ? 0 : static_cast<unsigned>(mpz_sizeinbase(number.get_mpz_t(), 2));
}

Linear Linear::of(Var var) {
  Linear form;
  form.terms.push_back({var, 1});
  return form;
}

long Linear::twos() const {
  long fewest = constant.twos();
  for (const Summand& term : terms) fewest = std::min(fewest, term.coefficient.twos());
  return fewest;
}

Linear operator+(const Linear& x, const Linear& y) {
  Linear sum(x.constant);
  sum.constant += y.constant;
  sum.terms.reserve(x.terms.size() + y.terms.size());
  auto next = y.terms.begin();
  for (Summand term : x.terms) {
    while (next != y.terms.end() && next->var < term.var) sum.terms.push_back(*next++);
    if (next != y.terms.end() && next->var == term.var) term.coefficient += (next++)->coefficient;
    if (term.coefficient.sign() != 0) sum.terms.push_back(std::move(term));
  }
  sum.terms.insert(sum.terms.end(), next, y.terms.end());
  return sum;
}

Linear operator*(Linear x, const Dyadic& factor) {
  if (factor.sign() == 0) return {};
  x.constant = x.constant * factor;
  for (Summand& term : x.terms) term.coefficient = term.coefficient * factor;
  return x;
}

Linear operator<<(Linear x, long count) {
  x.constant <<= count;
  for (Summand& term : x.terms) term.coefficient <<= count;
  return x;
}

}  // namespace fieldforge::checker
