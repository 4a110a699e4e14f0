// All that the object reader knows of x86-64. The numbers are those of its System V ABI.
#include "checker/object/abi.hpp"

#include <array>

namespace fieldforge::checker::object {
namespace {

constexpr auto kX86Relocations = std::to_array<RelocationType>({
    {0, "R_X86_64_NONE", 0},
    {1, "R_X86_64_64", 8},
    {2, "R_X86_64_PC32", 4, 0, RelocationType::Use::Distance},
    {3, "R_X86_64_GOT32", 4},
    {4, "R_X86_64_PLT32", 4, 0, RelocationType::Use::Branch},
    {6, "R_X86_64_GLOB_DAT", 8},
    {7, "R_X86_64_JUMP_SLOT", 8},
    {8, "R_X86_64_RELATIVE", 8},
    {9, "R_X86_64_GOTPCREL", 4, 3, RelocationType::Use::Slot},
    {10, "R_X86_64_32", 4},
    {11, "R_X86_64_32S", 4},
    {12, "R_X86_64_16", 2},
    {13, "R_X86_64_PC16", 2},
    {14, "R_X86_64_8", 1},
    {15, "R_X86_64_PC8", 1},
    {16, "R_X86_64_DTPMOD64", 8},
    {17, "R_X86_64_DTPOFF64", 8},
    {18, "R_X86_64_TPOFF64", 8},
    {19, "R_X86_64_TLSGD", 19, 4, RelocationType::Use::TakesNext, 12},
    {20, "R_X86_64_TLSLD", 19, 3, RelocationType::Use::TakesNext, 10},
    {21, "R_X86_64_DTPOFF32", 4},
    {22, "R_X86_64_GOTTPOFF", 4, 3},
    {23, "R_X86_64_TPOFF32", 4},
    {24, "R_X86_64_PC64", 8},
    {25, "R_X86_64_GOTOFF64", 8},
    {26, "R_X86_64_GOTPC32", 4},
    {27, "R_X86_64_GOT64", 8},
    {28, "R_X86_64_GOTPCREL64", 8},
    {29, "R_X86_64_GOTPC64", 8},
    {30, "R_X86_64_GOTPLT64", 8},
    {31, "R_X86_64_PLTOFF64", 8},
    {32, "R_X86_64_SIZE32", 4},
    {33, "R_X86_64_SIZE64", 8},
    {34, "R_X86_64_GOTPC32_TLSDESC", 4, 3},
    {35, "R_X86_64_TLSDESC_CALL", 3},
    {36, "R_X86_64_TLSDESC", 16},
    {37, "R_X86_64_IRELATIVE", 8},
    {41, "R_X86_64_GOTPCRELX", 4, 2},
    {42, "R_X86_64_REX_GOTPCRELX", 4, 3, RelocationType::Use::Slot},
});

}  // namespace

const Abi kX86Abi{.instruction_set = InstructionSet::X86_64,
                  .machine = 62,
                  .relocations = kX86Relocations,
                  .largest_page = 4096,
                  .section_types = {0x70000001},  // UNWIND
                  .section_flags = {0x10000000},  // LARGE
                  .dynamic_tags = {}};

}  // namespace fieldforge::checker::object
