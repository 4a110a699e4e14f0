// What a run of generated instructions reads and writes.
#pragma once

#include <cstdint>
#include <span>

#include "generator/x86/instruction.hpp"

namespace fieldforge::x86 {

struct Effects {
  std::uint32_t reads = 0, writes = 0;  // the general registers, then the xmm ones
  // A bit for each word's offset, modulo 32: the stack in the low half, the arguments in the high.
  // Arguments share their bits, because any two of them may be the same array.
  std::uint64_t loads = 0, stores = 0;
  FlagSet flags_read = 0;  // before the run itself writes them
  FlagSet flags_written = 0;
};

// A prologue's or an epilogue's instruction touches everything, so that nothing passes it.
Effects effects_of(std::span<const Instruction> run);

}  // namespace fieldforge::x86
