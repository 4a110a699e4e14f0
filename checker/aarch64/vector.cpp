// The meaning of the Advanced SIMD instructions with which compilers move, mask and add words.
// Every lane has 64 bits, but for that of `ins`.
#include <algorithm>

#include "checker/aarch64/state.hpp"

namespace fieldforge::checker::aarch64 {
namespace {

using spec::Op;

Datum bitwise(Trace& trace, std::string_view name, const Datum& d, const Datum& n, const Datum& m) {
  const auto inverted = [&](const Datum& x) {
    return trace.combine(Op::Xor, x, trace.constant(~0ULL));
  };
  const auto blend = [&](const Datum& mask, const Datum& if_clear, const Datum& if_set) {
    const Datum difference = trace.combine(Op::Xor, if_clear, if_set);
    return trace.combine(Op::Xor, if_clear, trace.combine(Op::And, mask, difference));
  };
  if (name == "and") return trace.combine(Op::And, n, m);
  if (name == "bic") return trace.combine(Op::And, n, inverted(m));
  if (name == "orr") return trace.combine(Op::Or, n, m);
  if (name == "orn") return trace.combine(Op::Or, n, inverted(m));
  if (name == "eor") return trace.combine(Op::Xor, n, m);
  if (name == "bsl") return blend(d, m, n);
  return name == "bit" ? blend(m, d, n) : blend(m, n, d);
}

// One lane of the destination.
std::optional<Bytes> lane_of_result(State& state, const Instruction& instruction, unsigned lane) {
  Trace& trace = state.trace;
  const std::string_view name = instruction.name;
  const unsigned immediate = instruction.field('i');
  const auto bytes = [&](std::size_t operand, std::ptrdiff_t which) {
    const Bytes whole = state.read(instruction.registers[operand]);
    return Bytes(whole.begin() + 8 * which, whole.begin() + 8 * which + 8);
  };
  const auto word = [&](std::size_t operand) { return trace.join(bytes(operand, lane)); };
  switch (instruction.form.kind) {
    case Kind::FloatMove:
    case Kind::Duplicate:
    case Kind::ToGeneral: return bytes(1, instruction.field('j'));
    case Kind::Insert: {
      const std::size_t width = instruction.bit(16) ? 1 : 8;
      const std::size_t place = width * instruction.field('k');
      Bytes result = bytes(0, lane);
      const Bytes source = state.read(instruction.registers[1]);
      if (place / 8 == lane)
        std::copy_n(&source[width * instruction.field('j')], width, &result[place % 8]);
      return result;
    }
    case Kind::Zip: return bytes(1 + lane, instruction.field('o'));
    case Kind::VectorExtract: {
      Bytes both = state.read(instruction.registers[1]);
      for (const Byte& byte : state.read(instruction.registers[2])) both.push_back(byte);
      const auto first = both.begin() + immediate + std::ptrdiff_t{8} * lane;
      return Bytes(first, first + 8);
    }
    case Kind::VectorConstant: {  // each bit of the immediate fills a byte
      std::uint64_t value = 0;
      for (unsigned i = 0; i < 8; ++i) value |= (immediate >> i & 1) * (0xffULL << 8 * i);
      return bytes_of(trace.constant(value));
    }
    case Kind::VectorLogic:
      // This is `mov`, which may copy anything.
      if (name == "orr" && instruction.field('n') == instruction.field('m')) return bytes(1, lane);
      return bytes_of(bitwise(trace, name, word(0), word(1), word(2)));
    case Kind::VectorAdd:
      return bytes_of(name == "add" ? trace.add(word(1), word(2))
                                    : trace.subtract(word(1), word(2), trace.constant(0)).word);
    case Kind::VectorShift: {
      if (name == "shl") return bytes_of(trace.shift(Op::ShiftLeft, word(1), immediate));
      const Datum shifted =
          immediate == 0 ? trace.constant(0) : trace.shift(Op::ShiftRight, word(1), 64 - immediate);
      return bytes_of(name == "usra" ? trace.add(word(0), shifted) : shifted);
    }
    default: return std::nullopt;
  }
}

}  // namespace

bool run_vector(State& state, const Instruction& instruction) {
  std::optional<Bytes> result = lane_of_result(state, instruction, 0);
  if (!result) return false;
  if (instruction.registers[0].bytes == 16) {
    const Bytes upper = lane_of_result(state, instruction, 1).value();
    result->insert(result->end(), upper.begin(), upper.end());
  }
  state.write(instruction.registers[0], *result);
  return true;
}

}  // namespace fieldforge::checker::aarch64
