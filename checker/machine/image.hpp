// The bytes of a file as they will lie in memory, and where a function starts among them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fieldforge::checker {

struct Location {
  std::size_t section = 0;
  std::uint64_t offset = 0;
};

// Bytes that the linker will fill in.
struct Relocation {
  static constexpr unsigned kWidest = 16;

  unsigned bytes = kWidest;
  // If they are a 32-bit distance from their own place to a fixed place in this file: that place.
  std::optional<Location> target;
};

struct Section {
  std::span<const std::uint8_t> bytes;  // empty unless it is loaded and read-only
  bool executable = false;
  std::uint64_t alignment = 1;  // of its first byte
  // In a linked file, sections keep their distances.
  std::optional<std::uint64_t> address;
  std::map<std::uint64_t, Relocation> relocations;  // by offset

  // The offsets of the relocations that touch these bytes.
  [[nodiscard]] std::vector<std::uint64_t> relocated(std::uint64_t offset, unsigned count) const;
};

// It borrows the file's bytes.
struct Image {
  std::vector<Section> sections;
  Location entry;

  // The section and offset of what lies `offset` bytes from the start of a section.
  [[nodiscard]] Location resolve(Location location) const;
};

Image image_of_code(std::span<const std::uint8_t> code);

// From an x86-64 ELF object, shared library or executable, or an archive of objects.
// Throws BadObject.
Image image_of_symbol(std::span<const std::uint8_t> file, const std::string& symbol);

}  // namespace fieldforge::checker
