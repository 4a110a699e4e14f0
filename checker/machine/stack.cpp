#include "checker/machine/stack.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/machine/fault.hpp"

namespace fieldforge::checker {

void Stack::pass(const Bytes& bytes) { passed_.insert(passed_.end(), bytes.begin(), bytes.end()); }

Stack::Distances Stack::distances_of(const Datum& address) const {
  Distances distances = paddings_.at(address.id);
  for (std::int64_t& distance : distances) {
    distance = static_cast<std::int64_t>(static_cast<std::uint64_t>(distance) + address.offset);
  }
  return distances;
}

void Stack::move_pointer(const Datum& pointer) {
  if (pointer.kind != Datum::Kind::Stack) {
    throw unmodelled(fmt::format("an {} that is no fixed distance from its first", rules_.pointer));
  }
  const Distances top = distances_of(pointer);
  if (std::ranges::max(top) > 0) {
    throw Fault{
        Property::CallingConvention,
        fmt::format("{} rises above {}", rules_.pointer,
                    rules_.pushed_by_call != 0 ? "the return address" : "its value on entry")};
  }
  lowest_ = std::min(lowest_, std::ranges::min(top));
  if (lowest_ < -std::int64_t{kMostBytes})
    throw unmodelled(fmt::format("more than {} bytes of stack", kMostBytes));
  // A signal handler may run at any time, and overwrites what lies below the stack pointer.
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    if (top[phase] > top_[phase]) own_[phase].resize(static_cast<std::size_t>(-top[phase]));
  }
  top_ = top;
}

// The address modulo the alignment.
std::uint64_t Stack::excess(const Datum& address, std::size_t phase,
                            std::uint64_t alignment) const {
  const std::uint64_t on_entry = kCallersAlignment * phase - rules_.pushed_by_call;
  return (on_entry + static_cast<std::uint64_t>(distances_of(address)[phase])) % alignment;
}

Datum Stack::rounded_down(const Datum& address, std::uint64_t alignment) {
  if (alignment == 0 || kMostAlignment % alignment != 0) return {};
  // Phase 0's share goes into the offset, so that equal addresses are equal data.
  const std::uint64_t shared = excess(address, 0, alignment);
  Distances padding = paddings_.at(address.id);
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    padding[phase] += static_cast<std::int64_t>(shared - excess(address, phase, alignment));
  }
  const auto id =
      static_cast<std::uint32_t>(std::ranges::find(paddings_, padding) - paddings_.begin());
  if (id == paddings_.size()) paddings_.push_back(padding);
  return {Datum::Kind::Stack, id, address.offset - shared};
}

bool Stack::is_aligned(const Datum& address, std::uint64_t alignment) const {
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    if (excess(address, phase, alignment) != 0) return false;
  }
  return kMostAlignment % alignment == 0;
}

bool Stack::is_own(const Datum& address) const {
  return std::ranges::equal(distances_of(address), top_, [&](std::int64_t at, std::int64_t top) {
    return top - rules_.red_zone <= at && at <= 0;
  });
}

Stack::Distances Stack::touch(const Datum& address, std::size_t count, std::size_t end) {
  const Distances start = distances_of(address);
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    if (start[phase] < top_[phase] - rules_.red_zone ||
        start[phase] > static_cast<std::int64_t>(end - count)) {
      throw Fault{Property::MemorySafety, "the address is outside the function's own stack"};
    }
    red_zone_ = std::max(red_zone_, top_[phase] - start[phase]);
  }
  return start;
}

Byte& Stack::at(std::size_t phase, std::int64_t distance) {
  if (distance >= 0) return passed_[static_cast<std::size_t>(distance)];
  const auto depth = static_cast<std::size_t>(-distance);
  if (own_[phase].size() < depth) own_[phase].resize(depth);
  return own_[phase][depth - 1];
}

Bytes Stack::load(const Datum& address, std::size_t count) {
  Distances next = touch(address, count, passed_.size());
  Bytes bytes(count);
  for (Byte& byte : bytes) {
    byte = at(0, next[0]++);
    for (std::size_t phase = 1; phase < kPhases; ++phase) {
      const Byte& other = at(phase, next[phase]++);
      if (other != byte) byte = {{}, 0, true};
    }
  }
  return bytes;
}

void Stack::store(const Datum& address, const Bytes& bytes) {
  Distances next = touch(address, bytes.size(), 0);
  for (std::size_t phase = 0; phase < kPhases; ++phase) {
    for (const Byte& byte : bytes) at(phase, next[phase]++) = byte;
  }
}

}  // namespace fieldforge::checker
