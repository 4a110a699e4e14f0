// The meaning of loads and stores, of general and vector registers.
#include <bit>

#include "checker/aarch64/state.hpp"

namespace fieldforge::checker::aarch64 {
namespace {

// A pair's second register lies after its first. Only a linker needs any alignment: it drops the
// low bits of an offset that the instruction scales.
void transfer(State& state, const Instruction& instruction, Datum address, unsigned alignment = 1) {
  const std::size_t count = instruction.form.kind == Kind::Pair ? 2 : 1;
  for (const Register reg : std::span(instruction.registers).first(count)) {
    if (instruction.name.starts_with("ld")) {
      state.write(reg, state.load(address, reg.bytes, alignment));
    } else {
      state.store(address, state.read(reg), alignment);
    }
    address = address.plus(reg.bytes);
  }
}

// The base register may move before the access or after it. If it is sp, that order decides what is
// the function's own stack.
void transfer_at(State& state, const Instruction& instruction, std::uint64_t offset) {
  const Register base = instruction.registers.back();
  const Datum start = state.get(base);
  const Datum moved = state.trace.add(start, state.trace.constant(offset));
  const bool moves_after = instruction.writes_back() && instruction.field('b') == 0;
  if (instruction.writes_back() && !moves_after) state.set(base, moved);
  transfer(state, instruction, moves_after ? start : moved);
  if (moves_after) state.set(base, moved);
}

}  // namespace

bool run_transfer(State& state, const Instruction& instruction, std::optional<Location> target) {
  const std::vector<Register>& registers = instruction.registers;
  switch (instruction.form.kind) {
    case Kind::Offset:
      if (target) {
        transfer(state, instruction, state.within_page(registers[1], *target), registers[0].bytes);
      } else {
        transfer_at(state, instruction, std::uint64_t{instruction.field('i')} * registers[0].bytes);
      }
      break;
    case Kind::Unscaled:
    case Kind::Indexed: transfer_at(state, instruction, instruction.signed_field('i')); break;
    case Kind::Pair:
      transfer_at(state, instruction, instruction.signed_field('i') * registers[0].bytes);
      break;
    case Kind::RegisterOffset: {
      const auto scale = static_cast<unsigned>(std::countr_zero(registers[0].bytes));
      Datum offset = state.get(registers[2]);
      if (instruction.field('e') != 0) offset = state.trace.sign_extend(offset, 32);
      offset = state.trace.shift(spec::Op::ShiftLeft, offset, instruction.field('h') * scale);
      transfer(state, instruction, state.trace.add(state.get(registers[1]), offset));
      break;
    }
    case Kind::Literal: transfer(state, instruction, address_of(target.value()), 4); break;
    default: return false;
  }
  return true;
}

}  // namespace fieldforge::checker::aarch64
