#include "checker/machine/trace.hpp"

#include <algorithm>
#include <bit>

#include "checker/support/numbers.hpp"

namespace fieldforge::checker {

using spec::Op;
using spec::Value;

namespace {

// What a public expression starts with.
enum PublicFunction : std::uint8_t {
  kRead,
  kWordOfStep,
  kOverflowOfStep,
  kJoin,
  kDistance,
  kOrder
};

std::uint64_t ones_up_to(std::uint64_t max) {
  return low_mask(static_cast<unsigned>(std::bit_width(max)));
}

Datum partly_defined(Value value, std::uint64_t undefined_bits) {
  return undefined_bits == kWordMax ? Datum{} : Datum{Datum::Kind::Word, value, undefined_bits};
}

}  // namespace

Bytes bytes_of(const Datum& datum, unsigned count) {
  Bytes bytes(count, {{}, 0, true});
  for (unsigned i = 0; i < std::min(count, 8U); ++i) {
    const std::uint64_t undefined = datum.undefined_bits() >> 8 * i & 0xff;
    if (undefined == 0) {
      bytes[i] = {Datum::word(datum.id), i, true};
    } else if (undefined != 0xff || datum.kind != Datum::Kind::Word) {
      bytes[i] = {datum, i, true};
    }
  }
  return bytes;
}

Value Trace::intern(const spec::Step& step) {
  const unsigned access = unsigned{step.argument} << 8 | step.bytes;
  const auto [entry, is_new] = known_.try_emplace({step.op, step.inputs, step.immediate, access},
                                                  spec::word_of(program_.steps.size()));
  if (is_new) {
    program_.steps.push_back(step);
    const auto [word, overflow] = possible_ones(step);
    possible_ones_.insert(possible_ones_.end(), {word, overflow});
  }
  return entry->second;
}

spec::Result Trace::possible_ones(const spec::Step& step) const {
  const auto input = [&](std::size_t n) {
    return step.inputs[n] == spec::kNoValue ? 0 : possible_ones_[step.inputs[n]];
  };
  const spec::Result largest = spec::compute(step, input(0), input(1), input(2));
  switch (step.op) {
    case Op::Constant:
    case Op::And:
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
    case Op::ShiftRightDouble: return largest;
    case Op::Or:
    case Op::Xor:
    case Op::Select: return {input(0) | input(1), 0};
    case Op::Add:
    case Op::Mul: {
      // A square is 0 or 1 modulo 4.
      const bool is_square = step.op == Op::Mul && step.inputs[0] == step.inputs[1];
      const std::uint64_t ones = largest.overflow != 0 ? kWordMax : ones_up_to(largest.word);
      return {is_square ? ones & ~std::uint64_t{2} : ones, ones_up_to(largest.overflow)};
    }
    case Op::Sub: {
      const bool never_borrows = largest.overflow == 0 && input(2) == 0 &&
                                 constant_in(Datum::word(step.inputs[0])).has_value();
      return {never_borrows ? ones_up_to(input(0)) : kWordMax, 1};
    }
    case Op::Scalar:
    case Op::Load: return {low_mask(8U * step.bytes), 0};
    case Op::Mul52:
    case Op::Store: break;
  }
  return {kWordMax, kWordMax};
}

std::uint64_t Trace::possible_ones(const Datum& datum) const {
  return datum.kind == Datum::Kind::Word ? possible_ones_[datum.id] | datum.offset : kWordMax;
}

// Of the step's word.
std::uint64_t Trace::undefined_bits(const spec::Step& step, std::span<const Datum> inputs) const {
  std::array<std::uint64_t, 3> bits{};
  std::ranges::transform(inputs, bits.begin(), &Datum::undefined_bits);
  const auto [x, y, z] = bits;
  const std::uint64_t any = x | y | z;
  if (any == 0) return 0;
  switch (step.op) {
    case Op::And: return (x & possible_ones(inputs[1])) | (y & possible_ones(inputs[0]));
    case Op::Or: return any & ~constant_in(inputs[0]).value_or(constant_in(inputs[1]).value_or(0));
    case Op::Xor: return any;
    case Op::Select: return z == 0 ? any : kWordMax;
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned:
    case Op::ShiftRightDouble: return spec::compute(step, x, y, 0).word;
    default: return any | -any;  // carries go only upwards
  }
}

// Nothing unless the inputs are public or constants, and not all constants.
std::optional<Datum> Trace::public_function(std::vector<std::uint64_t> function,
                                            std::span<const Datum> inputs) {
  std::uint64_t reads = 0;
  for (const Datum& input : inputs) {
    const bool is_public = input.kind == Datum::Kind::Public;
    if (!is_public && !constant_in(input)) return std::nullopt;
    if (is_public) reads |= input.offset;
    function.push_back(2 * std::uint64_t{input.id} + (is_public ? 1 : 0));
  }
  if (reads == 0) return std::nullopt;
  return public_expression(std::move(function), reads);
}

Datum Trace::public_expression(std::vector<std::uint64_t> key, std::uint64_t reads) {
  const auto next = static_cast<std::uint32_t>(public_expressions_.size());
  return {Datum::Kind::Public, public_expressions_.try_emplace(std::move(key), next).first->second,
          reads};
}

Datum Trace::global(unsigned read) {
  return public_expression({kRead, read}, std::uint64_t{1} << read);
}

Datum Trace::constant(std::uint64_t number) {
  return Datum::word(intern({.op = Op::Constant, .immediate = number}));
}

Datum Trace::input(const spec::Step& step) { return Datum::word(intern(step)); }

// Nothing unless the datum is all of the word of such a step.
const spec::Step* Trace::step_behind(const Datum& datum, Op op) const {
  const std::size_t index = spec::step_of(datum.id);
  if (!datum.is_word() || datum.id != spec::word_of(index)) return nullptr;
  return program_.steps[index].op == op ? &program_.steps[index] : nullptr;
}

std::optional<std::uint64_t> Trace::constant_in(const Datum& datum) const {
  const spec::Step* step = step_behind(datum, Op::Constant);
  return step != nullptr ? std::optional(step->immediate) : std::nullopt;
}

std::optional<Choice> Trace::choice_in(const Datum& datum) const {
  const spec::Step* step = step_behind(datum, Op::Select);
  if (step == nullptr) return std::nullopt;
  const auto [x, y, z] = step->inputs;
  return Choice{Datum::word(z), Datum::word(x), Datum::word(y)};
}

// The x for which the datum is the word of number - x, if there is one.
std::optional<Datum> Trace::taken_from(std::uint64_t number, const Datum& datum) const {
  const spec::Step* step = step_behind(datum, Op::Sub);
  if (step == nullptr || constant_in(Datum::word(step->inputs[0])) != number ||
      step->inputs[2] != spec::kNoValue)
    return std::nullopt;
  return Datum::word(step->inputs[1]);
}

// The x for which the datum is negate_bit(is_nonzero(x)), if there is one.
std::optional<Datum> Trace::tested_for_zero(const Datum& datum) const {
  const std::optional<Datum> test = taken_from(1, datum);
  if (!test || test->id != spec::overflow_of(spec::step_of(test->id))) return std::nullopt;
  return taken_from(0, Datum::word(spec::word_of(spec::step_of(test->id))));
}

bool Trace::varies(const Byte& byte) const {
  if (byte.of.kind == Datum::Kind::Undefined) return byte.is_result;
  return byte.of.kind == Datum::Kind::Word && !constant_in(byte.of);
}

WordAndOverflow Trace::apply(Op op, std::span<const Datum> inputs, unsigned count) {
  spec::Step step{.op = op, .immediate = count};
  const std::uint64_t undefined = undefined_bits(step, inputs);
  const bool is_defined = std::ranges::all_of(inputs, &Datum::is_word);
  if (!is_defined) {
    const auto name = static_cast<std::uint64_t>(op);
    if (const auto word = public_function({kWordOfStep, name, count}, inputs))
      return {*word, public_function({kOverflowOfStep, name, count}, inputs).value_or(Datum{})};
    if (undefined == kWordMax) return {};
  }
  // The program may put anything in the place of undefined bits.
  std::array<std::uint64_t, 3> numbers{};
  bool all_constant = true;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    step.inputs[i] = inputs[i].kind == Datum::Kind::Word ? inputs[i].id : constant(0).id;
    const auto number = constant_in(Datum::word(step.inputs[i]));
    all_constant = all_constant && number;
    numbers[i] = number.value_or(0);
  }
  const auto finish = [&](Value word, Value overflow) -> WordAndOverflow {
    return {partly_defined(word, undefined), is_defined ? Datum::word(overflow) : Datum{}};
  };
  if (all_constant) {
    const spec::Result result = spec::compute(step, numbers[0], numbers[1], numbers[2]);
    const Value word = constant(result.word).id;
    return finish(word, constant(result.overflow).id);
  }
  if (spec::commutes(op) && step.inputs[0] > step.inputs[1])
    std::swap(step.inputs[0], step.inputs[1]);
  const Value word = intern(step);
  return finish(word, word + 1);
}

WordAndOverflow Trace::add(const Datum& x, const Datum& y, const Datum& carry) {
  if (constant_in(carry) != 0) return apply(Op::Add, std::array{x, y, carry});
  if (const auto number = constant_in(y); number && x.has_offset()) return {x.plus(*number), {}};
  if (const auto number = constant_in(x); number && y.has_offset()) return {y.plus(*number), {}};
  if (constant_in(y) == 0) return {x, y};
  if (constant_in(x) == 0) return {y, x};
  return apply(Op::Add, std::array{x, y});
}

WordAndOverflow Trace::subtract(const Datum& x, const Datum& y, const Datum& borrow) {
  if (constant_in(borrow) != 0) return apply(Op::Sub, std::array{x, y, borrow});
  if (const auto number = constant_in(y); number && x.has_offset()) return {x.plus(-*number), {}};
  if (constant_in(y) == 0) return {x, y};
  // Not in a section, whose parts a linker may move.
  const bool keeps_distances = x.kind == Datum::Kind::Argument ||
                               x.kind == Datum::Kind::Constants || x.kind == Datum::Kind::Stack;
  if (keeps_distances && x.kind == y.kind && x.id == y.id)
    return {constant(x.offset - y.offset), {}};
  if (x.kind == Datum::Kind::Argument && y.kind == x.kind) {
    constexpr std::uint64_t kAddressesRead = std::uint64_t{1} << kAddresses;
    return {public_expression({kDistance, x.id, x.offset, y.id, y.offset}, kAddressesRead),
            public_expression({kOrder, x.id, x.offset, y.id, y.offset}, kAddressesRead)};
  }
  return apply(Op::Sub, std::array{x, y});
}

WordAndOverflow Trace::multiply(const Datum& x, const Datum& y) {
  return apply(Op::Mul, std::array{x, y});
}

Datum Trace::combine(Op op, const Datum& x, const Datum& y) {
  if (op == Op::And && x == y && x.is_word()) return x;
  const std::uint64_t neutral = op == Op::And ? ~std::uint64_t{0} : 0;
  for (const auto& [one, other] : {std::tie(x, y), std::tie(y, x)}) {
    if (constant_in(one) == neutral) return other;
    if (op == Op::And && constant_in(one) == 0) return one;
    // `or eax, -1` is a short way to load a constant.
    if (op == Op::Or && (possible_ones(other) & ~constant_in(one).value_or(0)) == 0) return one;
  }
  return apply(op, std::array{x, y}).word;
}

Datum Trace::shift(Op op, const Datum& x, unsigned count) {
  return count == 0 ? x : apply(op, std::array{x}, count).word;
}

Datum Trace::shift_double(const Datum& low, const Datum& high, unsigned count) {
  return count == 0 ? low : apply(Op::ShiftRightDouble, std::array{low, high}, count).word;
}

Datum Trace::select(const Datum& condition, const Datum& if_zero, const Datum& otherwise) {
  if (const auto number = constant_in(condition)) return *number == 0 ? if_zero : otherwise;
  if (if_zero == otherwise) return if_zero;
  // A choice by "x is zero" is the opposite choice by x, as a reference program writes it.
  if (const auto tested = tested_for_zero(condition))
    return apply(Op::Select, std::array{otherwise, if_zero, *tested}).word;
  return apply(Op::Select, std::array{if_zero, otherwise, condition}).word;
}

Datum Trace::low_bits(const Datum& x, unsigned count) {
  if (count >= 64) return x;
  // A byte is the same value however often it is zero-extended on its way.
  if (const spec::Step* step = step_behind(x, Op::And)) {
    for (const Value input : std::span(step->inputs).first(2)) {
      if (const auto mask = constant_in(Datum::word(input)); mask && *mask >> count == 0) return x;
    }
  }
  return combine(Op::And, x, constant((std::uint64_t{1} << count) - 1));
}

Datum Trace::bit(const Datum& x, unsigned index) {
  return low_bits(shift(Op::ShiftRight, x, index), index == 63 ? 64 : 1);
}

Datum Trace::sign_extend(const Datum& x, unsigned bits) {
  if (bits == 64) return x;
  const Datum sign = shift(Op::ShiftLeft, bit(x, bits - 1), bits);
  return subtract(low_bits(x, bits), sign, constant(0)).word;
}

Datum Trace::is_nonzero(const Datum& x) { return subtract(constant(0), x, constant(0)).overflow; }

Datum Trace::negate_bit(const Datum& x) {
  if (const std::optional<Datum> before = taken_from(1, x)) return *before;
  return subtract(constant(1), x, constant(0)).word;
}

std::optional<Datum> Trace::join_public(std::span<const Byte> bytes) {
  std::vector<std::uint64_t> function{kJoin};
  std::vector<Datum> sources;
  for (const Byte& byte : bytes) {
    function.push_back(byte.index);
    sources.push_back(byte.of);
  }
  return public_function(std::move(function), sources);
}

Datum Trace::join(std::span<const Byte> bytes) {
  std::optional<Datum> sum;
  std::uint64_t undefined = 0;
  for (unsigned start = 0, end = 0; start < bytes.size(); start = end) {
    const Byte& first = bytes[start];
    while (end < bytes.size() && bytes[end].of == first.of &&
           bytes[end].index == first.index + end - start) {
      ++end;
    }
    if (end - start == 8) return first.of;
    if (first.of.kind == Datum::Kind::Public) {
      if (const auto joined = join_public(bytes)) return *joined;
    }
    const unsigned bits = 8 * (end - start);
    undefined |= (first.of.undefined_bits() >> 8 * first.index & low_mask(bits)) << 8 * start;
    if (first.of.kind != Datum::Kind::Word) continue;
    const Datum part =
        low_bits(shift(Op::ShiftRight, Datum::word(first.of.id), 8 * first.index), bits);
    const Datum placed = shift(Op::ShiftLeft, part, 8 * start);
    sum = sum ? add(*sum, placed) : placed;
  }
  return sum ? partly_defined(sum->id, undefined) : Datum{};
}

}  // namespace fieldforge::checker
