// The meaning of instructions on general registers. A value of 32 bits is zero-extended when it is
// read, and cut when it is written.
#include <algorithm>

#include "checker/aarch64/state.hpp"
#include "checker/machine/fault.hpp"

namespace fieldforge::checker::aarch64 {
namespace {

using spec::Op;

class IntegerUnit {
 public:
  IntegerUnit(State& state, const Instruction& instruction)
      : state_(state),
        trace_(state.trace),
        flags_(state.flags),
        instruction_(instruction),
        width_(instruction.width()) {}

  bool run(std::optional<Location> target) {
    switch (instruction_.form.kind) {
      case Kind::AddImmediate:
        set(target ? state_.within_page(instruction_.registers[1], *target)
                   : sum(get(1), number(field('i') << 12 * field('h'))));
        break;
      case Kind::AddShifted: set(sum(get(1), shifted(get(2), field('t'), field('i')))); break;
      case Kind::AddExtended: set(sum(get(1), shifted(extended(), kLeft, field('i')))); break;
      case Kind::AddWithCarry: set(sum(get(1), get(2), true)); break;
      case Kind::LogicImmediate: set(logical(number(instruction_.bit_mask().value()))); break;
      case Kind::LogicShifted: {
        const Datum y = shifted(get(2), field('t'), field('i'));
        set(logical(instruction_.bit(21) ? inverted(y) : y));
        break;
      }
      case Kind::MoveWide: set(wide_immediate()); break;
      case Kind::Bitfield: set(bitfield()); break;
      case Kind::Extract: set(funnel(get(2), get(1), field('s'))); break;
      case Kind::ShiftByRegister: set(shifted(get(1), field('o'), fixed_count())); break;
      case Kind::Reverse: reverse(); break;
      case Kind::Choose: set(choice()); break;
      case Kind::CompareIf: compare_if(); break;
      case Kind::MultiplyAdd: {
        const Datum product = trace_.multiply(get(1), get(2)).word;
        set(instruction_.bit(15) ? minus(get(3), product) : trace_.add(get(3), product));
        break;
      }
      case Kind::MultiplyHigh: set(trace_.multiply(get(1), get(2)).overflow); break;
      default: return false;
    }
    return true;
  }

  Datum unnegated_condition() { return number_for(even_condition(field('c') / 2)); }

 private:
  static constexpr unsigned kLeft = 0, kRight = 1, kSigned = 2;  // the fourth shift rotates

  // It holds if the bit is 1, or else if it is 0.
  struct Condition {
    Datum bit;
    bool is_inverted = false;
  };

  [[nodiscard]] unsigned field(char letter) const { return instruction_.field(letter); }
  [[nodiscard]] bool is(std::string_view name) const { return instruction_.name == name; }
  Datum number(std::uint64_t value) { return trace_.constant(value); }
  Datum get(std::size_t operand) { return state_.get(instruction_.registers[operand]); }
  void set(const Datum& value) { state_.set(instruction_.registers[0], value); }
  Datum cut(const Datum& x) { return trace_.low_bits(x, width_); }
  Datum inverted(const Datum& x) { return trace_.combine(Op::Xor, x, cut(number(~0ULL))); }
  Datum minus(const Datum& x, const Datum& y) { return trace_.subtract(x, y, number(0)).word; }

  // The pair high:low, shifted right.
  Datum funnel(const Datum& low, const Datum& high, unsigned bits) {
    if (width_ == 64) return trace_.shift_double(low, high, bits);
    return trace_.add(trace_.shift(Op::ShiftRight, low, bits),
                      trace_.shift(Op::ShiftLeft, trace_.low_bits(high, bits), width_ - bits));
  }

  Datum shifted(const Datum& x, unsigned type, unsigned bits) {
    switch (type) {
      case kLeft: return cut(trace_.shift(Op::ShiftLeft, x, bits));
      case kRight: return trace_.shift(Op::ShiftRight, x, bits);
      case kSigned:
        return cut(trace_.shift(Op::ShiftRightSigned, trace_.sign_extend(x, width_), bits));
      default: return funnel(x, x, bits);
    }
  }

  Datum extended() {
    const bool is_signed = field('e') >= 4;
    return is_signed ? trace_.sign_extend(get(2), 8 * instruction_.registers[2].bytes) : get(2);
  }

  unsigned fixed_count() {
    const auto count = trace_.constant_in(get(2));
    if (!count) throw unmodelled("a count that depends on the data");
    return static_cast<unsigned>(*count % width_);
  }

  Datum number_for(const Condition& condition) {
    return condition.is_inverted ? trace_.negate_bit(condition.bit) : condition.bit;
  }

  Datum sum(const Datum& x, const Datum& y, bool with_carry = false) {
    const bool subtracts = instruction_.bit(30);
    const Condition old = with_carry ? even_condition(1) : Condition{number(0), subtracts};
    const Datum carry_in = number_for({old.bit, old.is_inverted != subtracts});
    const auto [word, overflow] =
        subtracts ? state_.subtract(x, y, carry_in) : trace_.add(x, y, carry_in);
    if (instruction_.bit(29)) {
      const Datum carry =
          subtracts || width_ == 64 ? overflow : trace_.shift(Op::ShiftRight, word, width_);
      flags_ = {x, y, cut(word), carry, subtracts, subtracts && !with_carry, width_};
    }
    return word;
  }

  Datum logical(const Datum& y) {
    const unsigned opcode = instruction_.word >> 29 & 3;
    const Datum x = get(1);
    const auto mask = trace_.constant_in(y);
    if (opcode == 0 && x.kind == Datum::Kind::Stack && mask) {
      return state_.stack.rounded_down(x, -*mask);
    }
    const Datum result =
        trace_.combine(std::array{Op::And, Op::Or, Op::Xor, Op::And}[opcode], x, y);
    // The flags are those of adding zero to the result.
    if (opcode == 3) flags_ = {result, number(0), result, number(0), false, false, width_};
    return result;
  }

  // The destination, with so many bits from this position replaced by those of `placed`.
  Datum inserted(const Datum& placed, unsigned position, unsigned bits) {
    const Datum kept = number(~(~0ULL >> (64 - bits) << position));
    return trace_.add(trace_.combine(Op::And, get(0), kept), placed);
  }

  Datum wide_immediate() {
    const unsigned position = 16 * field('h');
    const Datum placed = number(std::uint64_t{field('i')} << position);
    if (is("movk")) return inserted(placed, position, 16);
    return is("movn") ? inverted(placed) : placed;
  }

  // Bits r to s go to the bottom, or else bits 0 to s go up by the width less r.
  Datum bitfield() {
    const unsigned r = field('r');
    const unsigned s = field('s');
    if (s + 1 == width_ && !is("bfm")) return shifted(get(1), is("sbfm") ? kSigned : kRight, r);
    if (s + 1 == r && is("ubfm")) return shifted(get(1), kLeft, width_ - r);
    const unsigned lowest = s >= r ? r : 0;
    const unsigned position = s >= r ? 0 : width_ - r;
    const unsigned bits = s + 1 - lowest;
    const Datum source = trace_.shift(Op::ShiftRight, get(1), lowest);
    const Datum part =
        is("sbfm") ? trace_.sign_extend(source, bits) : trace_.low_bits(source, bits);
    const Datum placed = trace_.shift(Op::ShiftLeft, part, position);
    return is("bfm") ? inserted(placed, position, bits) : placed;
  }

  void reverse() {
    Bytes bytes = state_.read(instruction_.registers[1]);
    std::reverse(bytes.begin(), bytes.end());
    state_.write(instruction_.registers[0], bytes);
  }

  Datum sign_of(const Datum& x) { return trace_.bit(x, flags_.width - 1); }
  Datum zero_flag() { return trace_.negate_bit(trace_.is_nonzero(flags_.result)); }

  // The carry into the top bit is the parity of the three top bits. V is that xor the carry out.
  Datum overflow_flag() {
    Datum ones = flags_.carry;
    for (const Datum& part : {flags_.x, flags_.y, flags_.result}) {
      ones = trace_.add(ones, sign_of(part));
    }
    return trace_.low_bits(ones, 1);
  }

  Condition condition_on_sum(unsigned code) {
    const Condition carry{flags_.carry, flags_.is_difference};
    const auto less = [&] {
      return trace_.combine(Op::Xor, sign_of(flags_.result), overflow_flag());
    };
    switch (code) {
      case 0: return {zero_flag()};
      case 1: return carry;
      case 2: return {sign_of(flags_.result)};
      case 3: return {overflow_flag()};
      case 4:
        if (flags_.is_comparison) return {state_.subtract(flags_.y, flags_.x, number(0)).overflow};
        return {trace_.combine(Op::And, number_for(carry), trace_.is_nonzero(flags_.result))};
      case 5: return {less(), true};
      case 6: return {trace_.combine(Op::Or, less(), zero_flag()), true};
      default: throw unmodelled("the conditions AL and NV");
    }
  }

  // By the upper three bits of its code.
  Condition even_condition(unsigned code) {
    const Condition on_sum = condition_on_sum(code);
    if (!flags_.is_skipped) return on_sum;
    const auto is_set = [&](unsigned flag) { return (flags_.if_skipped & flag) != 0; };
    const bool n = is_set(8), z = is_set(4), c = is_set(2), v = is_set(1);
    const Datum holds = number_for(on_sum);
    if (std::array{z, c, n, v, c && !z, n == v, n == v && !z}.at(code))
      return {trace_.combine(Op::Or, *flags_.is_skipped, holds)};
    return {trace_.combine(Op::And, trace_.negate_bit(*flags_.is_skipped), holds)};
  }

  Condition own_condition_fails() {
    const Condition even = even_condition(field('c') / 2);
    return {even.bit, even.is_inverted != (field('c') % 2 == 0)};
  }

  void compare_if() {
    const Datum fails = number_for(own_condition_fails());
    sum(get(0), instruction_.bit(11) ? number(field('i')) : get(1));
    flags_.is_skipped = fails;
    flags_.if_skipped = field('f');
  }

  // The first operand if the condition holds, or else the second: as it is, plus 1, inverted or
  // negated.
  Datum choice() {
    const Condition fails = own_condition_fails();
    const Datum x = get(1);
    Datum y = get(2);
    // cset, cinc and csetm are sums, which need no cases.
    if (is("csinc") && x == y) return trace_.add(x, number_for(fails));
    if (is("csinv") && x == y && x == number(0)) return minus(x, number_for(fails));
    if (is("csinc")) y = trace_.add(y, number(1));
    if (is("csinv")) y = inverted(y);
    if (is("csneg")) y = minus(number(0), y);
    return fails.is_inverted ? trace_.select(fails.bit, y, x) : trace_.select(fails.bit, x, y);
  }

  State& state_;
  Trace& trace_;
  Flags& flags_;
  const Instruction& instruction_;
  unsigned width_;
};

}  // namespace

Datum unnegated_condition(State& state, const Instruction& instruction) {
  return IntegerUnit(state, instruction).unnegated_condition();
}

bool run_integer(State& state, const Instruction& instruction, std::optional<Location> target) {
  return IntegerUnit(state, instruction).run(target);
}

}  // namespace fieldforge::checker::aarch64
