// Instructions as bytes, through Xbyak.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "generator/x86/instruction.hpp"

namespace fieldforge::x86 {

inline constexpr std::size_t kLongestInstruction = 15;

// Returns the bytes written. Throws std::invalid_argument for operands that have no encoding.
std::size_t encode_into(const Code& code, std::span<std::uint8_t> buffer);
std::vector<std::uint8_t> encode(const Code& code);

}  // namespace fieldforge::x86
