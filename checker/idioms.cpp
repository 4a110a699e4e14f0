#include "checker/idioms.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "checker/algebra/hints.hpp"
#include "checker/machine/arrays.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::checker {
namespace {

using spec::Op;
using spec::Value;

constexpr std::size_t kMostWordsInTest = 128;
constexpr int kDeepestMask = 64;

// For each bit of a word: 64 times the value that it is a copy from, plus its index there.
using BitSources = std::array<std::uint32_t, 64>;
constexpr std::uint32_t kZeroBit = ~std::uint32_t{0};

class IdiomRewriter {
 public:
  IdiomRewriter(const spec::Computation& old, const spec::Contract& contract) : old_(old) {
    for (const spec::Step& step : old.program.steps)
      as_operands_.insert({step.inputs[0], step.inputs[1]});
    // The bounds of one item say nothing of the others' limbs.
    for (std::size_t i = 0; !contract.items && i < old.inputs.size(); ++i) {
      for (std::size_t limb = 0; limb < old.inputs[i].size(); ++limb) {
        const spec::Layout& layout = contract.arguments[i].input.value();
        auto bits = static_cast<unsigned>(std::bit_width(layout.limb_max[limb]));
        if (layout.value_max)
          bits = std::min(bits, bit_length(*layout.value_max >> layout.weights[limb]));
        input_ones_[old.inputs[i][limb]] = low_mask(bits);
      }
    }
  }

  std::optional<Excerpt> rewrite() {
    Excerpt plain{{{}, old_.inputs, old_.outputs, old_.expected}, {}};
    for (const spec::Step& step : old_.program.steps) {
      const auto [word, overflow] = rewritten(step);
      now_.insert(now_.end(), {word, overflow});
      plain.origins.resize(trace_.program().steps.size(), now_.size() / 2 - 1);
    }
    if (!has_changed_) return std::nullopt;
    for (const auto& [value, number, lane] : old_.program.landmarks)
      trace_.mark(now_[value], number, lane);
    spec::Computation& made = plain.computation;
    made.program = trace_.program();
    for (spec::Limbs* all : {&made.inputs, &made.outputs, &made.expected}) {
      for (std::vector<Value>& limbs : *all) {
        for (Value& limb : limbs) limb = now_[limb].id;
      }
    }
    return plain;
  }

 private:
  using Words = std::set<Value>;

  Datum number(std::uint64_t value) { return trace_.constant(value); }
  Datum now(Value old) { return old == spec::kNoValue ? number(0) : now_[old]; }

  WordAndOverflow rewritten(const spec::Step& step) {
    if (step.op == Op::Load || step.op == Op::Scalar) {
      const Datum input = trace_.input(step);
      const auto ones = input_ones_.find(static_cast<Value>(now_.size()));
      if (ones != input_ones_.end()) sources_[input.id] = own_bits(input, ones->second);
      return {input, number(0)};
    }
    const Datum x = now(step.inputs[0]), y = now(step.inputs[1]), z = now(step.inputs[2]);
    const auto count = static_cast<unsigned>(step.immediate);
    if (const auto sum = disjoint_sum(step.op, x, y, z)) return {*sum, number(0)};
    if (const auto bit = sign_as_test(step)) return {*bit, number(0)};
    WordAndOverflow result =
        is_comparison(step, x, y) ? comparison(x, y) : append_step(trace_, step, x, y, z);
    switch (step.op) {
      case Op::Add:
      case Op::Sub:
        result.overflow = carry_through_words(step.op, x, y, z).value_or(result.overflow);
        note_comparison(step.op, x, y, z, result.word);
        if (step.op == Op::Sub && x == number(0) && z == number(0))
          tested_by_.try_emplace(result.overflow.id, y);
        break;
      case Op::Mul:
        if (trace_.constant_in(x) || trace_.constant_in(y)) {
          result = trace_.apply(Op::Mul, std::array{x, y}, kWorthCases);
          has_changed_ = true;
        }
        for (const auto& [word, factor] : {std::tie(x, y), std::tie(y, x)}) {
          const std::uint64_t power = trace_.constant_in(factor).value_or(0);
          if (power > 1 && std::has_single_bit(power))
            result.word = funnel(number(0), word,
                                 static_cast<unsigned>(std::countl_zero(power)) + 1, result.word);
        }
        break;
      case Op::Xor: note_comparison(step.op, x, y, z, result.word); break;
      case Op::Select:
        if (const auto bit = carry_through_words(Op::Sub, number(0), z, number(0)))
          result.word = trace_.select(*bit, x == z ? number(0) : x, y);
        break;
      case Op::Or: result.word = in_order(Op::Or, x, y, result.word); break;
      case Op::And: result.word = conjunction(x, y, result.word); break;
      case Op::ShiftLeft: result.word = funnel(number(0), x, 64 - count, result.word); break;
      case Op::ShiftRight: result.word = funnel(x, number(0), count, result.word); break;
      case Op::ShiftRightDouble: result.word = funnel(x, y, count, result.word); break;
      default: break;
    }
    return result;
  }

  // Bits that are only moved.

  static BitSources own_bits(const Datum& x, std::uint64_t possible_ones) {
    BitSources bits{};
    for (unsigned i = 0; i < 64; ++i)
      bits[i] = (possible_ones >> i & 1) != 0 ? 64 * x.id + i : kZeroBit;
    return bits;
  }

  BitSources bits_of(const Datum& x) {
    const auto known = sources_.find(x.id);
    const BitSources bits =
        known != sources_.end() ? known->second : own_bits(x, trace_.possible_ones(x));
    first_with_.try_emplace(bits, x);
    return bits;
  }

  std::uint64_t ones_of(const Datum& x) { return ones_in(bits_of(x)); }
  static std::uint64_t ones_in(const BitSources& bits) {
    std::uint64_t ones = 0;
    for (unsigned i = 0; i < 64; ++i) ones |= std::uint64_t{bits[i] != kZeroBit} << i;
    return ones;
  }

  // The first value with these bits, which `made` has. A slice of a word is cut from that word,
  // whatever way it has taken, so that the algebra sees equal slices of congruent words.
  Datum made_of(const BitSources& bits, const Datum& made) {
    if (trace_.constant_in(made)) return made;
    bits_of(number(0));
    const auto [entry, is_new] = first_with_.try_emplace(bits, made);
    if (is_new) {
      entry->second = as_slice(bits).value_or(made);
      sources_.try_emplace(entry->second.id, bits);
    }
    has_changed_ = has_changed_ || entry->second != made;
    return entry->second;
  }

  std::optional<Datum> as_slice(const BitSources& bits) {
    const unsigned start = bits[0] % 64;
    const auto count = static_cast<unsigned>(std::bit_width(ones_in(bits)));
    if (start == 0 || count == 0 || start + count > 64) return std::nullopt;
    for (unsigned i = 0; i < count; ++i) {
      if (bits[i] == kZeroBit || bits[i] != bits[0] + i) return std::nullopt;
    }
    const Datum lower = trace_.low_bits(Datum::word(bits[0] / 64), start + count);
    return trace_.shift(Op::ShiftRight, lower, start);
  }

  // The pair high:low, shifted right by 1 to 63.
  Datum funnel(const Datum& low, const Datum& high, unsigned count, const Datum& made) {
    const BitSources below = bits_of(low), above = bits_of(high);
    BitSources bits{};
    for (unsigned i = 0; i < 64; ++i)
      bits[i] = i + count < 64 ? below[i + count] : above[i + count - 64];
    return made_of(bits, made);
  }

  Datum conjunction(const Datum& x, const Datum& y, const Datum& made) {
    for (const auto& [one, other] : {std::tie(x, y), std::tie(y, x)}) {
      if (const auto mask = trace_.constant_in(other)) return masked(one, *mask);
    }
    return in_order(Op::And, x, y, made);
  }

  Datum masked(const Datum& x, std::uint64_t mask, int depth = 0) {
    BitSources bits = bits_of(x);
    for (unsigned i = 0; i < 64; ++i) {
      if ((mask >> i & 1) == 0) bits[i] = kZeroBit;
    }
    if (const auto narrow = mask <= 0xff ? masked_apart(bits, depth) : std::nullopt) return *narrow;
    return made_of(bits, trace_.combine(Op::And, x, number(mask)));
  }

  // If these are some bits of an Or or an And, in their places: the same of each word's bits. Above
  // a setcc, those words hold whatever the register held before.
  std::optional<Datum> masked_apart(const BitSources& bits, int depth) {
    const Datum whole = Datum::word(std::ranges::min(bits) / 64);
    const std::uint64_t mask = ones_in(bits);
    if (mask == 0 || depth == kDeepestMask || bits != own_bits(whole, mask)) return std::nullopt;
    if (const auto known = masked_.find(bits); known != masked_.end()) return known->second;
    for (const Op op : {Op::Or, Op::And}) {
      const Words words = words_in(op, whole);
      if (words.size() == 1 || mask == ones_of(whole)) continue;
      std::optional<Datum> all;
      for (const Value value : words) {
        const Datum part = masked(Datum::word(value), mask, depth + 1);
        all = all ? in_order(op, *all, part, trace_.combine(op, *all, part)) : part;
      }
      has_changed_ = true;
      return masked_[bits] = all.value();
    }
    return std::nullopt;
  }

  std::optional<Datum> disjoint_sum(Op op, const Datum& x, const Datum& y, const Datum& z) {
    if ((op != Op::Add && op != Op::Or && op != Op::Xor) || trace_.constant_in(z) != 0 ||
        (ones_of(x) & ones_of(y)) != 0)
      return std::nullopt;
    has_changed_ = has_changed_ || op != Op::Add;
    BitSources bits = bits_of(x);
    std::ranges::transform(bits, bits_of(y), bits.begin(),
                           [](auto one, auto other) { return one != kZeroBit ? one : other; });
    return made_of(bits, trace_.add(x, y));
  }

  // Tests of several words.

  // The words of which x is the Or or the And.
  [[nodiscard]] Words words_in(Op op, const Datum& x) const {
    const auto known = words_.find({op, x.id});
    return known != words_.end() ? known->second : Words{x.id};
  }

  Datum in_order(Op op, const Datum& x, const Datum& y, const Datum& made) {
    Words words = words_in(op, x);
    words.merge(words_in(op, y));
    if (words.size() > kMostWordsInTest) return made;
    Datum all = number(op == Op::Or ? 0 : kWordMax);
    for (const Value word : words) all = trace_.combine(op, all, Datum::word(word));
    words_.try_emplace({op, all.id}, words);
    has_changed_ = has_changed_ || all != made;
    return all;
  }

  // Words that are all zero just if x is, or none if it is no test of several. A bit of an Or gives
  // way to that bit of each of its words, and a test's result to the bits that it tested.
  Words words_that_make_zero(const Datum& x) {
    std::set<std::uint32_t> seen{kZeroBit};
    std::vector<std::uint32_t> pending;
    const auto reach = [&](std::uint32_t bit) {
      if (seen.insert(bit).second) pending.push_back(bit);
    };
    std::ranges::for_each(bits_of(x), reach);
    const std::size_t own = seen.size();
    std::map<Value, std::uint64_t> masks;
    while (!pending.empty()) {
      if (seen.size() > 256 * kMostWordsInTest) return {};
      const std::uint32_t bit = pending.back();
      pending.pop_back();
      const Value value = bit / 64;
      // Each step goes to earlier values, so no bit can stand for itself.
      const auto tested = tested_by_.find(value);
      if (const Words parts = words_in(Op::Or, Datum::word(value));
          parts.size() > 1 && *parts.rbegin() < value) {
        for (const Value part : parts) reach(bits_of(Datum::word(part))[bit % 64]);
      } else if (tested != tested_by_.end() && bit % 64 == 0 && tested->second.id < value) {
        std::ranges::for_each(bits_of(tested->second), reach);
      } else {
        masks[value] |= std::uint64_t{1} << bit % 64;
      }
    }
    if (seen.size() == own) return {};
    Words words;
    for (const auto& [value, mask] : masks) {
      const Datum word = masked(Datum::word(value), mask);
      const auto difference = differences_.find(word.id);
      words.insert(difference == differences_.end()
                       ? word.id
                       : differs(difference->second.first, difference->second.second).id);
    }
    return words;
  }

  // Whether x is an And of words none of which has a bit that the constant lacks. It then equals
  // the constant if all of them do, and is below it otherwise.
  bool is_capped_by(const Datum& x, const Datum& limit) {
    const auto most = trace_.constant_in(limit);
    const Words words = words_in(Op::And, x);
    return most && words.size() > 1 && std::ranges::all_of(words, [&](Value word) {
             return (ones_of(Datum::word(word)) & ~*most) == 0;
           });
  }

  // Whether the borrow of this old step, the next, compares a word with a constant for its own
  // sake, and not as the start of a longer difference.
  bool is_comparison(const spec::Step& step, const Datum& x, const Datum& y) {
    const auto borrow = static_cast<Value>(now_.size() + 1);
    return step.op == Op::Sub && step.inputs[2] == spec::kNoValue &&
           as_operands_.contains(borrow) &&
           (x != number(0) || input_ones_.contains(step.inputs[1])) &&
           trace_.constant_in(x).has_value() != trace_.constant_in(y).has_value() &&
           (x == number(0) || ones_of(x) > 1) && ones_of(y) > 1;
  }

  WordAndOverflow comparison(const Datum& x, const Datum& y) {
    has_changed_ = true;
    return trace_.apply(Op::Sub, std::array{x, y, number(0)}, kWorthCases);
  }

  // 1 or 0.
  Datum differs(const Datum& word, const Datum& constant) {
    if (is_capped_by(word, constant))
      return chain(words_in(Op::And, word), constant, number(0), true);
    const Datum below = comparison(word, constant).overflow;
    return trace_.add(below, comparison(constant, word).overflow);
  }

  // Notes a word that is zero exactly if another equals a constant.
  void note_comparison(Op op, const Datum& x, const Datum& y, const Datum& z, const Datum& made) {
    for (const auto& [one, other] : {std::tie(x, y), std::tie(y, x)}) {
      const auto constant = trace_.constant_in(other);
      if (!constant || trace_.constant_in(z) != 0) continue;
      const Datum cap = number(op == Op::Add ? -*constant : *constant);
      if (cap != number(0) && ones_of(one) > 1) differences_.try_emplace(made.id, one, cap);
      if (op == Op::Xor) xored_.try_emplace({made.id, cap.id}, one);
    }
  }

  // The overflow of an Add or a Sub, if it tests several words at once. With 0 or 1 in z:
  //   0 - t - z borrows, and t + ~0 + z carries, if z is set or the Or t has a set bit;
  //   t - 0 - z borrows if z is set and the Or t has none;
  //   t - cap - z borrows if z is set or the And t falls short of its cap;
  //   cap - t - z borrows, and t + 0 + z carries for a cap of ~0, if z is set and t does not.
  // Each is also so for the same step on one word after another, with its borrow as the next z.
  std::optional<Datum> carry_through_words(Op op, Datum x, Datum y, Datum z) {
    if (op == Op::Add && trace_.constant_in(x)) std::swap(x, y);
    if (y == number(1) && z == number(0)) std::swap(y, z);
    if (op == Op::Add) {
      const auto addend = trace_.constant_in(y);
      if (!addend) return std::nullopt;
      y = std::exchange(x, number(~*addend));  // t + c + z carries just if ~c - t - z borrows
    }
    if (ones_of(z) > 1) return std::nullopt;
    const bool is_first = trace_.constant_in(y).has_value();
    const Datum tested = is_first ? x : y;
    const Datum other = is_first ? y : x;
    if (other == number(0)) {
      if (const auto difference = differences_.find(tested.id); difference != differences_.end()) {
        const auto [word, cap] = difference->second;
        // Only zero becomes the constant by an Xor with it.
        if (const auto before = xored_.find({word.id, cap.id}); before != xored_.end()) {
          if (const Words words = words_that_make_zero(before->second); !words.empty())
            return chain(words, other, z, is_first);
        }
        if (is_capped_by(word, cap)) return chain(words_in(Op::And, word), cap, z, !is_first);
        if (z == number(is_first ? 1 : 0))
          return is_first ? trace_.negate_bit(differs(word, cap)) : differs(word, cap);
      }
      if (const Words words = words_that_make_zero(tested); !words.empty())
        return chain(words, other, z, is_first);
    }
    if (!is_capped_by(tested, other)) return std::nullopt;
    return chain(words_in(Op::And, tested), other, z, is_first);
  }

  Datum chain(const Words& words, const Datum& other, Datum carry, bool words_come_first) {
    has_changed_ = true;
    for (const Value value : words) {
      const Datum word = Datum::word(value);
      const std::array inputs{words_come_first ? word : other, words_come_first ? other : word,
                              carry};
      carry = trace_.apply(Op::Sub, inputs, kWorthCases).overflow;
    }
    return carry;
  }

  // The old step behind a value, if it is this operation's word with no third input.
  [[nodiscard]] const spec::Step* old_step(Value value, Op op) const {
    const spec::Step& step = old_.program.steps[spec::step_of(value)];
    const bool fits = value == spec::word_of(spec::step_of(value)) && step.op == op;
    return fits && step.inputs[2] == spec::kNoValue ? &step : nullptr;
  }

  // Whether the old value is `t op constant`, or for a Sub from zero `constant op t`.
  bool is_step_on(Value value, Op op, Value t, std::uint64_t constant) {
    const spec::Step* step = old_step(value, op);
    if (step == nullptr) return false;
    const auto is_at = [&](std::size_t side) {
      return step->inputs[side] == t && now(step->inputs[1 - side]) == number(constant);
    };
    return op == Op::Sub ? is_at(constant == 0 ? 1 : 0) : is_at(0) || is_at(1);
  }

  bool is_one_less(Value value, Value t) {
    return is_step_on(value, Op::Sub, t, 1) || is_step_on(value, Op::Add, t, kWordMax);
  }

  // C has no flags. It tests t by the top bit of t | -t, or by that of ~t & (t - 1). If t
  // lacks that bit, -t and t - 1 will do.
  std::optional<Datum> sign_as_test(const spec::Step& shift) {
    if ((shift.op != Op::ShiftRight && shift.op != Op::ShiftRightSigned) || shift.immediate != 63)
      return std::nullopt;
    const auto as_result = [&](Value t, bool is_for_zero) {
      has_changed_ = true;
      const Datum any = carry_through_words(Op::Sub, number(0), now(t), number(0))
                            .value_or(trace_.is_nonzero(now(t)));
      const Datum bit = is_for_zero ? trace_.negate_bit(any) : any;
      return shift.op == Op::ShiftRight ? bit : trace_.subtract(number(0), bit, number(0)).word;
    };
    const Value top = shift.inputs[0];
    for (const Value t : std::span(old_.program.steps[spec::step_of(top)].inputs).first(2)) {
      if (t == spec::kNoValue || ones_of(now(t)) >> 63 != 0 || words_that_make_zero(now(t)).empty())
        continue;
      if (is_step_on(top, Op::Sub, t, 0)) return as_result(t, false);
      if (is_one_less(top, t)) return as_result(t, true);
    }
    const spec::Step* either = old_step(top, Op::Or);
    const spec::Step* both = old_step(top, Op::And);
    for (const std::size_t side : {0U, 1U}) {
      if (either != nullptr &&
          is_step_on(either->inputs[1 - side], Op::Sub, either->inputs[side], 0))
        return as_result(either->inputs[side], false);
      const spec::Step* inverse = both != nullptr ? old_step(both->inputs[side], Op::Xor) : nullptr;
      if (inverse == nullptr) continue;
      for (const Value t : std::span(inverse->inputs).first(2)) {
        if (is_step_on(both->inputs[side], Op::Xor, t, kWordMax) &&
            is_one_less(both->inputs[1 - side], t))
          return as_result(t, true);
      }
    }
    return std::nullopt;
  }

  const spec::Computation& old_;
  std::map<Value, std::uint64_t> input_ones_;  // by old value
  std::vector<Datum> now_;                     // likewise
  std::set<Value> as_operands_;                // the old values that are some step's x or y
  Trace trace_;
  std::map<Value, BitSources> sources_;
  std::map<BitSources, Datum> first_with_;
  std::map<std::pair<Op, Value>, Words> words_;
  std::map<Value, std::pair<Datum, Datum>> differences_;  // a word and a constant
  std::map<std::pair<Value, Value>, Datum> xored_;        // by the result and the constant
  std::map<Value, Datum> tested_by_;  // the word of which a bit says whether it is not zero
  std::map<BitSources, Datum> masked_;
  bool has_changed_ = false;
};

}  // namespace

std::optional<Excerpt> without_idioms(const spec::Computation& computation,
                                      const spec::Contract& contract) {
  return IdiomRewriter(computation, contract).rewrite();
}

}  // namespace fieldforge::checker
