// The function's own stack, and what its caller passed above it.
//
// A caller aligns the stack to 16 bytes only, so an address that the code rounds down to a multiple
// of 64 lies at one of four distances from the entry's stack pointer. The stack is therefore kept
// once for each of these phases. An access must be allowed in all of them, and a byte that is
// loaded is undefined unless they agree on it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "checker/machine/trace.hpp"

namespace fieldforge::checker {

struct StackRules {
  std::string_view pointer;      // the register's name
  std::int64_t red_zone;         // bytes below it that may be used
  std::uint64_t pushed_by_call;  // on to a stack that was aligned to 16
};

// Every address is of the kind Stack. Throws a Fault for what is forbidden or not modelled.
class Stack {
 public:
  static constexpr std::size_t kMostBytes = 1 << 16;

  explicit Stack(StackRules rules) : rules_(rules) {}

  // The caller's next bytes above the stack pointer, which may be read but not written.
  void pass(const Bytes& bytes);
  // To any datum.
  void move_pointer(const Datum& pointer);
  [[nodiscard]] bool is_restored() const { return top_ == Distances{}; }

  // Undefined unless the alignment is a power of two up to 64.
  Datum rounded_down(const Datum& address, std::uint64_t alignment);
  [[nodiscard]] bool is_aligned(const Datum& address, std::uint64_t alignment) const;
  // Whether it lies between the bottom of the red zone and the stack pointer on entry.
  [[nodiscard]] bool is_own(const Datum& address) const;

  Bytes load(const Datum& address, std::size_t count);
  void store(const Datum& address, const Bytes& bytes);

  // The most in any phase.
  [[nodiscard]] std::size_t bytes_used() const { return static_cast<std::size_t>(-lowest_); }
  [[nodiscard]] std::size_t red_zone_used() const { return static_cast<std::size_t>(red_zone_); }

 private:
  static constexpr std::size_t kPhases = 4;
  static constexpr std::uint64_t kCallersAlignment = 16;
  static constexpr std::uint64_t kMostAlignment = kPhases * kCallersAlignment;
  using Distances = std::array<std::int64_t, kPhases>;  // from the stack pointer on entry

  [[nodiscard]] Distances distances_of(const Datum& address) const;
  [[nodiscard]] std::uint64_t excess(const Datum& address, std::size_t phase,
                                     std::uint64_t alignment) const;
  Distances touch(const Datum& address, std::size_t count, std::size_t end);
  Byte& at(std::size_t phase, std::int64_t distance);

  StackRules rules_;
  Bytes passed_;                                  // from distance 0 upwards
  std::array<Bytes, kPhases> own_;                // from distance -1 downwards
  std::vector<Distances> paddings_{Distances{}};  // what an address's `id` adds to its offset
  Distances top_{};
  std::int64_t lowest_ = 0;
  std::int64_t red_zone_ = 0;
};

}  // namespace fieldforge::checker
