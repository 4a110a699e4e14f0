// Benchmark results as text.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "generator/bench/results.hpp"

namespace fieldforge::bench {

// Both give "-" for what is not known.
std::string figure(std::optional<double> number, int decimals, const char* unit = "");
std::string milliseconds(std::optional<double> seconds);

// The columns of the summary that follow the function's name. A heading has two lines.
std::vector<std::pair<std::string, std::string>> summary_headings(
    const std::vector<Standing>& standings);
std::vector<std::string> summary_cells(const Race& race, const std::vector<Standing>& standings,
                                       const char* times);

// One line for each function, and then the totals.
std::string summary_table(const Results& results);

// One line for each entrant, and then the summary.
std::string full_table(const Results& results);

}  // namespace fieldforge::bench
