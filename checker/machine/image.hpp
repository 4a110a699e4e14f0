// The bytes of a file as they will lie in memory, and where a function starts among them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "checker/instruction_set.hpp"

namespace fieldforge::checker {

struct Location {
  std::size_t section = 0;
  std::uint64_t offset = 0;

  bool operator==(const Location&) const = default;
};

// Bytes that a linker or loader may change.
struct Relocation {
  static constexpr unsigned kWidest = 32;

  std::uint64_t bytes = 0;
  // If they lead to a fixed place in a section: that place. On x86-64 they are then a 32-bit
  // distance from their own; on AArch64, an instruction whose one immediate the linker fills.
  std::optional<Location> target;
  std::string cause;  // for refusing them in any other use
  // They are, or lie in, an instruction that gets the target's address from the GOT. A linker may
  // put another with the same effect in its place.
  bool is_through_got = false;
};

// Bytes that keep their distances from each other.
struct Section {
  std::string name;                    // such as "the section `.text`"
  std::optional<std::string> refusal;  // why none of them may be run or read
  std::span<const std::uint8_t> bytes;
  bool executable = false;
  std::uint64_t alignment = 1;  // of its first byte
  // In a linked file, sections keep their distances too.
  std::optional<std::uint64_t> address;
  std::map<std::uint64_t, Relocation> relocations;  // by the offset of the first byte
  // From each of these offsets to the next: whether a linker may take the bytes for instructions,
  // and replace some with others to the same effect.
  std::map<std::uint64_t, bool> may_be_patched;
  // So many bytes are variables, and can be read whatever they hold. They have a refusal too.
  std::uint64_t variable_bytes = 0;
  // If it only stands for what another file defines: under this name.
  std::string symbol;

  // The objection ends a sentence that starts with the name. The first one stays.
  void refuse(const std::string& objection);
  void add(std::uint64_t offset, const Relocation& relocation);
  // The offsets of the relocations that touch these bytes.
  [[nodiscard]] std::vector<std::uint64_t> relocated(std::uint64_t offset, unsigned count) const;
  // Why these bytes may be others when the code runs, or nothing if they are sure to be the same.
  [[nodiscard]] std::optional<std::string> doubt(std::uint64_t offset, unsigned count) const;
  // The same for bytes that are read and not run.
  [[nodiscard]] std::optional<std::string> doubt_as_data(std::uint64_t offset,
                                                         unsigned count) const;
};

// It borrows the file's bytes.
struct Image {
  std::vector<Section> sections;
  Location entry;
  InstructionSet instruction_set = InstructionSet::X86_64;

  // The section and offset of what lies `offset` bytes from the start of a section.
  [[nodiscard]] Location resolve(Location location) const;
  // The same among variables, or nothing unless all these bytes are.
  [[nodiscard]] std::optional<Location> variable_at(Location location, unsigned count) const;
};

Image image_of_code(std::span<const std::uint8_t> code,
                    InstructionSet instruction_set = InstructionSet::X86_64);

// The function that callers of NAME or NAME@VERSION get from an ELF object, archive, shared library
// or executable; object/ reads those. What a linker or loader may change is marked with the cause,
// and stops only a proof that needs it. Throws BadObject for a malformed file or no such function.
Image image_of_symbol(std::span<const std::uint8_t> file, const std::string& symbol);

}  // namespace fieldforge::checker
