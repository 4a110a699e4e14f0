// The last stage's move: finished instructions trade places within their dependencies.
#pragma once

#include "generator/search/random.hpp"
#include "generator/x86/instruction.hpp"

namespace fieldforge::search {

// Moves one short run of instructions past its neighbours. False if the run that it drew is stuck.
bool reorder(x86::Code& code, Random& random);

}  // namespace fieldforge::search
