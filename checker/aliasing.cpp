#include "checker/aliasing.hpp"

#include <algorithm>

namespace fieldforge::checker {

std::optional<std::vector<Aliasing>> hazardous_aliasings(const spec::Contract& contract,
                                                         const std::set<ArgumentPair>& hazards) {
  std::set<ArgumentPair> allowed;
  for (const auto& [one, other] : contract.may_coincide) allowed.insert(std::minmax(one, other));
  const auto is_allowed = [&](const ArgumentPair& pair) { return allowed.contains(pair); };
  if (std::ranges::none_of(hazards, is_allowed)) return std::vector<Aliasing>{};

  std::vector<Aliasing> all{all_disjoint(contract)};
  for (std::size_t next = 1; next < contract.arguments.size(); ++next) {
    for (const Aliasing& known : std::vector(all)) {
      for (std::size_t first = 0; first < next; ++first) {
        bool may_join = known[first] == first;
        for (std::size_t member = first; member < next; ++member) {
          may_join = may_join && (known[member] != first || is_allowed({member, next}));
        }
        if (may_join) all.emplace_back(known)[next] = first;
      }
      if (all.size() > kMostAliasings) return std::nullopt;
    }
  }
  std::erase_if(all, [&](const Aliasing& aliasing) {
    return std::ranges::none_of(hazards, [&](const ArgumentPair& pair) {
      return aliasing[pair.first] == aliasing[pair.second];
    });
  });
  return all;
}

std::string name_of(const Aliasing& aliasing, const spec::Contract& contract) {
  std::string name;
  for (std::size_t first = 0; first < aliasing.size(); ++first) {
    if (std::ranges::count(aliasing, first) < 2) continue;
    name += (name.empty() ? "" : " and ") + contract.arguments[first].name;
    for (std::size_t other = first + 1; other < aliasing.size(); ++other) {
      if (aliasing[other] == first) name += " = " + contract.arguments[other].name;
    }
  }
  return name;
}

}  // namespace fieldforge::checker
