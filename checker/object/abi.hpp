// What the object reader must know of one processor's supplement to the ELF format.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "checker/instruction_set.hpp"

namespace fieldforge::checker::object {

struct RelocationType {
  enum class Use : std::uint8_t {
    Unknown,    // what it writes is not modelled
    Distance,   // to the symbol; no shared library can be linked from it if that may be replaced
    Branch,     // the same, or else to a stub that looks the symbol up
    Address,    // a part of the symbol's address, or its distance
    Slot,       // the same for the entry of the GOT that holds the symbol's address
    TakesNext,  // not modelled, and a linker may drop the table's next entry
  };

  std::uint64_t number;
  std::string_view name;
  unsigned bytes;       // that may change, from its place on
  unsigned before = 0;  // and before it: linkers relax the instruction or the whole sequence
  Use use = Use::Unknown;
  unsigned short_form = 0;  // the bytes of a TLS sequence in the small code model
  // It is followed only if the four bytes at its place are this, but for the free bits. The field
  // that it fills must be zero, because linkers differ on whether to add what is there.
  std::uint32_t expected = 0, free_bits = 0;

  [[nodiscard]] bool names_a_place() const { return use != Use::Unknown && use != Use::TakesNext; }

  // In a section of this size. lld relaxes no plain GOTPCREL, which may open a section of data, and
  // no long form of a TLS sequence. The other linkers check the bounds before they do.
  [[nodiscard]] bool stays_inside(std::uint64_t offset, std::uint64_t size) const {
    const unsigned after = short_form != 0 ? short_form : bytes;
    return (offset >= before || name == "R_X86_64_GOTPCREL") && offset <= size &&
           after <= size - offset;
  }
};

struct Abi {
  InstructionSet instruction_set;
  std::uint64_t machine;
  std::span<const RelocationType> relocations;
  std::uint64_t largest_page;
  // Its own numbers that are as harmless as those on the lists of allowed.cpp.
  std::vector<std::uint64_t> section_types, section_flags, dynamic_tags;
  // Whether linkers search code for a processor's errata, and patch it with no relocation.
  bool patches_code = false;

  // Null for any other type: there is no telling which bytes that changes.
  [[nodiscard]] const RelocationType* relocation_type(std::uint64_t number) const {
    const auto found = std::ranges::find(relocations, number, &RelocationType::number);
    return found == relocations.end() ? nullptr : &*found;
  }
};

// Each is defined in its instruction set's folder.
extern const Abi kX86Abi, kAArch64Abi;

}  // namespace fieldforge::checker::object
