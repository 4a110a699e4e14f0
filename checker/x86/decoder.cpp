#include "checker/x86/decoder.hpp"

#include <Zydis/Formatter.h>
#include <fmt/format.h>

#include <algorithm>

#include "checker/machine/fault.hpp"
#include "checker/machine/processor.hpp"

namespace fieldforge::checker {
namespace {

bool decode_bytes(const Section& section, std::uint64_t offset, Decoded& decoded) {
  if (section.refusal || !section.executable || offset >= section.bytes.size()) return false;
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  return ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, &section.bytes[offset],
                                             section.bytes.size() - offset, &decoded.info,
                                             decoded.operands.data()));
}

// It would be refused as an indirect branch anyway, but without the symbol's name.
void refuse_linkage_table(const Image& image, const Decoded& branch) {
  if (branch.operands[0].type != ZYDIS_OPERAND_TYPE_MEMORY || !branch.target) return;
  const Section& table = image.sections[branch.target->section];
  const auto slot = table.relocations.find(branch.target->offset);
  if (slot == table.relocations.end()) return;
  throw Fault{Property::ConstantTime,
              "it is an indirect branch through the PLT or GOT: " + slot->second.cause};
}

void set_mask_apart(Decoded& decoded) {
  auto& operands = decoded.operands;
  if (!decoded.is_evex()) return;
  if (const unsigned number = decoded.info.raw.evex.aaa; number != 0) {
    decoded.mask = static_cast<ZydisRegister>(ZYDIS_REGISTER_K0 + number);
  }
  if (operands[1].encoding != ZYDIS_OPERAND_ENCODING_MASK) return;
  std::shift_left(operands.begin() + 1, operands.end(), 1);
  --decoded.info.operand_count;
  --decoded.info.operand_count_visible;
}

}  // namespace

Decoded decode(const Image& image, Location location) {
  const Section& section = image.sections[location.section];
  Decoded decoded;
  if (!decode_bytes(section, location.offset, decoded)) {
    throw Fault{Property::Modelled,
                section.refusal.value_or("the function runs into bytes that are no instruction")};
  }
  set_mask_apart(decoded);
  const ZydisDecodedInstruction& info = decoded.info;
  std::optional<unsigned> field;  // where in the instruction a 32-bit distance lies
  if ((info.attributes & ZYDIS_ATTRIB_IS_RELATIVE) != 0) {
    const auto& immediate = info.raw.imm[0];
    const bool jumps = immediate.is_relative != 0;
    const auto distance =
        static_cast<std::uint64_t>(jumps ? immediate.value.s : info.raw.disp.value);
    decoded.target = image.resolve({location.section, location.offset + info.length + distance});
    if ((jumps ? immediate.size : info.raw.disp.size) == 32) {
      field = jumps ? immediate.offset : info.raw.disp.offset;
    }
  }
  for (const std::uint64_t offset : section.relocated(location.offset, info.length)) {
    const Relocation& relocation = section.relocations.at(offset);
    // In seven bytes, a load of 64 bits has its REX and no other prefix. The load ignores REX.B,
    // but GNU ld keeps it in the `mov` of an immediate that it makes, where it picks the register.
    const bool fits = relocation.is_through_got
                          ? offset == location.offset && info.length == 7 &&
                                info.mnemonic == ZYDIS_MNEMONIC_MOV && info.opcode == 0x8b &&
                                info.operand_width == 64 && info.raw.rex.B == 0
                          : field && offset == location.offset + *field;
    if (!field || !fits || !relocation.target) throw Fault{Property::Modelled, relocation.cause};
    if (relocation.is_through_got) decoded.info.mnemonic = ZYDIS_MNEMONIC_LEA;
    decoded.target = {relocation.target->section, relocation.target->offset + info.length - *field};
  }
  if (info.mnemonic == ZYDIS_MNEMONIC_JMP || info.mnemonic == ZYDIS_MNEMONIC_CALL) {
    refuse_linkage_table(image, decoded);
  }
  return decoded;
}

std::optional<std::string> x86_wording(const Section& section, std::uint64_t offset) {
  Decoded decoded;
  if (!decode_bytes(section, offset, decoded)) return std::nullopt;
  ZydisFormatter formatter;
  ZydisFormatterInit(&formatter, ZYDIS_FORMATTER_STYLE_INTEL);
  ZydisFormatterSetProperty(&formatter, ZYDIS_FORMATTER_PROP_HEX_UPPERCASE, ZYAN_FALSE);
  std::array<char, 256> text{};
  ZydisFormatterFormatInstruction(&formatter, &decoded.info, decoded.operands.data(),
                                  decoded.info.operand_count_visible, text.data(), text.size(),
                                  ZYDIS_RUNTIME_ADDRESS_NONE, nullptr);
  return fmt::format("`{}`", text.data());
}

}  // namespace fieldforge::checker
