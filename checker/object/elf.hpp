// The tables of a 64-bit little-endian ELF file, as they stand. Nothing is judged here.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "checker/object/abi.hpp"
#include "checker/object/bytes.hpp"

namespace fieldforge::checker::object {

// The numbers of the System V ABI. <elf.h> has them too, but not on every host.
inline constexpr std::uint64_t kRelocatableFile = 1;
inline constexpr std::uint64_t kProgramBits = 1, kSymbolTable = 2, kRela = 4, kGroup = 17;
inline constexpr std::uint64_t kAllocated = 2, kExecutable = 4, kMerge = 0x10, kStrings = 0x20;
inline constexpr std::uint64_t kLocal = 0, kWeak = 2, kDefaultVisibility = 0;
inline constexpr std::uint64_t kNoType = 0, kDataSymbol = 1, kFunction = 2, kSectionSymbol = 3,
                               kFileSymbol = 4;
inline constexpr std::uint64_t kUndefined = 0, kFirstReservedSection = 0xff00;
inline constexpr std::uint64_t kEntryBytes = 24;  // of a symbol, and of a relocation

struct SectionHeader {
  std::string_view name;
  std::uint64_t type = 0, flags = 0, offset = 0, size = 0, link = 0, info = 0;
  std::uint64_t alignment = 0, entry_size = 0;
};

struct Symbol {
  std::string_view name;
  std::string_view version;
  bool is_default_version = true;  // so that a reference to the bare name reaches it
  std::uint64_t type = 0, binding = 0, visibility = 0, section = 0, value = 0, size = 0;

  // From NAME, NAME@VERSION or NAME@@VERSION.
  static Symbol spelled(std::string_view spelling);
  [[nodiscard]] std::string spelling() const;
  [[nodiscard]] bool answers_to(const Symbol& wanted) const;
  [[nodiscard]] bool is_exported() const { return binding != kLocal && section != kUndefined; }
};

struct RelocationEntry {
  std::uint64_t offset = 0, type = 0, symbol = 0, addend = 0;
};

bool is_elf(FileBytes bytes);
std::vector<Symbol> symbols_in(FileBytes table, FileBytes names);
std::vector<RelocationEntry> relocations_in(FileBytes table);

// It borrows the file's bytes.
struct ElfFile {
  explicit ElfFile(FileBytes file);

  [[nodiscard]] bool is_linked() const { return type != kRelocatableFile; }
  [[nodiscard]] const SectionHeader& section(std::uint64_t index) const;
  [[nodiscard]] FileBytes content(const SectionHeader& of) const;

  FileBytes bytes;
  const Abi& abi;
  std::uint64_t type = 0;
  std::vector<SectionHeader> sections;
  std::vector<Symbol> symbols;  // those for the linker; the loader has its own
};

}  // namespace fieldforge::checker::object
