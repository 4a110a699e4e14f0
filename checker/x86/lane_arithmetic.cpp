// The meaning of the vector instructions that compute each 64-bit lane from the same lane of their
// sources, and of those that gather the results of comparisons.
#include <algorithm>

#include "checker/support/numbers.hpp"
#include "checker/x86/vector_operands.hpp"

namespace fieldforge::checker {
namespace {

using spec::Op;

class LaneUnit : VectorOperands {
 public:
  using VectorOperands::VectorOperands;

  bool run() {
    switch (instruction_.info.mnemonic) {
      case SSE_OR_AVX(PADDQ): pairwise([&](Datum x, Datum y) { return trace_.add(x, y); }); break;
      case SSE_OR_AVX(PSUBQ): subtract(); break;
      case ZYDIS_MNEMONIC_VPMINUQ: extreme(false); break;
      case ZYDIS_MNEMONIC_VPMAXUQ: extreme(true); break;
      case SSE_OR_AVX(PMULUDQ): multiply_low(32); break;
      case ZYDIS_MNEMONIC_VPMULLQ: multiply_low(64); break;
      case ZYDIS_MNEMONIC_VPMADD52LUQ: multiply_add(&WordAndOverflow::word); break;
      case ZYDIS_MNEMONIC_VPMADD52HUQ: multiply_add(&WordAndOverflow::overflow); break;

      case SSE_OR_AVX(PAND):
      case SSE_OR_AVX(ANDPS):
      case ZYDIS_MNEMONIC_VPANDD:
      case ZYDIS_MNEMONIC_VPANDQ: bitwise(Op::And); break;
      case SSE_OR_AVX(POR):
      case SSE_OR_AVX(ORPS):
      case ZYDIS_MNEMONIC_VPORD:
      case ZYDIS_MNEMONIC_VPORQ: bitwise(Op::Or); break;
      case SSE_OR_AVX(PXOR):
      case SSE_OR_AVX(XORPS):
      case ZYDIS_MNEMONIC_VPXORD:
      case ZYDIS_MNEMONIC_VPXORQ: bitwise(Op::Xor); break;
      case SSE_OR_AVX(PANDN):
      case ZYDIS_MNEMONIC_VPANDND:
      case ZYDIS_MNEMONIC_VPANDNQ:
        pairwise([&](Datum x, Datum y) { return trace_.combine(Op::And, inverted(x), y); });
        break;
      case ZYDIS_MNEMONIC_VPTERNLOGD:
      case ZYDIS_MNEMONIC_VPTERNLOGQ: ternary_logic(); break;
      case SSE_OR_AVX(PCMPEQB): compare_elements(1); break;
      case SSE_OR_AVX(PCMPEQD): compare_elements(4); break;
      case SSE_OR_AVX(PMOVMSKB): gather_signs(1); break;
      case SSE_OR_AVX(MOVMSKPS): gather_signs(4); break;
      case SSE_OR_AVX(PTEST): test_all(); break;

      case SSE_OR_AVX(PSLLQ): shift_all(Op::ShiftLeft); break;
      case SSE_OR_AVX(PSRLQ): shift_all(Op::ShiftRight); break;
      case ZYDIS_MNEMONIC_VPSRAQ: shift_all(Op::ShiftRightSigned); break;
      case ZYDIS_MNEMONIC_VPSLLVQ: shift_each(Op::ShiftLeft); break;
      case ZYDIS_MNEMONIC_VPSRLVQ: shift_each(Op::ShiftRight); break;
      case ZYDIS_MNEMONIC_VPSRAVQ: shift_each(Op::ShiftRightSigned); break;
      case ZYDIS_MNEMONIC_VPSHLDQ: shift_pairs(Op::ShiftLeft); break;
      case ZYDIS_MNEMONIC_VPSHRDQ: shift_pairs(Op::ShiftRight); break;
      default: return false;
    }
    return true;
  }

 private:
  // Lanes that a constant mask leaves out are not computed.
  void each_lane(const auto& compute) {
    Bytes result(size());
    for (std::size_t i = 0; i < size() / 8; ++i) {
      if (instruction_.mask && trace_.constant_in(is_active(i)) == 0) continue;
      std::ranges::copy(bytes_of(compute(i)), &result[8 * i]);
    }
    put(std::move(result));
  }

  void pairwise(const auto& compute) {
    const Bytes x = get(first_);
    const Bytes y = get(second_);
    each_lane([&](std::size_t i) {
      const Datum left = lane(x, i);
      return compute(left, lane(y, i));
    });
  }

  // What a register gives with itself, even if it is undefined.
  void fill(std::uint64_t number) {
    each_lane([&](std::size_t) { return trace_.constant(number); });
  }

  Datum inverted(const Datum& x) {
    return trace_.combine(Op::Xor, x, trace_.constant(~std::uint64_t{0}));
  }

  void subtract() {
    if (sources_are_one_register()) return fill(0);
    const Datum zero = trace_.constant(0);
    pairwise([&](Datum x, Datum y) { return y == zero ? x : trace_.subtract(x, y, zero).word; });
  }

  void extreme(bool greater) {
    pairwise([&](Datum x, Datum y) {
      const Datum x_is_less = trace_.subtract(x, y, trace_.constant(0)).overflow;
      return trace_.select(x_is_less, greater ? x : y, greater ? y : x);
    });
  }

  void multiply_low(unsigned factor_bits) {
    pairwise([&](Datum x, Datum y) {
      const Datum left = trace_.low_bits(x, factor_bits);
      return trace_.multiply(left, trace_.low_bits(y, factor_bits)).word;
    });
  }

  void multiply_add(Datum WordAndOverflow::*half) {
    const std::array sources{get(0), get(1), get(2)};
    each_lane([&](std::size_t i) {
      const std::array factors{lane(sources[1], i), lane(sources[2], i)};
      const Datum addend = trace_.apply(Op::Mul52, factors).*half;
      return trace_.add(lane(sources[0], i), addend);
    });
  }

  void bitwise(Op op) {
    if (op == Op::Xor && sources_are_one_register()) return fill(0);
    pairwise([&](Datum x, Datum y) { return trace_.combine(op, x, y); });
  }

  // An element of so many bytes becomes all ones if it is the same in both sources, or else zero.
  void compare_elements(unsigned width) {
    if (instruction_.is_evex()) throw unmodelled("a mask from elements of this size");
    if (sources_are_one_register()) return fill(kWordMax);
    const Bytes x = get(first_);
    const Bytes y = get(second_);
    const Datum ones = trace_.constant(kWordMax);
    Bytes result;
    for (std::size_t at = 0; at < size(); at += width) {
      const Datum left = lane(x, at / 8);
      const Bytes unequal = bytes_of(trace_.combine(Op::Xor, left, lane(y, at / 8)));
      const Datum element = trace_.join(piece(unequal, at % 8, width));
      append(result, bytes_of(trace_.select(element, ones, trace_.constant(0)), width));
    }
    put(std::move(result));
  }

  void test_all() {
    const Bytes x = get(0);
    const Bytes y = get(1);
    const auto is_empty = [&](bool inverts_x) {
      Datum any = trace_.constant(0);
      for (std::size_t i = 0; i < size() / 8; ++i) {
        const Datum left = inverts_x ? inverted(lane(x, i)) : lane(x, i);
        any = trace_.combine(Op::Or, any, trace_.combine(Op::And, left, lane(y, i)));
      }
      return flag_of(trace_.negate_bit(trace_.is_nonzero(any)));
    };
    const Flag clear = flag_of(trace_.constant(0));
    state_.flags = {
        .carry = is_empty(true), .overflow = clear, .zero = is_empty(false), .sign = clear};
  }

  // It is written as the inverse of the signs that are clear: after a comparison, those are the
  // elements that differ.
  void gather_signs(std::size_t width) {
    const Bytes bytes = get(1);
    const auto count = static_cast<unsigned>(bytes.size() / width);
    Datum clear = trace_.constant(0);
    for (unsigned i = 0; i < count; ++i) {
      const auto top = piece(bytes, (i + 1) * width - 1, 1);
      const std::optional<Choice> choice = trace_.choice_in(top[0].of);
      const bool is_comparison = choice && trace_.constant_in(choice->if_zero) == kWordMax &&
                                 trace_.constant_in(choice->otherwise) == 0;
      const Datum bit = is_comparison ? trace_.is_nonzero(choice->condition)
                                      : trace_.negate_bit(trace_.bit(trace_.join(top), 7));
      clear = trace_.add(clear, trace_.shift(Op::ShiftLeft, bit, i));
    }
    put(bytes_of(trace_.combine(Op::Xor, clear, trace_.constant(low_mask(count))),
                 static_cast<unsigned>(size())));
  }

  // Bit 4a + 2b + c of the table is the result for the bits a, b and c of the inputs. It splits on
  // an input that takes a single operation if there is one, since the algebra follows those best.
  Datum by_table(unsigned table, const std::array<Datum, 3>& inputs) {
    constexpr unsigned kAll = 0xff;
    constexpr std::array<unsigned, 3> kRowsWhereSet{0xf0, 0xcc, 0xaa};
    if (table == 0 || table == kAll) return trace_.constant(table == 0 ? 0 : ~std::uint64_t{0});
    for (const bool single : {true, false}) {
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        // The tables that are left when the input is clear, and when it is set.
        const unsigned distance = 4U >> i;
        const unsigned low = (table & ~kRowsWhereSet[i]) * ((1U << distance) + 1);
        const unsigned high = ((table & kRowsWhereSet[i]) >> distance) * ((1U << distance) + 1);
        const auto with = [&](Op op, bool invert, unsigned rest) {
          const Datum other = by_table(rest, inputs);
          return trace_.combine(op, invert ? inverted(inputs[i]) : inputs[i], other);
        };
        if (low == high) continue;
        if (low == 0) return with(Op::And, false, high);
        if (high == 0) return with(Op::And, true, low);
        if (high == kAll) return with(Op::Or, false, low);
        if (low == kAll) return with(Op::Or, true, high);
        if ((low ^ high) == kAll) return with(Op::Xor, false, low);
        if (single) continue;
        const Datum where_set = with(Op::And, false, high);
        return trace_.combine(Op::Or, where_set, with(Op::And, true, low));
      }
    }
    throw unmodelled("this table");
  }

  void ternary_logic() {
    const std::array sources{get(0), get(1), get(2)};
    each_lane([&](std::size_t i) {
      return by_table(static_cast<unsigned>(immediate()),
                      {lane(sources[0], i), lane(sources[1], i), lane(sources[2], i)});
    });
  }

  // Unlike those of general registers, these counts do not wrap.
  Datum shifted(Op op, const Datum& x, const Datum& count) {
    const auto bits = trace_.constant_in(count);
    if (!bits) throw unmodelled("a count that depends on the data");
    if (*bits > 63 && op != Op::ShiftRightSigned) return trace_.constant(0);
    return trace_.shift(op, x, static_cast<unsigned>(std::min<std::uint64_t>(*bits, 63)));
  }

  void shift_all(Op op) {
    const bool is_immediate = instruction_.operands[second_].type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
    const Datum count = is_immediate ? trace_.constant(immediate()) : lane(get(second_), 0);
    const Bytes x = get(first_);
    each_lane([&](std::size_t i) { return shifted(op, lane(x, i), count); });
  }

  void shift_each(Op op) {
    pairwise([&](Datum x, Datum count) { return shifted(op, x, count); });
  }

  // The first source is shifted, and the second gives the bits that come in.
  void shift_pairs(Op op) {
    const auto bits = static_cast<unsigned>(immediate() % 64);
    const bool to_left = op == Op::ShiftLeft && bits != 0;
    pairwise([&](Datum x, Datum y) {
      return to_left ? trace_.shift_double(y, x, 64 - bits) : trace_.shift_double(x, y, bits);
    });
  }
};

}  // namespace

bool run_lane_arithmetic(State& state, const Decoded& instruction) {
  return LaneUnit(state, instruction).run();
}

}  // namespace fieldforge::checker
