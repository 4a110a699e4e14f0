#include "generator/search/call_loop.hpp"

#include "generator/x86/abi.hpp"
#include "generator/x86/encode.hpp"

namespace fieldforge::search {
namespace {

using namespace x86;
using Bytes = std::vector<std::uint8_t>;

void append(Bytes& bytes, const Bytes& more) {
  bytes.insert(bytes.end(), more.begin(), more.end());
}

// Generated code has no fence, call or branch, so the instruction table has none either.
void append_clock_reading(Bytes& bytes) {
  append(bytes, {0x0f, 0xae, 0xe8, 0x0f, 0x31, 0x0f, 0xae, 0xe8});  // lfence; rdtsc; lfence
  append(bytes,
         encode({{Opcode::Shl, {gpr(kRdx), immediate(32)}}, {Opcode::Or, {gpr(kRax), gpr(kRdx)}}}));
}

void append_call_and_repeat(Bytes& bytes, std::size_t loop_start) {
  append(bytes, {0x41, 0xff, 0xd4, 0x49, 0xff, 0xcd, 0x0f, 0x85});  // call r12; dec r13; jnz
  const auto distance = static_cast<std::uint32_t>(loop_start - bytes.size() - 4);
  for (unsigned shift = 0; shift < 32; shift += 8) {
    bytes.push_back(static_cast<std::uint8_t>(distance >> shift));
  }
}

Instruction load(Register reg, std::uint64_t number) {
  return {Opcode::Mov, {gpr(reg), immediate(static_cast<std::int64_t>(number))}};
}

}  // namespace

Bytes assemble_call_loop(const std::vector<std::uint64_t>& arguments) {
  constexpr std::int64_t kPage = 4096;
  constexpr std::size_t kCacheLine = 64;
  constexpr std::uint8_t kNop = 0x90;
  constexpr std::array<Register, 4> kSaved{kRbp, kR12, kR13, kR14};

  Code opening;
  for (const Register reg : kSaved) opening.push_back({Opcode::Push, {gpr(reg)}});
  // The stack gets a fixed place in its page, so that it aliases the arguments alike in every run.
  opening.insert(opening.end(), {{Opcode::Mov, {gpr(kRbp), gpr(kRsp)}},
                                 {Opcode::And, {gpr(kRsp), immediate(-kPage)}},
                                 {Opcode::Mov, {gpr(kR12), gpr(kRdi)}},
                                 {Opcode::Mov, {gpr(kR13), gpr(kRsi)}}});
  if (arguments.size() > kArgumentRegisters.size() && arguments.size() % 2 != 0) {
    opening.push_back({Opcode::Push, {gpr(kRax)}});  // keeps the stack aligned to 16 bytes
  }
  Code passing;
  for (std::size_t i = arguments.size(); i-- > 0;) {
    if (i < kArgumentRegisters.size()) {
      passing.push_back(load(kArgumentRegisters[i], arguments[i]));
    } else {
      opening.insert(opening.end(), {load(kRax, arguments[i]), {Opcode::Push, {gpr(kRax)}}});
    }
  }
  Code closing{{Opcode::Sub, {gpr(kRax), gpr(kR14)}}, {Opcode::Mov, {gpr(kRsp), gpr(kRbp)}}};
  for (auto reg = kSaved.rbegin(); reg != kSaved.rend(); ++reg) {
    closing.push_back({Opcode::Pop, {gpr(*reg)}});
  }
  closing.push_back({Opcode::Ret});

  Bytes start;
  append_clock_reading(start);
  append(start, encode({{Opcode::Mov, {gpr(kR14), gpr(kRax)}}}));

  Bytes bytes = encode(opening);
  while ((bytes.size() + start.size()) % kCacheLine != 0) bytes.push_back(kNop);
  append(bytes, start);
  const std::size_t loop_start = bytes.size();
  append(bytes, encode(passing));
  append_call_and_repeat(bytes, loop_start);
  append_clock_reading(bytes);
  append(bytes, encode(closing));
  return bytes;
}

Bytes assemble_reference() {
  constexpr double kProductLatency = 3;
  Code code(static_cast<std::size_t>(kReferenceCycles / kProductLatency),
            {Opcode::Imul, {gpr(kRax), gpr(kRax)}});
  code.push_back({Opcode::Ret});
  return encode(code);
}

}  // namespace fieldforge::search
