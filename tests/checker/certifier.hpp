// Meson names the checker that is proved in Coq to the tests, if it was built.
#pragma once

#include <cstddef>
#include <cstdlib>

namespace fieldforge::test {

inline constexpr std::size_t kAmpleStack = 4096;

inline bool has_certifier() { return std::getenv("FIELDFORGE_CERTIFY") != nullptr; }

}  // namespace fieldforge::test
