#include "checker/algebra/arithmetic.hpp"

#include <algorithm>

#include "checker/algebra/bounds.hpp"

namespace fieldforge::checker {
namespace {

// A sum of a few carries is worth bounding exactly: often no two of them can be set at once.
constexpr int kFewValues = 4;
constexpr int kMostWrapsUndone = 6;

mpz_class low_part(const mpz_class& number, unsigned bits) {
  mpz_class part;
  mpz_fdiv_r_2exp(part.get_mpz_t(), number.get_mpz_t(), bits);
  return part;
}

std::uint64_t search_key(const mpz_class& fingerprint) {
  std::uint64_t key = mpz_getlimbn(fingerprint.get_mpz_t(), 0);
  if (fingerprint < 0) key = -key;
  std::uint64_t mask = ~std::uint64_t{0};
  for (unsigned half = 32; half > 0; half /= 2) {
    mask ^= mask << half;
    key = (key & mask) << half | (key >> half & mask);
  }
  return key;
}

Linear line_through(const Linear& bit, const mpz_class& at_zero, const mpz_class& at_one) {
  return bit * Dyadic(at_one - at_zero) + Dyadic(at_zero);
}

// Congruent modulo 2^bits, with each coefficient as near to zero as can be.
Linear with_small_coefficients(Linear sum, unsigned bits) {
  const mpz_class half = mpz_class(1) << (bits - 1);
  for (Summand& term : sum.terms) {
    term.coefficient = Dyadic(half - low_part(half - term.coefficient.floor(), bits));
  }
  std::erase_if(sum.terms, [](const Summand& term) { return term.coefficient.sign() == 0; });
  return sum;
}

std::optional<Var> plain_variable(const Linear& form, Var at_least = 0) {
  if (form.is_constant() || form.terms.front().var < at_least) return std::nullopt;
  const Var var = form.terms.front().var;
  return form == Linear::of(var) ? std::optional(var) : std::nullopt;
}

}  // namespace

std::optional<Linear> Arithmetic::deciding_bit(const Linear& x) const {
  if (x.terms.size() != 1) return std::nullopt;
  const Var var = x.terms.front().var;
  if (system_[var].range.width() != 1) return std::nullopt;
  return Linear::of(var) - Dyadic(system_[var].range.low);
}

std::pair<mpz_class, mpz_class> Arithmetic::both_values(const Linear& x) const {
  const Interval range = system_.box(x);
  if (x.terms.front().coefficient.sign() > 0) return {range.low, range.high};
  return {range.high, range.low};
}

void Arithmetic::remember(const Linear& named) {
  if (named.is_constant()) return;
  const Interval range = system_.box(named);
  if (range.low < 0 || length_in_bits(range.high) > 64) return;
  const std::uint64_t key = search_key(system_.fingerprint(named));
  for (auto [entry, end] = known_.equal_range(key); entry != end; ++entry) {
    system_.budget().spend(1);
    if (entry->second.value == named) return;
  }
  known_.insert({key, {named, range.high.get_ui()}});
}

// A constant or an earlier value in [0, 2^bits) that is congruent to x.
std::optional<Linear> Arithmetic::known_remainder(const Linear& x, unsigned bits) const {
  const mpz_class fingerprint = system_.fingerprint(x);
  const Linear constant(low_part(fingerprint, bits));
  if (system_.divisible(x - constant, bits)) return constant;
  const mpz_class max = unsigned_range(bits).high;
  const std::uint64_t ignored = bits == 64 ? 0 : ~std::uint64_t{0} >> bits;
  for (const bool inverted : {false, true}) {
    const std::uint64_t key = search_key(inverted ? mpz_class(~fingerprint) : fingerprint);
    const auto end = known_.upper_bound(key | ignored);
    for (auto entry = known_.lower_bound(key & ~ignored); entry != end; ++entry) {
      system_.budget().spend(1);
      const auto& [value, value_max] = entry->second;
      if (value_max > max) continue;
      const Linear candidate = inverted ? Dyadic(max) - value : value;
      if (system_.divisible(x - candidate, bits)) return system_.folded(candidate);
    }
  }
  return std::nullopt;
}

// An earlier value equal to x, which is known to be a word.
std::optional<Linear> Arithmetic::known_equal(const Linear& x) const {
  const mpz_class fingerprint = system_.fingerprint(x);
  for (auto [entry, end] = known_.equal_range(search_key(fingerprint)); entry != end; ++entry) {
    const Linear& value = entry->second.value;
    if (system_.fingerprint(value) == fingerprint && system_.divisible(x - value, 64)) return value;
  }
  return std::nullopt;
}

Linear Arithmetic::name(const Linear& form, const Interval& range) {
  // A small signed word, less its remainder, is a multiple of its sign.
  if (form.terms.size() == 2 && system_[form.terms.back().var].role == Role::Name) {
    const auto& [var, factor] = form.terms.back();
    const Linear rest = form + (system_[var].definition.value() - Linear::of(var)) * factor;
    if (rest.twos() >= 0 && deciding_bit(rest)) return name(rest, range);
  }
  std::optional<Linear> earlier;
  if (form.terms.size() > 1 && range.width() == 1) {
    if (const auto same = known_equal(form - Dyadic(range.low))) {
      earlier = *same + Dyadic(range.low);
    } else if (const auto opposite = known_equal(Dyadic(range.high) - form)) {
      earlier = Dyadic(range.high) - *opposite;
    }
  } else if (form.terms.size() > 1 && range.low >= 0 && length_in_bits(range.high) <= 64) {
    earlier = known_equal(form);
  }
  Linear named = system_.name(earlier ? *earlier : form, range);
  remember(deciding_bit(named).value_or(named));
  return named;
}

// A form congruent to x modulo 2^bits that has a better chance of being in range.
Linear Arithmetic::unwrap(const Linear& x, unsigned bits) const {
  // A sum with a mask of 32 bits in it wraps only when it is cut to those.
  if (const auto var = plain_variable(x); var && bits == 32 && system_[*var].role == Role::Name) {
    const Linear& sum = system_[*var].definition.value();
    const auto is_mask = [](const Summand& term) {
      return abs(term.coefficient.odd_part()) == 0xffffffff;
    };
    if (sum.twos() >= 0 && std::ranges::any_of(sum.terms, is_mask))
      return system_.folded(with_small_coefficients(sum, bits));
  }
  const auto is_plain = [&](const Summand& term) {
    const Dyadic& factor = term.coefficient;
    return !wrapped_.contains(term.var) && factor.twos() + length_in_bits(factor.odd_part()) < bits;
  };
  if (std::ranges::all_of(x.terms, is_plain)) return x;
  Linear sum(x.constant);
  for (const auto& [var, coefficient] : x.terms) {
    const auto entry = wrapped_.find(var);
    const bool replace = entry != wrapped_.end() && coefficient.twos() + entry->second.bits >= bits;
    sum = sum + (replace ? entry->second.source : Linear::of(var)) * coefficient;
  }
  sum = with_small_coefficients(std::move(sum), bits);
  system_.budget().spend(x.terms.size() * sum.terms.size());
  return system_.folded(sum);
}

// In m + (m >> 62) - (m >> 59) or (m << 62) - m, a part may wrap while the whole does not. That
// shows only in terms of m, and `unwrap` goes on to whatever m is the low word of. So this undoes
// the wraps one at a time, the latest first, and stops at a form with only one possible quotient.
std::optional<Linear> Arithmetic::remainder_partway(Linear x, unsigned bits) {
  const auto within_one_turn = [&](const Linear& form) -> std::optional<Linear> {
    const Interval span = bounds(system_, form, bits);
    const mpz_class base = span.high >> bits << bits;
    if (span.low < base) return std::nullopt;
    return name(form - Dyadic(base), {span.low - base, span.high - base});
  };
  // Adding a mask subtracts a bit, with no wrap undone.
  if (const Linear small = with_small_coefficients(x, bits);
      small != x && small != unwrap(x, bits)) {
    if (auto remainder = within_one_turn(small)) return remainder;
  }
  bool has_parity = false;
  for (int undone = 0; undone < kMostWrapsUndone; ++undone) {
    const auto term = std::find_if(x.terms.rbegin(), x.terms.rend(), [&](const Summand& one) {
      const auto entry = cut_from_.find(one.var);
      return entry != cut_from_.end() && one.coefficient.twos() + entry->second.bits >= bits;
    });
    if (term == x.terms.rend()) break;
    const auto& [source, kept] = cut_from_.at(term->var);
    // A parity in the top bit can stand for the whole of a quotient that is taken away.
    has_parity = has_parity || kept == 1;
    const Linear whole =
        kept == 1 ? with_small_coefficients(source, 1) * -term->coefficient.sign() : source;
    x = x + (whole - Linear::of(term->var)) * term->coefficient;
    if (auto remainder = within_one_turn(x)) return remainder;
    if (!has_parity) continue;
    if (auto parts = split_at_sign(x, bounds(system_, x, bits - 1), bits)) return parts->remainder;
  }
  return std::nullopt;
}

// A small signed number is split where its sign begins, so that every way of extracting the sign
// arrives at one variable. `span` is the range of x.
std::optional<Parts> Arithmetic::split_at_sign(const Linear& x, const Interval& span,
                                               unsigned bits) {
  const mpz_class base = span.high >> bits << bits;
  const unsigned sign_bit =
      std::max(length_in_bits(span.high - base), length_in_bits(base - span.low - 1));
  if (sign_bit >= bits) return std::nullopt;
  const Parts parts = split(x - Dyadic(base), sign_bit);
  const Linear sign = name(parts.quotient, {-1, 0});
  return Parts{sign + Dyadic(base >> bits),
               name(parts.remainder + (sign << sign_bit) - (sign << bits), unsigned_range(bits))};
}

Parts Arithmetic::split(const Linear& dividend, unsigned bits, Hint hint) {
  Linear x = system_.folded(dividend);
  if (x.twos() >= bits) return {name(x >> bits, system_.box(x) >> bits), {}};
  if (x.is_constant()) {
    const mpz_class number = x.constant.floor();
    return {Dyadic(number >> bits), Dyadic(low_part(number, bits))};
  }
  if (const long twos = x.twos(); twos > 0) {
    Parts parts = split(x >> twos, bits - static_cast<unsigned>(twos), hint);
    return {std::move(parts.quotient), std::move(parts.remainder) << twos};
  }

  // Any function of a value with two possibilities is linear. This covers every way of saving a
  // flag in a register and loading it back.
  Interval range = system_.box(x);
  if (range.width() <= kFewValues) {
    if (!deciding_bit(x)) range = bounds(system_, x, 0);
  } else if (hint != Hint::QuotientVaries) {
    range = bounds(system_, x, bits);
  }
  if (range.width() <= 1) x = name(x, range);
  if (x.is_constant()) return split(x, bits);
  if (const auto bit = deciding_bit(x)) {
    const auto [at_zero, at_one] = both_values(x);
    return {line_through(*bit, at_zero >> bits, at_one >> bits),
            line_through(*bit, low_part(at_zero, bits), low_part(at_one, bits))};
  }

  if (const Interval quotient = range >> bits; quotient.is_point()) {
    const mpz_class base = quotient.low << bits;
    return {Dyadic(quotient.low), name(x - Dyadic(base), {range.low - base, range.high - base})};
  }

  const Var first_new = system_.size();
  const auto noted = [&](Parts parts) {
    if (hint != Hint::MayWrap && hint != Hint::WrapsIfOperandDid) return parts;
    const Linear& rest = parts.remainder;
    if (const auto var = plain_variable(rest, first_new)) cut_from_[*var] = {x, bits};
    // A parity may be an earlier bit, or its opposite.
    if (bits == 1 && deciding_bit(rest)) cut_from_[rest.terms.front().var] = {x - rest.constant, 1};
    return parts;
  };
  if (auto parts = split_origin(x, bits)) return noted(std::move(*parts));
  const Linear unwrapped = unwrap(x, bits);
  Parts parts = noted(split_unknown(x, unwrapped, bits, range, hint));
  if (const auto var = plain_variable(parts.quotient, first_new); var && bits < 64) {
    shifted_[*var] = {x, bits};
  }
  if (hint == Hint::MayWrap || (hint == Hint::WrapsIfOperandDid && unwrapped != x)) {
    if (const auto var = plain_variable(parts.remainder, first_new))
      wrapped_[*var] = {unwrapped, bits};
  }
  return parts;
}

// A shift of a shift is one shift, so all slices of a word are cut from the word itself.
std::optional<Parts> Arithmetic::split_origin(const Linear& x, unsigned bits) {
  const std::optional<Var> var = plain_variable(x);
  const auto entry = var ? shifted_.find(*var) : shifted_.end();
  if (entry == shifted_.end() || entry->second.bits + bits > 64) return std::nullopt;
  Linear quotient = split(entry->second.source, entry->second.bits + bits).quotient;
  Linear remainder = name(x - (quotient << bits), unsigned_range(bits));
  return Parts{std::move(quotient), std::move(remainder)};
}

// If x = 2^t * upper + lower with lower in [0, 2^t), the quotient depends on upper alone. So
// x + x + carry carries the same top bit that a shift of x does.
std::optional<Parts> Arithmetic::split_upper_part(const Linear& x, unsigned bits) {
  for (const Summand& candidate : x.terms) {
    const long twos = candidate.coefficient.twos();
    if (twos == 0 || twos >= bits) continue;
    Linear lower = x;
    lower.constant = low_part(x.constant.floor(), static_cast<unsigned>(twos));
    std::erase_if(lower.terms,
                  [&](const Summand& term) { return term.coefficient.twos() >= twos; });
    const Interval range = system_.box(lower);
    if (range.low < 0 || length_in_bits(range.high) > twos) continue;
    Parts parts = split(x - lower, bits);
    parts.remainder = name(parts.remainder + lower, unsigned_range(bits));
    return parts;
  }
  return std::nullopt;
}

// For an x whose range allows several quotients.
Parts Arithmetic::split_unknown(const Linear& x, const Linear& unwrapped, unsigned bits,
                                const Interval& range, Hint hint) {
  const auto with_remainder = [&](const Linear& remainder) -> Parts {
    return {name((x - remainder) >> bits, range >> bits), remainder};
  };
  const Interval span = unwrapped == x ? range : bounds(system_, unwrapped, bits);
  const mpz_class base = span.high >> bits << bits;
  const Linear offset = unwrapped - Dyadic(base);
  if (span.low >= base) return with_remainder(name(offset, {span.low - base, span.high - base}));

  // Montgomery's low word vanishes here, and a second computation of a word finds the first.
  if (const auto remainder = known_remainder(x, bits)) return with_remainder(*remainder);

  if (auto parts = split_upper_part(x, bits)) return std::move(*parts);

  if (auto parts = split_at_sign(unwrapped, span, bits))
    return unwrapped != x ? with_remainder(parts->remainder) : std::move(*parts);

  if (hint == Hint::MayWrap) {
    if (const auto remainder = remainder_partway(x, bits)) return with_remainder(*remainder);
    // A word plus a mask is the word less a bit, and wraps only if that borrows.
    const Linear small = with_small_coefficients(x, bits);
    if (x.terms.size() == 2 && small != x && (system_.box(small) >> bits).width() == 1 &&
        system_.box(small).low == -1) {
      return with_remainder(split(small, bits, hint).remainder);
    }
  }

  auto [quotient, remainder] = system_.divide(x, bits, range >> bits);
  remember(deciding_bit(quotient).value_or(quotient));
  remember(remainder);
  return {std::move(quotient), std::move(remainder)};
}

Linear Arithmetic::as_signed(const Linear& word) {
  const Linear unwrapped = unwrap(word, 64);
  const Interval turns = bounds(system_, unwrapped + two_to(63), 64) >> 64;
  if (turns.is_point()) return unwrapped - Dyadic(turns.low, 64);
  return word - (split(word, 63).quotient << 64);
}

Linear Arithmetic::multiply(const Linear& left, const Linear& right) {
  const Linear x = system_.folded(left);
  const Linear y = system_.folded(right);
  if (x.is_constant()) return y * x.constant;
  if (y.is_constant()) return x * y.constant;
  // The square of a one-bit limb stays a product, as it is in the contract.
  const Role role = system_[x.terms.front().var].role;
  const bool is_limb = role == Role::Input || role == Role::TopLimb;
  if (const auto bit = deciding_bit(x); bit && bit == deciding_bit(y) && !is_limb) {
    const auto [x0, x1] = both_values(x);
    const auto [y0, y1] = both_values(y);
    return line_through(*bit, x0 * y0, x1 * y1);
  }
  const Linear product = system_.product(system_.as_factor(x), system_.as_factor(y));
  return name(product, system_.box(x) * system_.box(y));
}

}  // namespace fieldforge::checker
