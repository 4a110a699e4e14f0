// Who races whom: the chosen functions, each with its entrants, built and ready to load.
#pragma once

#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "generator/bench/benchmark.hpp"
#include "generator/bench/module.hpp"

namespace fieldforge::bench {

struct Runner {
  Entrant entrant;
  const Module* module = nullptr;
  std::string symbol;
};

struct Heat {
  const Generated* library = nullptr;
  const GeneratedFunction* function = nullptr;
  std::vector<Runner> runners;  // ours first
};

struct Lineup {
  std::deque<Module> modules;
  std::vector<Heat> heats;
};

Lineup line_up(const std::vector<Generated>& libraries, const Options& options,
               const std::filesystem::path& scratch);

}  // namespace fieldforge::bench
