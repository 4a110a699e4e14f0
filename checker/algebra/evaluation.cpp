#include "checker/algebra/evaluation.hpp"

#include <algorithm>

#include "checker/algebra/hints.hpp"

namespace fieldforge::checker {

using spec::Op;
using spec::Value;

// Each adds to the facts, which slow every later bound. A few serve to test words for all ones.
constexpr std::size_t kMostAndsRelated = 4;

Evaluation::Evaluation(const spec::Computation& computation, const spec::Contract& contract,
                       Budget& budget)
    : steps_(computation.program.steps),
      arithmetic_(budget),
      carry_varies_(carries_seen_to_vary(computation, contract)),
      forms_(2 * steps_.size()),
      needed_(forms_.size()) {
  for (std::size_t i = 0; i < contract.arguments.size(); ++i) {
    const auto& layout = contract.arguments[i].input;
    if (layout) declare_input(computation.inputs[i], *layout);
  }
  mark_needed(computation);
  // Columns of half products have many carries, and room for all of them.
  system().is_hasty = std::ranges::count(steps_, Op::Mul52, &spec::Step::op) > 0;
  variables_before_step_.push_back(system().size());
}

void Evaluation::run(std::size_t end, const std::vector<Assumption>& assumptions) {
  system().budget().spend(steps_.size());
  is_a_case_ = !assumptions.empty();
  for (std::size_t i = steps_run(); i < end; ++i) {
    const Value low = spec::word_of(i);
    const Value high = spec::overflow_of(i);
    const bool is_input = steps_[i].op == Op::Load || steps_[i].op == Op::Scalar;
    if (!is_input && (needed_[low] || needed_[high])) {
      const Hint if_kept = carry_varies_[i] && !is_restricted_ ? Hint::QuotientVaries : Hint::None;
      Parts parts = evaluate(steps_[i], needed_[high] ? if_kept : Hint::MayWrap);
      if (steps_[i].op == Op::Add && is_restricted_ && parts.remainder.is_constant()) {
        Linear& open = open_forms_[low] = parts.quotient * -two_to(64);
        for (const Value input : steps_[i].inputs) {
          if (input != spec::kNoValue) open = open + forms_[input];
        }
      }
      forms_[low] = std::move(parts.remainder);
      forms_[high] = std::move(parts.quotient);
    }
    for (const auto& [value, range] : assumptions) {
      if (spec::step_of(value) != i || !needed_[value]) continue;
      system().assume(forms_[value], range);
      is_restricted_ = true;
      // A test of some limbs says something of the whole number only beside its top limb's range.
      for (Var var = 0; steps_[i].immediate == kWorthCases && steps_[i].op == Op::Sub &&
                        var < variables_before_step_.front();
           ++var) {
        system().tie(var);
      }
    }
    for (const Value value : {low, high}) {
      if (!needed_[value] || forms_[value].is_constant()) continue;
      first_value_.try_emplace(forms_[value].terms.front().var, value);
      arithmetic_.remember(form(value));
    }
    variables_before_step_.push_back(system().size());
  }
}

void Evaluation::mark_needed(const spec::Computation& computation) {
  for (const spec::Limbs* results : {&computation.outputs, &computation.expected}) {
    for (const std::vector<Value>& limbs : *results) {
      for (const Value limb : limbs) needed_[limb] = true;
    }
  }
  for (std::size_t i = computation.program.steps.size(); i-- > 0;) {
    if (!needed_[spec::word_of(i)] && !needed_[spec::overflow_of(i)]) continue;
    for (const Value input : computation.program.steps[i].inputs) {
      if (input != spec::kNoValue) needed_[input] = true;
    }
  }
}

void Evaluation::declare_input(const std::vector<Value>& limbs, const spec::Layout& layout) {
  Linear lower;
  for (std::size_t i = 0; i < limbs.size(); ++i) {
    Interval range = intersection({0, layout.limb_max[i]}, unsigned_range(8 * layout.limb_bytes));
    if (layout.value_max) range = intersection(range, {0, *layout.value_max >> layout.weights[i]});
    Linear& limb = forms_[limbs[i]];
    if (const spec::Step& step = steps_[spec::step_of(limbs[i])]; step.op == Op::Constant) {
      limb = Dyadic(mpz_class(step.immediate));
    } else if (needed_[limbs[i]]) {  // it is another input's too, and has the bounds of both
      system().assume(limb, range);
    } else if (layout.value_max && i > 0 && i + 1 == limbs.size()) {
      limb = system().top_limb(range, lower, layout.weights[i], *layout.value_max);
    } else {
      limb = system().input(range);
    }
    needed_[limbs[i]] = true;
    lower = lower + (limb << layout.weights[i]);
  }
}

// The overflow as the quotient, and the word as the remainder.
Parts Evaluation::evaluate(const spec::Step& step, Hint sum_hint) {
  const auto input = [&](std::size_t n) {
    return step.inputs[n] == spec::kNoValue ? Linear() : form(step.inputs[n]);
  };
  const Linear x = input(0);
  const Linear y = input(1);
  const Linear z = input(2);
  const auto k = static_cast<unsigned>(step.immediate);
  const Hint product_hint = sum_hint == Hint::MayWrap ? Hint::WrapsIfOperandDid : Hint::None;
  switch (step.op) {
    case Op::Constant: return {{}, Dyadic(mpz_class(step.immediate))};
    case Op::Add: return arithmetic_.split(x + y + z, 64, sum_hint);
    case Op::Sub: {
      const Parts parts = arithmetic_.split(x - y - z, 64, sum_hint);
      // The borrow is bit 64 of the difference, even for a z above 1.
      if (system().box(parts.quotient).low >= -1) return {parts.quotient * -1, parts.remainder};
      return {arithmetic_.split(parts.quotient, 1).remainder, parts.remainder};
    }
    case Op::Mul: {
      Parts parts = arithmetic_.split(arithmetic_.multiply(x, y), 64, product_hint);
      // A square is 0, 1, 4 or 9 modulo 16.
      if (x == y)
        parts.remainder = system().name(parts.remainder, {0, unsigned_range(64).high - 6});
      return parts;
    }
    case Op::Mul52: {
      const Linear left = arithmetic_.split(x, 52).remainder;
      const Linear right = arithmetic_.split(y, 52).remainder;
      return arithmetic_.split(arithmetic_.multiply(left, right), 52, product_hint);
    }
    case Op::And: {
      const std::size_t known = unknown_ands_.size();
      Linear both = both_set(x, y);
      if (is_a_case_ && unknown_ands_.size() > known && known < kMostAndsRelated) {
        // The bits of x alone, those of y alone, and those of either are words too.
        for (const Linear& bits : {x - both, y - both, x + y - both}) {
          system().assume(system().name(bits, system().box(bits)), unsigned_range(64));
        }
      }
      return {{}, std::move(both)};
    }
    case Op::Or: return {{}, either_set(x, y)};
    case Op::Xor: return {{}, one_set(x, y)};
    case Op::ShiftLeft: return {{}, arithmetic_.split(x << k, 64, product_hint).remainder};
    case Op::ShiftRight: return {{}, arithmetic_.split(x, k).quotient};
    case Op::ShiftRightSigned: {
      const Linear shifted = arithmetic_.split(arithmetic_.as_signed(x), k).quotient;
      return {{}, arithmetic_.split(shifted, 64, Hint::MayWrap).remainder};
    }
    case Op::ShiftRightDouble: {
      const Linear low = arithmetic_.split(x, k).quotient;
      return {{}, word(low + (arithmetic_.split(y, k).remainder << (64 - k)))};
    }
    case Op::Select: return {{}, choose(arithmetic_.split(z * -1, 64).quotient * -1, x, y)};
    case Op::Scalar:
    case Op::Load:
    case Op::Store: break;
  }
  throw std::logic_error("a computation holds a memory access that is not an input");
}

Linear Evaluation::choose(const Linear& bit, const Linear& if_zero, const Linear& if_one) {
  if (bit.is_constant()) return bit.constant.sign() == 0 ? if_zero : if_one;
  gates_.push_back(bit.terms.front().var);
  const Interval first = system().box(if_zero);
  const Interval second = system().box(if_one);
  const Linear change = arithmetic_.multiply(bit, if_one) - arithmetic_.multiply(bit, if_zero);
  return arithmetic_.name(if_zero + change,
                          {std::min(first.low, second.low), std::max(first.high, second.high)});
}

// Each run of ones in the mask is the difference of two remainders.
Linear Evaluation::masked(const Linear& x, const mpz_class& bits) {
  const mpz_class mask = bits & unsigned_range(64).high;
  if (x.is_constant()) return Dyadic(x.constant.floor() & mask);
  Linear sum;
  for (mp_bitcnt_t end = 0, start = 0; (start = mpz_scan1(mask.get_mpz_t(), end)) < 64;) {
    end = mpz_scan0(mask.get_mpz_t(), start);
    const Parts at_start = arithmetic_.split(x, static_cast<unsigned>(start));
    sum = sum + (end == 64 ? at_start.quotient << static_cast<long>(start)
                           : arithmetic_.split(x, static_cast<unsigned>(end)).remainder -
                                 at_start.remainder);
  }
  return arithmetic_.name(sum, {0, std::min(mask, system().box(x).high)});
}

// x & y.
Linear Evaluation::both_set(const Linear& x, const Linear& y) {
  if (x == y) return x;
  const Interval x_range = system().box(x);
  const Interval y_range = system().box(y);
  const auto is_bit = [](const Interval& range) { return range.low == 0 && range.high == 1; };
  if (is_bit(x_range) && is_bit(y_range)) return arithmetic_.split(x + y, 1).quotient;
  for (const auto& [one, other] : {std::tie(x, y), std::tie(y, x)}) {
    const auto bit = arithmetic_.deciding_bit(one);
    if (!bit) continue;
    const auto [at_zero, at_one] = arithmetic_.both_values(one);
    const Linear if_zero = masked(other, at_zero);
    Linear kept = choose(*bit, if_zero, masked(other, at_one));
    if (at_zero == 0 || at_one == 0)
      gated_.emplace_back(kept, at_zero == 0 ? *bit : Dyadic(1) - *bit);
    return kept;
  }
  // Of two words under opposite masks, one is zero.
  system().budget().spend(gated_.size());
  if (const auto gate = std::ranges::find(gated_, x, &Gated::first);
      gate != gated_.end() && std::ranges::count(gated_, Gated{y, Dyadic(1) - gate->second}) > 0)
    return {};
  if (x.is_constant()) return masked(y, x_range.low);
  if (y.is_constant()) return masked(x, y_range.low);
  if (system().divisible(x, length_in_bits(y_range.high)) ||
      system().divisible(y, length_in_bits(x_range.high))) {
    return {};
  }
  system().budget().spend(unknown_ands_.size());
  for (const Bitwise& known : unknown_ands_) {
    if ((known.x == x && known.y == y) || (known.x == y && known.y == x)) return known.result;
  }
  unknown_ands_.push_back({x, y, system().input({0, std::min(x_range.high, y_range.high)})});
  return unknown_ands_.back().result;
}

// x | y.
Linear Evaluation::either_set(const Linear& x, const Linear& y) {
  const unsigned bits = length_in_bits(std::max(system().box(x).high, system().box(y).high));
  return arithmetic_.name(x + y - both_set(x, y), unsigned_range(bits));
}

// x ^ y.
Linear Evaluation::one_set(const Linear& x, const Linear& y) {
  system().budget().spend(xors_.size());
  for (const Bitwise& known : xors_) {
    for (const auto& [one, other] : {std::tie(x, y), std::tie(y, x)}) {
      if (known.result == one && known.x == other) return known.y;
      if (known.result == one && known.y == other) return known.x;
    }
  }
  const unsigned bits = length_in_bits(std::max(system().box(x).high, system().box(y).high));
  xors_.push_back({x, y, arithmetic_.name(x + y - (both_set(x, y) << 1), unsigned_range(bits))});
  return xors_.back().result;
}

std::optional<Value> Evaluation::value_of(Var var) const {
  const auto entry = first_value_.find(var);
  return entry == first_value_.end() ? std::nullopt : std::optional(entry->second);
}

std::optional<std::size_t> Evaluation::step_that_made(Var var) const {
  const auto& before = variables_before_step_;
  const auto after = std::upper_bound(before.begin(), before.end(), var);
  if (after == before.begin() || after == before.end()) return std::nullopt;
  return static_cast<std::size_t>(after - before.begin() - 1);
}

}  // namespace fieldforge::checker
