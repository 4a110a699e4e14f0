// One HTML page that needs no other file, and runs no script.
#pragma once

#include <string>

#include "generator/bench/inputs.hpp"

namespace fieldforge::bench {

std::string report_page(const Inputs& inputs);

}  // namespace fieldforge::bench
