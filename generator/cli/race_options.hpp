// What `bench` and `report` share: the options that set up a race, and its warnings.
#pragma once

#include <vector>

#include "generator/bench/benchmark.hpp"
#include "generator/cli/command.hpp"

namespace fieldforge::cli {

void declare_race_options(Command& command, bench::Options& options);

// Runs the benchmark, and warns of each entrant that breaks the contract.
bench::Results race_and_warn(const std::vector<bench::Generated>& libraries,
                             const bench::Options& options);

}  // namespace fieldforge::cli
