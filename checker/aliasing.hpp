// The ways in which a contract lets its arguments be the same array.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "checker/machine/arrays.hpp"

namespace fieldforge::checker {

inline constexpr std::size_t kMostAliasings = 256;

// Those that join a pair with a hazard, and so need a proof of their own. Nothing if there are too
// many to prove.
std::optional<std::vector<Aliasing>> hazardous_aliasings(const spec::Contract& contract,
                                                         const std::set<ArgumentPair>& hazards);

// Such as "out = a".
std::string name_of(const Aliasing& aliasing, const spec::Contract& contract);

}  // namespace fieldforge::checker
