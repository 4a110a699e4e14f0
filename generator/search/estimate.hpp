// What code costs by counting alone. It is free of noise, but blind to latency and to the CPU.
#pragma once

#include "generator/x86/instruction.hpp"

namespace fieldforge::search {

// In tenths of a simple arithmetic instruction.
int estimate(const x86::Code& code);

}  // namespace fieldforge::search
