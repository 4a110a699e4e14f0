#include "checker/object/elf.hpp"

#include <fmt/format.h>

#include "checker/checker.hpp"

namespace fieldforge::checker::object {
namespace {

constexpr std::uint64_t kLittleEndian64 = 0x0102;
constexpr std::uint64_t kSectionHeaderBytes = 64, kEscapeIndex = 0xffff;

std::vector<SectionHeader> section_headers(FileBytes file) {
  const std::uint64_t start = little_endian(file, 40, 8);
  if (start == 0) return {};
  need(little_endian(file, 58, 2) == kSectionHeaderBytes, "the size of a section header");
  const auto field = [&](std::uint64_t index, unsigned offset, unsigned bytes) {
    return little_endian(slice(file, start + index * kSectionHeaderBytes, kSectionHeaderBytes),
                         offset, bytes);
  };
  // Numbers too large for the file's header are in the first section's.
  std::uint64_t count = little_endian(file, 60, 2);
  if (count == 0) count = field(0, 32, 8);
  std::uint64_t names = little_endian(file, 62, 2);
  if (names == kEscapeIndex) names = field(0, 40, 4);
  std::vector<SectionHeader> headers;
  for (std::uint64_t i = 0; i < count; ++i) {
    need(names < count, "the sections have no names");
    const FileBytes name_table = slice(file, field(names, 24, 8), field(names, 32, 8));
    headers.push_back({string_at(name_table, field(i, 0, 4)), field(i, 4, 4), field(i, 8, 8),
                       field(i, 24, 8), field(i, 32, 8), field(i, 40, 4), field(i, 44, 4),
                       field(i, 48, 8), field(i, 56, 8)});
  }
  return headers;
}

// ILP32 has the class of 32 bits. Flags would mark another variant of the ABI, such as Morello's.
const Abi& abi_of(FileBytes file) {
  for (const Abi* abi : {&kX86Abi, &kAArch64Abi}) {
    if (little_endian(file, 4, 2) == kLittleEndian64 &&
        little_endian(file, 18, 2) == abi->machine && little_endian(file, 48, 4) == 0) {
      return *abi;
    }
  }
  throw BadObject("an ELF file, but not for x86-64 or AArch64, little-endian with 64-bit pointers");
}

}  // namespace

Symbol Symbol::spelled(std::string_view spelling) {
  Symbol symbol;
  symbol.name = spelling.substr(0, spelling.find('@'));
  const std::string_view suffix = spelling.substr(symbol.name.size());
  if (suffix.empty()) return symbol;
  symbol.is_default_version = suffix.starts_with("@@") && suffix.size() > 2;
  symbol.version = suffix.substr(symbol.is_default_version ? 2 : 1);
  return symbol;
}

std::string Symbol::spelling() const {
  if (version.empty() && is_default_version) return std::string(name);
  return fmt::format("{}{}{}", name, is_default_version ? "@@" : "@", version);
}

bool Symbol::answers_to(const Symbol& wanted) const {
  return name == wanted.name && (wanted.version.empty() || version == wanted.version) &&
         type != kSectionSymbol && type != kFileSymbol;
}

bool is_elf(FileBytes bytes) { return as_text(bytes).starts_with("\177ELF"); }

std::vector<Symbol> symbols_in(FileBytes table, FileBytes names) {
  std::vector<Symbol> symbols;
  for (std::uint64_t at = 0; at < table.size(); at += kEntryBytes) {
    const FileBytes entry = slice(table, at, kEntryBytes);
    Symbol symbol = Symbol::spelled(string_at(names, little_endian(entry, 0, 4)));
    symbol.type = entry[4] & 15U;
    symbol.binding = entry[4] >> 4U;
    symbol.visibility = entry[5];
    symbol.section = little_endian(entry, 6, 2);
    symbol.value = little_endian(entry, 8, 8);
    symbol.size = little_endian(entry, 16, 8);
    symbols.push_back(symbol);
  }
  return symbols;
}

std::vector<RelocationEntry> relocations_in(FileBytes table) {
  std::vector<RelocationEntry> entries;
  for (std::uint64_t at = 0; at < table.size(); at += kEntryBytes) {
    entries.push_back({little_endian(table, at, 8), little_endian(table, at + 8, 4),
                       little_endian(table, at + 12, 4), little_endian(table, at + 16, 8)});
  }
  return entries;
}

ElfFile::ElfFile(FileBytes file)
    : bytes(file), abi(abi_of(file)), type(little_endian(file, 16, 2)) {
  sections = section_headers(file);
  for (const SectionHeader& table : sections) {
    if (table.type != kSymbolTable) continue;
    need(symbols.empty(), "it has two symbol tables");
    need(table.entry_size == kEntryBytes, "the size of a symbol");
    symbols = symbols_in(content(table), content(section(table.link)));
    // Linkers tell a local symbol by its position.
    for (std::size_t i = 0; !is_linked() && i < symbols.size(); ++i) {
      need((symbols[i].binding == kLocal) == (i < table.info),
           "local and global symbols are mixed");
      need(symbols[i].type != kSectionSymbol || i < table.info, "a section's symbol is global");
    }
  }
}

const SectionHeader& ElfFile::section(std::uint64_t index) const {
  if (index >= sections.size()) throw BadObject(fmt::format("malformed: no section {}", index));
  return sections[index];
}

FileBytes ElfFile::content(const SectionHeader& of) const {
  return slice(bytes, of.offset, of.size);
}

}  // namespace fieldforge::checker::object
