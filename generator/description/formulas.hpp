// The keys `constants` and `formulas`.
#pragma once

#include <vector>

#include "generator/description/yaml.hpp"
#include "generator/fused/graph.hpp"

namespace fieldforge::description {

std::vector<fused::Definition> read_formulas(const YamlNode& root, const mpz_class& prime);

}  // namespace fieldforge::description
