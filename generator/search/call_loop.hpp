// The machine code that calls a function many times between two readings of the clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace fieldforge::search {

// Calls `function` `calls` times and returns the ticks that it took.
using CallLoop = std::uint64_t (*)(const void* function, std::size_t calls);

// A CallLoop that passes these arguments.
std::vector<std::uint8_t> assemble_call_loop(const std::vector<std::uint64_t>& arguments);

// A function that takes kReferenceCycles on every x86-64 core with ADX, however wide.
std::vector<std::uint8_t> assemble_reference();
inline constexpr double kReferenceCycles = 300;

}  // namespace fieldforge::search
