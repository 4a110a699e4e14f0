// The system assembler for x86-64 ELF, on whatever machine the generator runs.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace fieldforge::emit {

// The object file made from a .S or .s file, or by NASM from a .asm or .nasm file. The driver is
// $FIELDFORGE_CC, or else the first of the usual ones that targets x86-64 ELF. Throws BadInput,
// with the assembler's own message.
std::vector<std::uint8_t> assemble(const std::filesystem::path& source,
                                   const std::vector<std::string>& flags = {});

}  // namespace fieldforge::emit
