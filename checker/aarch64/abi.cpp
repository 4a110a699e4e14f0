// All that the object reader knows of AArch64. The numbers are those of "ELF for the Arm 64-bit
// Architecture".
#include "checker/object/abi.hpp"

#include <array>

namespace fieldforge::checker::object {
namespace {

// One that is followed, on this instruction with any registers.
constexpr RelocationType on_instruction(std::uint64_t number, std::string_view name,
                                        std::uint32_t instruction, std::uint32_t free_bits) {
  const auto use = free_bits == 0 ? RelocationType::Use::Branch : RelocationType::Use::Address;
  return {number, name, 4, 0, use, 0, instruction, free_bits};
}

constexpr std::uint32_t kOneRegister = 0x1f, kTwoRegisters = 0x3ff;
constexpr std::uint32_t kVectorBit = 1U << 26, kSizeBits = 3U << 30;

// Each relaxation of these rewrites only instructions that have a relocation themselves. The TLS
// models of which that is not true are left out.
constexpr auto kAArch64Relocations = std::to_array<RelocationType>({
    on_instruction(273, "R_AARCH64_LD_PREL_LO19", 0x18000000,
                   kSizeBits | kVectorBit | kOneRegister),
    on_instruction(274, "R_AARCH64_ADR_PREL_LO21", 0x10000000, kOneRegister),
    on_instruction(275, "R_AARCH64_ADR_PREL_PG_HI21", 0x90000000, kOneRegister),
    on_instruction(277, "R_AARCH64_ADD_ABS_LO12_NC", 0x91000000, kTwoRegisters),
    on_instruction(278, "R_AARCH64_LDST8_ABS_LO12_NC", 0x39400000, kTwoRegisters),
    on_instruction(284, "R_AARCH64_LDST16_ABS_LO12_NC", 0x79400000, kTwoRegisters),
    on_instruction(285, "R_AARCH64_LDST32_ABS_LO12_NC", 0xb9400000, kVectorBit | kTwoRegisters),
    on_instruction(286, "R_AARCH64_LDST64_ABS_LO12_NC", 0xf9400000, kVectorBit | kTwoRegisters),
    on_instruction(299, "R_AARCH64_LDST128_ABS_LO12_NC", 0x3dc00000, kTwoRegisters),
    on_instruction(282, "R_AARCH64_JUMP26", 0x14000000, 0),
    on_instruction(283, "R_AARCH64_CALL26", 0x94000000, 0),
    {311, "R_AARCH64_ADR_GOT_PAGE", 4, 0, RelocationType::Use::Slot, 0, 0x90000000, kOneRegister},
    {312, "R_AARCH64_LD64_GOT_LO12_NC", 4, 0, RelocationType::Use::Slot, 0, 0xf9400000,
     kTwoRegisters},
    {0, "R_AARCH64_NONE", 0},
    {257, "R_AARCH64_ABS64", 8},
    {258, "R_AARCH64_ABS32", 4},
    {259, "R_AARCH64_ABS16", 2},
    {260, "R_AARCH64_PREL64", 8},
    {261, "R_AARCH64_PREL32", 4},
    {262, "R_AARCH64_PREL16", 2},
    {264, "R_AARCH64_MOVW_UABS_G0_NC", 4},
    {266, "R_AARCH64_MOVW_UABS_G1_NC", 4},
    {268, "R_AARCH64_MOVW_UABS_G2_NC", 4},
    {269, "R_AARCH64_MOVW_UABS_G3", 4},
    {279, "R_AARCH64_TSTBR14", 4},
    {280, "R_AARCH64_CONDBR19", 4},
    {309, "R_AARCH64_GOT_LD_PREL19", 4},
    {313, "R_AARCH64_LD64_GOTPAGE_LO15", 4},
    {314, "R_AARCH64_PLT32", 4},
    {541, "R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21", 4},
    {542, "R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC", 4},
    {549, "R_AARCH64_TLSLE_ADD_TPREL_HI12", 4},
    {551, "R_AARCH64_TLSLE_ADD_TPREL_LO12_NC", 4},
    {562, "R_AARCH64_TLSDESC_ADR_PAGE21", 4},
    {563, "R_AARCH64_TLSDESC_LD64_LO12", 4},
    {564, "R_AARCH64_TLSDESC_ADD_LO12", 4},
    {569, "R_AARCH64_TLSDESC_CALL", 4},
    {1025, "R_AARCH64_GLOB_DAT", 8},
    {1026, "R_AARCH64_JUMP_SLOT", 8},
    {1027, "R_AARCH64_RELATIVE", 8},
    {1028, "R_AARCH64_TLS_DTPMOD", 8},
    {1029, "R_AARCH64_TLS_DTPREL", 8},
    {1030, "R_AARCH64_TLS_TPREL", 8},
    {1031, "R_AARCH64_TLSDESC", 16},
    {1032, "R_AARCH64_IRELATIVE", 8},
});

}  // namespace

const Abi kAArch64Abi{
    .instruction_set = InstructionSet::AArch64,
    .machine = 183,
    .relocations = kAArch64Relocations,
    .largest_page = 65536,
    .section_types = {0x70000003},  // ATTRIBUTES
    .section_flags = {},
    .dynamic_tags = {0x70000001, 0x70000003, 0x70000005},  // BTI_PLT, PAC_PLT, VARIANT_PCS
    .patches_code = true};

}  // namespace fieldforge::checker::object
