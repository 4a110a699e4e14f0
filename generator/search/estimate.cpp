#include "generator/search/estimate.hpp"

namespace fieldforge::search {
namespace {

int weight_of(const x86::Instruction& instruction) {
  using x86::Opcode;
  const auto& [x, y, z] = instruction.operands;
  const int access = instruction.opcode != Opcode::Lea && (y.is_memory() || z.is_memory()) ? 1 : 0;
  switch (instruction.opcode) {
    case Opcode::Mov: return x.is_memory() || y.is_immediate() ? 8 : 6 + access;
    case Opcode::Push:
    case Opcode::Pop: return 8;
    case Opcode::Xor: return x == y ? 6 : 10 + access;
    case Opcode::Nop: return 0;
    case Opcode::Movq: return 15;
    case Opcode::Mulx: return 20 + access;
    case Opcode::Imul: return 13 + access;
    case Opcode::Shrd:
    case Opcode::Shld: return 34;
    // These are longer than `add` and `adc`, and tie a chain to the one before it.
    case Opcode::Adcx:
    case Opcode::Adox: return 11 + access;
    default: return 10 + access;
  }
}

}  // namespace

int estimate(const x86::Code& code) {
  int total = 0;
  for (const x86::Instruction& instruction : code) total += weight_of(instruction);
  return total;
}

}  // namespace fieldforge::search
