// The paths that `bench` and `report` take: generated folders, manifests, descriptions and results.
#pragma once

#include <filesystem>
#include <vector>

#include "generator/bench/generated.hpp"
#include "generator/bench/results.hpp"

namespace fieldforge::bench {

struct Inputs {
  std::vector<Generated> libraries;
  std::vector<Results> results;  // of earlier benchmarks
};

// A description is generated into `scratch`, from stored tunings.
Inputs read_inputs(const std::vector<std::filesystem::path>& paths,
                   const std::filesystem::path& scratch);

}  // namespace fieldforge::bench
