// Follows the instructions that decide where the code goes.
#include "checker/machine/processor.hpp"
#include "checker/x86/processor.hpp"
#include "checker/x86/state.hpp"

namespace fieldforge::checker {
namespace {

void refuse_odd_encodings(const ZydisDecodedInstruction& info) {
  if (info.encoding != ZYDIS_INSTRUCTION_ENCODING_LEGACY &&
      info.encoding != ZYDIS_INSTRUCTION_ENCODING_VEX &&
      info.encoding != ZYDIS_INSTRUCTION_ENCODING_EVEX) {
    throw unmodelled("this encoding");
  }
  if ((info.attributes & (ZYDIS_ATTRIB_HAS_LOCK | ZYDIS_ATTRIB_HAS_XRELEASE)) != 0) {
    throw unmodelled("this prefix");
  }
}

// Processors disagree on what a 16-bit prefix does to a branch.
void need_plain_64_bits(const ZydisDecodedInstruction& info) {
  bool plain = info.operand_width == 64 && info.meta.branch_type != ZYDIS_BRANCH_TYPE_FAR;
  for (std::size_t i = 0; i < info.raw.prefix_count; ++i) {
    plain = plain && info.raw.prefixes[i].value != 0x66 && info.raw.prefixes[i].value != 0x67;
  }
  if (!plain) throw unmodelled("this operand size");
}

Location branch_target(const Decoded& instruction) {
  need_plain_64_bits(instruction.info);
  if (instruction.operands[0].type != ZYDIS_OPERAND_TYPE_IMMEDIATE) {
    throw Fault{Property::ConstantTime, "it is an indirect branch"};
  }
  return instruction.target.value();
}

class Runner final : public Processor {
 public:
  explicit Runner(const Call& call) : image_(call.image), state_(call) {}

  Memory& memory() override { return state_; }
  void check_restored() override { state_.check_restored(); }
  Bytes returned() override { return state_.read(ZYDIS_REGISTER_RAX); }

  Step run(Location location, Lifted& notes) override {
    const Decoded instruction = decode(image_, location);
    const unsigned length = instruction.info.length;
    const bool is_unlisted =
        !is_on_timing_list(instruction.info) && reads_secret(state_, instruction);
    const auto next = execute(instruction, {location.section, location.offset + length});
    if (is_unlisted) notes.unlisted.push_back(location);
    add_cpu_features(instruction.info, notes.cpu_features);
    return {length, next};
  }

 private:
  // Gives the next instruction's place, or nothing for the function's own `ret`.
  std::optional<Location> execute(const Decoded& instruction, Location following) {
    if (instruction.info.meta.category == ZYDIS_CATEGORY_COND_BR)
      return branch(instruction, following);
    refuse_odd_encodings(instruction.info);
    if (run_vector_instruction(state_, instruction)) return following;
    // Later processors have EVEX forms of integer instructions, with other operands.
    if (instruction.is_evex()) throw unmodelled("this instruction");
    switch (instruction.info.mnemonic) {
      case ZYDIS_MNEMONIC_NOP: run_nop(instruction); break;
      case ZYDIS_MNEMONIC_ENDBR64: break;
      case ZYDIS_MNEMONIC_JMP: return branch_target(instruction);
      case ZYDIS_MNEMONIC_CALL:
        calls_.push_back(following);
        state_.push(bytes_of(address_of(following)));
        return branch_target(instruction);
      case ZYDIS_MNEMONIC_RET: return leave_function(instruction.info);
      case ZYDIS_MNEMONIC_PUSH:
        need_plain_64_bits(instruction.info);
        state_.push(state_.read(instruction, 0));
        break;
      case ZYDIS_MNEMONIC_POP:
        need_plain_64_bits(instruction.info);
        state_.write(instruction, 0, state_.pop());
        break;
      case ZYDIS_MNEMONIC_LEAVE:
        need_plain_64_bits(instruction.info);
        state_.write(ZYDIS_REGISTER_RSP, state_.read(ZYDIS_REGISTER_RBP));
        state_.write(ZYDIS_REGISTER_RBP, state_.pop());
        break;
      default:
        if (!run_integer_instruction(state_, instruction)) throw unmodelled("this instruction");
    }
    return following;
  }

  Location branch(const Decoded& instruction, Location following) {
    state_.path.allow_branch();
    const ZydisDecodedInstruction& info = instruction.info;
    if (info.mnemonic == ZYDIS_MNEMONIC_JRCXZ) {
      const Location target = branch_target(instruction);
      const Datum count = state_.trace.join(state_.read(ZYDIS_REGISTER_RCX));
      return state_.path.takes(state_.trace, count, true) ? target : following;
    }
    const unsigned row_of_jcc = info.opcode_map == ZYDIS_OPCODE_MAP_DEFAULT ? 0x7 : 0x8;
    if (info.encoding != ZYDIS_INSTRUCTION_ENCODING_LEGACY || info.opcode / 16U != row_of_jcc)
      throw unmodelled("this kind of conditional branch");
    const Location target = branch_target(instruction);
    const Datum condition = unnegated_condition(state_, instruction);
    return state_.path.takes(state_.trace, condition, (info.opcode & 1) != 0) ? target : following;
  }

  // The other encodings are reserved, and later processors give them meanings.
  void run_nop(const Decoded& instruction) {
    const ZydisDecodedInstruction& info = instruction.info;
    if (info.opcode != 0x90 && info.opcode != 0x1f) throw unmodelled("a reserved nop");
    const ZydisDecodedOperand& address = instruction.operands[0];
    if (info.opcode == 0x1f && address.type == ZYDIS_OPERAND_TYPE_MEMORY &&
        address.mem.disp.value > 0 &&
        ZydisRegisterGetClass(address.mem.base) == ZYDIS_REGCLASS_GPR64) {
      mark(address.mem.base, static_cast<std::uint32_t>(address.mem.disp.value));
    }
  }

  // See spec::Landmark.
  void mark(ZydisRegister base, std::uint32_t number) {
    Trace& trace = state_.trace;
    if (base != ZYDIS_REGISTER_RSP) return trace.mark(trace.join(state_.read(base)), number);
    const Bytes bytes = state_.read(static_cast<ZydisRegister>(ZYDIS_REGISTER_ZMM0 + number % 32));
    for (unsigned lane = 0; lane < 8; ++lane) {
      trace.mark(trace.join(std::span(bytes).subspan(8 * lane, 8)), number / 32, lane);
    }
  }

  std::optional<Location> leave_function(const ZydisDecodedInstruction& info) {
    need_plain_64_bits(info);
    if (info.operand_count_visible != 0) throw unmodelled("a `ret` that drops arguments");
    const Datum top = state_.trace.join(state_.read(ZYDIS_REGISTER_RSP));
    const Datum expected = calls_.empty() ? State::return_address() : address_of(calls_.back());
    if (state_.trace.join(state_.load(top, 8)) != expected) {
      throw Fault{Property::CallingConvention, "rsp does not point at the return address"};
    }
    if (calls_.empty()) return std::nullopt;
    state_.pop();
    const Location caller = calls_.back();
    calls_.pop_back();
    return caller;
  }

  const Image& image_;
  State state_;
  std::vector<Location> calls_;
};

}  // namespace

std::unique_ptr<Processor> x86_processor(const Call& call) {
  return std::make_unique<Runner>(call);
}

}  // namespace fieldforge::checker
