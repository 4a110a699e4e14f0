// The meaning of instructions on general registers. A flag that is hard to say, or that the manuals
// leave open, becomes undefined.
#include <algorithm>

#include "checker/machine/fault.hpp"
#include "checker/x86/state.hpp"

namespace fieldforge::checker {
namespace {

using spec::Op;

class IntegerUnit {
 public:
  IntegerUnit(State& state, const Decoded& instruction)
      : state_(state),
        trace_(state.trace),
        flags_(state.flags),
        instruction_(instruction),
        width_(instruction.operands[0].size) {}

  bool run() {
    switch (instruction_.info.mnemonic) {
      case ZYDIS_MNEMONIC_MOV: state_.write(instruction_, 0, state_.read(instruction_, 1)); break;
      case ZYDIS_MNEMONIC_MOVZX: set(0, get(1)); break;
      case ZYDIS_MNEMONIC_MOVSX:
      case ZYDIS_MNEMONIC_MOVSXD:
      case ZYDIS_MNEMONIC_CDQE: set(0, signed_operand(1)); break;
      case ZYDIS_MNEMONIC_CDQ:
      case ZYDIS_MNEMONIC_CQO:
        set(0, trace_.shift(Op::ShiftRightSigned, signed_operand(1), 63));
        break;
      case ZYDIS_MNEMONIC_LEA: set(0, state_.address(instruction_, 1, width_ / 8)); break;
      case ZYDIS_MNEMONIC_XCHG: exchange(); break;
      case ZYDIS_MNEMONIC_BSWAP: swap_bytes(0); break;
      case ZYDIS_MNEMONIC_MOVBE: swap_bytes(1); break;

      case ZYDIS_MNEMONIC_ADD: set(0, sum(Op::Add, get(0), get(1), number(0))); break;
      case ZYDIS_MNEMONIC_ADC: set(0, sum(Op::Add, get(0), get(1), value_of(flags_.carry))); break;
      case ZYDIS_MNEMONIC_SUB: set(0, difference(number(0))); break;
      case ZYDIS_MNEMONIC_SBB: set(0, difference(value_of(flags_.carry))); break;
      case ZYDIS_MNEMONIC_CMP: difference(number(0)); break;
      case ZYDIS_MNEMONIC_NEG: set(0, sum(Op::Sub, number(0), get(0), number(0))); break;
      case ZYDIS_MNEMONIC_INC: step_by_one(Op::Add); break;
      case ZYDIS_MNEMONIC_DEC: step_by_one(Op::Sub); break;
      case ZYDIS_MNEMONIC_ADCX: add_on_chain(&Flags::carry); break;
      case ZYDIS_MNEMONIC_ADOX: add_on_chain(&Flags::overflow); break;
      case ZYDIS_MNEMONIC_MUL: multiply_into_rdx_rax(); break;
      case ZYDIS_MNEMONIC_MULX: multiply(2, 3, 1, 0); break;
      case ZYDIS_MNEMONIC_IMUL: multiply_low(); break;

      case ZYDIS_MNEMONIC_AND: mask_or_align(); break;
      case ZYDIS_MNEMONIC_TEST: logical(Op::And, get(0), get(1)); break;
      case ZYDIS_MNEMONIC_OR: set(0, logical(Op::Or, get(0), get(1))); break;
      case ZYDIS_MNEMONIC_XOR: set(0, logical(Op::Xor, unless_twice(0), unless_twice(1))); break;
      case ZYDIS_MNEMONIC_ANDN: set(0, logical(Op::And, inverted(get(1)), get(2))); break;
      case ZYDIS_MNEMONIC_NOT: set(0, inverted(get(0))); break;
      case ZYDIS_MNEMONIC_BZHI: zero_high_bits(); break;
      case ZYDIS_MNEMONIC_BT: test_bit(); break;
      case ZYDIS_MNEMONIC_BTS: set(0, trace_.combine(Op::Or, get(0), test_bit())); break;
      case ZYDIS_MNEMONIC_BTC: set(0, trace_.combine(Op::Xor, get(0), test_bit())); break;
      case ZYDIS_MNEMONIC_BTR: set(0, trace_.combine(Op::And, get(0), inverted(test_bit()))); break;

      case ZYDIS_MNEMONIC_SHL: shift_with_flags(Op::ShiftLeft); break;
      case ZYDIS_MNEMONIC_SHR: shift_with_flags(Op::ShiftRight); break;
      case ZYDIS_MNEMONIC_SAR: shift_with_flags(Op::ShiftRightSigned); break;
      case ZYDIS_MNEMONIC_SHLX: set(0, shifted(Op::ShiftLeft, get(1), count(2))); break;
      case ZYDIS_MNEMONIC_SHRX: set(0, shifted(Op::ShiftRight, get(1), count(2))); break;
      case ZYDIS_MNEMONIC_SARX: set(0, shifted(Op::ShiftRightSigned, get(1), count(2))); break;
      case ZYDIS_MNEMONIC_SHLD: shift_pair(Op::ShiftLeft); break;
      case ZYDIS_MNEMONIC_SHRD: shift_pair(Op::ShiftRight); break;
      case ZYDIS_MNEMONIC_ROL: rotate((width_ - count(1)) % width_); break;
      case ZYDIS_MNEMONIC_ROR: rotate(count(1)); break;
      case ZYDIS_MNEMONIC_RORX: set(0, funnel(get(1), get(1), count(2))); break;

      case ZYDIS_MNEMONIC_CLC: flags_.carry = flag_of(number(0)); break;
      case ZYDIS_MNEMONIC_STC: flags_.carry = flag_of(number(1)); break;
      case ZYDIS_MNEMONIC_CMC:
        flags_.carry = flag_of(trace_.negate_bit(value_of(flags_.carry)));
        break;
      default: return run_conditional();
    }
    return true;
  }

  // The opcode's low bit negates the condition that the three above it name.
  Datum unnegated_condition() {
    const auto less = [&] {
      return trace_.combine(Op::Xor, value_of(flags_.sign), value_of(flags_.overflow));
    };
    switch (instruction_.info.opcode >> 1 & 7) {
      case 0: return value_of(flags_.overflow);
      case 1: return value_of(flags_.carry);
      case 2: return value_of(flags_.zero);
      case 3: return trace_.combine(Op::Or, value_of(flags_.carry), value_of(flags_.zero));
      case 4: return value_of(flags_.sign);
      case 6: return less();
      case 7: return trace_.combine(Op::Or, less(), value_of(flags_.zero));
      default: throw unmodelled("the parity flag");
    }
  }

 private:
  Datum number(std::uint64_t value) { return trace_.constant(value); }
  // Zero-extended.
  Datum get(std::size_t operand) { return trace_.join(state_.read(instruction_, operand)); }
  void set(std::size_t operand, const Datum& value) {
    state_.write(instruction_, operand, bytes_of(value, instruction_.operands[operand].size / 8U));
  }
  Datum signed_operand(std::size_t operand) {
    // Processors disagree on how much this one reads.
    if (instruction_.info.mnemonic == ZYDIS_MNEMONIC_MOVSXD && width_ < 32) {
      throw unmodelled("a 16-bit movsxd");
    }
    return trace_.sign_extend(get(operand), instruction_.operands[operand].size);
  }
  Datum inverted(const Datum& x) {
    return trace_.combine(Op::Xor, x, trace_.low_bits(number(~std::uint64_t{0}), width_));
  }

  // A register less itself is zero, even if it is undefined.
  Datum unless_twice(std::size_t operand) {
    const auto& operands = instruction_.operands;
    const bool twice = operands[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                       operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                       operands[0].reg.value == operands[1].reg.value;
    return twice ? number(0) : get(operand);
  }

  std::uint64_t fixed(std::size_t operand) {
    const auto value = trace_.constant_in(trace_.low_bits(get(operand), 8));
    if (!value) throw unmodelled("a count that depends on the data");
    return *value;
  }

  unsigned count(std::size_t operand) {
    const auto bits = static_cast<unsigned>(fixed(operand) % (width_ == 64 ? 64 : 32));
    if (bits >= width_) throw unmodelled("a shift by more than the operand's width");
    return bits;
  }

  void exchange() {
    if (instruction_.operands[0].type != ZYDIS_OPERAND_TYPE_REGISTER ||
        instruction_.operands[1].type != ZYDIS_OPERAND_TYPE_REGISTER) {
      throw unmodelled("an exchange with memory");
    }
    const Bytes first = state_.read(instruction_, 0);
    state_.write(instruction_, 0, state_.read(instruction_, 1));
    state_.write(instruction_, 1, first);
  }

  void swap_bytes(std::size_t source) {
    if (width_ < 32) throw unmodelled("a swap of 16 bits");
    Bytes bytes = state_.read(instruction_, source);
    std::reverse(bytes.begin(), bytes.end());
    state_.write(instruction_, 0, bytes);
  }

  // Sets ZF and SF from the result, and leaves CF and OF undefined.
  Datum result_flags(const Datum& untruncated) {
    const Datum result = trace_.low_bits(untruncated, width_);
    flags_ = {};
    flags_.zero = [&trace = trace_, result] { return trace.negate_bit(trace.is_nonzero(result)); };
    flags_.sign = [&trace = trace_, result, top = width_ - 1] { return trace.bit(result, top); };
    return result;
  }

  Datum sum(Op op, const Datum& x, const Datum& y, const Datum& carry_in) {
    const auto [word, overflow] =
        op == Op::Add ? trace_.add(x, y, carry_in) : state_.subtract(x, y, carry_in);
    const Datum carry =
        op == Op::Add && width_ < 64 ? trace_.shift(Op::ShiftRight, word, width_) : overflow;
    const Datum result = result_flags(word);
    flags_.carry = flag_of(carry);
    // The carry into the top bit is the parity of the three top bits. OF is that xor the carry out.
    flags_.overflow = [&trace = trace_, x, y, result, carry, top = width_ - 1] {
      Datum ones = carry;
      for (const Datum& part : {x, y, result}) ones = trace.add(ones, trace.bit(part, top));
      return trace.low_bits(ones, 1);
    };
    return result;
  }

  Datum difference(const Datum& borrow) {
    return sum(Op::Sub, unless_twice(0), unless_twice(1), borrow);
  }

  void step_by_one(Op op) {
    Flag carry = flags_.carry;
    set(0, sum(op, get(0), number(1), number(0)));
    flags_.carry = std::move(carry);
  }

  void add_on_chain(Flag Flags::*chain) {
    Flags after = flags_;
    set(0, sum(Op::Add, get(0), get(1), value_of(after.*chain)));
    after.*chain = flags_.carry;
    flags_ = std::move(after);
  }

  // All four are operand positions. If two are one register, it gets the high word.
  Datum multiply(std::size_t x, std::size_t y, std::size_t low, std::size_t high) {
    const auto [word, overflow] = trace_.multiply(get(x), get(y));
    const Datum upper = width_ == 64 ? overflow : trace_.shift(Op::ShiftRight, word, width_);
    set(low, word);
    set(high, upper);
    return upper;
  }

  void multiply_into_rdx_rax() {
    if (width_ == 8) throw unmodelled("an 8-bit multiplication");
    const Datum high = multiply(0, 1, 1, 2);
    flags_ = {};
    flags_.carry = flags_.overflow = [&trace = trace_, high] { return trace.is_nonzero(high); };
  }

  void multiply_low() {
    const std::size_t operands = instruction_.info.operand_count_visible;
    if (operands == 1) throw unmodelled("a widening signed multiplication");
    set(0, trace_.multiply(get(operands - 2), get(operands - 1)).word);
    flags_ = {};
  }

  Datum logical(Op op, const Datum& x, const Datum& y) {
    const Datum result = result_flags(trace_.combine(op, x, y));
    flags_.carry = flags_.overflow = flag_of(number(0));
    return result;
  }

  void mask_or_align() {
    const Datum x = get(0);
    const Datum y = get(1);
    const auto mask = trace_.constant_in(y);
    if (x.kind != Datum::Kind::Stack || !mask) return set(0, logical(Op::And, x, y));
    set(0, state_.stack.rounded_down(x, -*mask));
    flags_ = {};
  }

  void zero_high_bits() {
    const auto kept = static_cast<unsigned>(fixed(2));
    set(0, logical(Op::And, get(1), trace_.low_bits(number(~std::uint64_t{0}), kept)));
    flags_.carry = flag_of(number(kept >= width_ ? 1 : 0));
  }

  // Gives a mask of the bit.
  Datum test_bit() {
    if (instruction_.operands[1].type != ZYDIS_OPERAND_TYPE_IMMEDIATE) {
      throw unmodelled("a bit index in a register");
    }
    const auto index = static_cast<unsigned>(fixed(1) % width_);
    flags_ = {};
    flags_.carry = flag_of(trace_.bit(get(0), index));
    return number(std::uint64_t{1} << index);
  }

  Datum shifted(Op op, const Datum& x, unsigned bits) {
    return trace_.shift(op, op == Op::ShiftRightSigned ? trace_.sign_extend(x, width_) : x, bits);
  }

  // The pair high:low, shifted right.
  Datum funnel(const Datum& low, const Datum& high, unsigned bits) {
    if (width_ == 64) return trace_.shift_double(low, high, bits);
    return trace_.add(trace_.shift(Op::ShiftRight, low, bits),
                      trace_.shift(Op::ShiftLeft, trace_.low_bits(high, bits), width_ - bits));
  }

  void finish_shift(Op op, const Datum& before, const Datum& after, unsigned bits) {
    set(0, after);
    if (bits == 0) return;
    const Datum result = result_flags(after);
    const unsigned last_out = op == Op::ShiftLeft ? width_ - bits : bits - 1;
    flags_.carry = [&trace = trace_, before, last_out] { return trace.bit(before, last_out); };
    if (bits > 1) return;
    flags_.overflow = [&trace = trace_, before, result, top = width_ - 1] {
      return trace.combine(Op::Xor, trace.bit(before, top), trace.bit(result, top));
    };
  }

  void shift_with_flags(Op op) {
    const Datum x = get(0);
    finish_shift(op, x, shifted(op, x, count(1)), count(1));
  }

  void shift_pair(Op op) {
    const Datum x = get(0);
    const unsigned bits = count(2);
    const bool to_left = op == Op::ShiftLeft && bits != 0;
    finish_shift(op, x, to_left ? funnel(get(1), x, width_ - bits) : funnel(x, get(1), bits), bits);
  }

  void rotate(unsigned bits_right) {
    set(0, funnel(get(0), get(0), bits_right));
    flags_.carry = flags_.overflow = {};
  }

  bool run_conditional() {
    const ZydisInstructionCategory category = instruction_.info.meta.category;
    if (category != ZYDIS_CATEGORY_SETCC && category != ZYDIS_CATEGORY_CMOV) return false;
    const Datum condition = unnegated_condition();
    const bool negated = (instruction_.info.opcode & 1) != 0;
    if (category == ZYDIS_CATEGORY_SETCC) {
      set(0, negated ? trace_.negate_bit(condition) : condition);
    } else {
      set(0, trace_.select(condition, get(negated ? 1 : 0), get(negated ? 0 : 1)));
    }
    return true;
  }

  State& state_;
  Trace& trace_;
  Flags& flags_;
  const Decoded& instruction_;
  unsigned width_;
};

}  // namespace

Datum unnegated_condition(State& state, const Decoded& instruction) {
  return IntegerUnit(state, instruction).unnegated_condition();
}

bool run_integer_instruction(State& state, const Decoded& instruction) {
  return IntegerUnit(state, instruction).run();
}

}  // namespace fieldforge::checker
