// What the checker's random tests share.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <random>

namespace fieldforge::test {

// Set FIELDFORGE_TEST_SEED to explore further.
inline std::uint64_t test_seed() {
  const char* text = std::getenv("FIELDFORGE_TEST_SEED");
  return text == nullptr ? 1 : std::strtoull(text, nullptr, 10);
}

// Often next to zero, to a power of two, or to the top of a byte, a halfword or a word.
inline std::uint64_t edgy_word(std::mt19937_64& random) {
  const std::uint64_t nudge = random() % 3 - 1;
  switch (random() % 6) {
    case 0: return nudge;
    case 1: return (std::uint64_t{1} << random() % 64) + nudge;
    case 2: return (std::uint64_t{1} << ((8 << random() % 4) - 1)) + nudge;
    case 3: return -(std::uint64_t{1} << random() % 64);
    default: return random();
  }
}

}  // namespace fieldforge::test
