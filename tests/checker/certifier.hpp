// Meson names the checker that is proved in Coq to the tests, if it was built.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <utility>

#include "generator/emit/proofs/certifier.hpp"
#include "generator/emit/proofs/claim.hpp"

namespace fieldforge::test {

inline bool has_certifier() { return std::getenv("FIELDFORGE_CERTIFY") != nullptr; }

inline emit::Claim claim_on(std::vector<std::uint8_t> bytes, const spec::Contract& contract,
                            checker::InstructionSet set = checker::InstructionSet::X86_64) {
  constexpr std::size_t kAmpleStack = 1 << 14;
  return {{set, std::move(bytes)}, kAmpleStack, &contract};
}

// For each claim. Without the certifier, none is.
inline std::vector<bool> are_certified(std::span<const emit::Claim> claims) {
  std::vector<bool> certified(claims.size());
  if (!has_certifier()) return certified;
  const auto objections = emit::Certifier().objections(claims);
  for (std::size_t i = 0; i < claims.size(); ++i) certified[i] = !objections[i];
  return certified;
}

// "certified", or why not.
inline std::string answer_to(const emit::Claim& claim) {
  return emit::Certifier().objections({&claim, 1}).front().value_or("certified");
}

}  // namespace fieldforge::test
