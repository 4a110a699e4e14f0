#include "checker/object/unlinked.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>

#include "checker/object/allowed.hpp"

namespace fieldforge::checker::object {
namespace {

using Use = RelocationType::Use;

constexpr std::uint64_t kWritable = 1, kGlobal = 1, kCommon = 0xfff2;
// Its size is not known, and flags lie near its start.
constexpr std::uint64_t kMostBytesOfForeignVariable = 256;

bool is_defined(const Symbol& symbol) {
  return symbol.section != kUndefined && symbol.section != kCommon;
}

bool is_zero(FileBytes bytes) {
  return std::ranges::all_of(bytes, [](std::uint8_t byte) { return byte == 0; });
}

class UnlinkedImage {
 public:
  explicit UnlinkedImage(const ElfFile& file) : file_(file) {
    for (const Symbol& symbol : file.symbols) {
      if (symbol.binding != kLocal) ++namesakes_[symbol.name];
    }
    for (const SectionHeader& header : file.sections) add_section(header);
    if (file.abi.patches_code) read_mapping_symbols();
    for (const SectionHeader& header : file.sections) {
      if (header.type == kGroup) refuse_comdat_members(file.content(header));
    }
    for (std::size_t i = 0; i < file.sections.size(); ++i) {
      if (file.sections[i].type == kRela) judge_table(i);
    }
    for (const SectionHeader& header : file.sections) {
      if (header.type == kRela && !image.sections[header.info].refusal) add_relocations(header);
    }
  }

  Image image;

 private:
  void refuse(std::uint64_t index, const std::string& objection) {
    static_cast<void>(file_.section(index));
    image.sections[index].refuse(objection);
    image.sections[index].variable_bytes = 0;
  }

  void add_section(const SectionHeader& header) {
    Section& section = image.sections.emplace_back();
    section.name = "the section " + in_quotes(header.name);
    section.executable = (header.flags & kExecutable) != 0;
    // Linkers rearrange some sections with other reserved names.
    const std::string_view stem = header.name.substr(0, header.name.find('.', 1));
    if (header.flags == (kAllocated | kWritable) && (stem == ".data" || stem == ".bss"))
      section.variable_bytes = header.size;
    if (const Objection objection = objection_to_content(header, file_.abi))
      return section.refuse(*objection);
    section.bytes = file_.content(header);
    section.alignment = std::max<std::uint64_t>(header.alignment, 1);
    need(std::has_single_bit(section.alignment), "an alignment is no power of two");
    if ((header.flags & kMerge) != 0 &&
        (header.entry_size == 0 || header.size % header.entry_size != 0)) {
      section.refuse("has the flag SHF_MERGE, but is not made of whole entries");
    }
  }

  // Linkers take what follows `$x` for code, and what follows `$d` for data. In doubt, it is code.
  void read_mapping_symbols() {
    // One with the index SHN_XINDEX may be in any section.
    const bool are_all_placed = std::ranges::none_of(file_.symbols, [](const Symbol& symbol) {
      return symbol.section >= kFirstReservedSection &&
             (symbol.name.starts_with("$x") || symbol.name.starts_with("$d"));
    });
    for (const Symbol& symbol : file_.symbols) {
      if (!are_all_placed || symbol.section >= image.sections.size() ||
          !image.sections[symbol.section].executable) {
        continue;
      }
      auto& may_be_patched = image.sections[symbol.section].may_be_patched;
      if (symbol.name.starts_with("$x")) may_be_patched[symbol.value] = true;
      if (symbol.binding == kLocal && symbol.type == kNoType && symbol.value % 4 == 0 &&
          (symbol.spelling() == "$d" || symbol.name.starts_with("$d."))) {
        may_be_patched.try_emplace(symbol.value, false);
      }
    }
    for (Section& section : image.sections)
      section.may_be_patched.try_emplace(0, section.executable);
  }

  // The list decides, not the members' flags. A group with no flags is only kept together.
  void refuse_comdat_members(FileBytes group) {
    if (little_endian(group, 0, 4) == 0) return;
    for (std::uint64_t at = 4; at < group.size(); at += 4) {
      const std::uint64_t member = little_endian(group, at, 4);
      refuse(member, "is in a COMDAT group: a linker may take another file's copy");
      comdat_members_.insert(member);
    }
  }

  void judge_table(std::size_t index) {
    const SectionHeader& table = file_.sections[index];
    Objection objection = objection_to_relocations(table, file_.abi);
    if (comdat_members_.contains(index)) objection = "is in a COMDAT group";
    if (!relocated_.insert(table.info).second) objection = "is not its only one";
    if ((file_.section(table.info).flags & kMerge) != 0) objection = "changes mergeable constants";
    if (objection) {
      refuse(table.info, fmt::format("has the relocation table {}, which {}", in_quotes(table.name),
                                     *objection));
    }
  }

  void add_relocations(const SectionHeader& table) {
    need(file_.section(table.link).type == kSymbolTable, "relocations have no symbol table");
    bool may_be_dropped = false;
    for (const RelocationEntry& entry : relocations_in(file_.content(table))) {
      const RelocationType& type =
          *file_.abi.relocation_type(entry.type);  // by require_plain_object
      need(entry.symbol < file_.symbols.size(), "a relocation has no symbol");
      add_relocation(entry, type, table.info, may_be_dropped);
      may_be_dropped = type.use == Use::TakesNext;
    }
  }

  void add_relocation(const RelocationEntry& entry, const RelocationType& type, std::size_t section,
                      bool may_be_dropped) {
    const Symbol& symbol = file_.symbols[entry.symbol];
    const std::string name =
        in_quotes(symbol.type == kSectionSymbol && symbol.section < file_.sections.size()
                      ? std::string(file_.sections[symbol.section].name)
                      : symbol.spelling());
    const std::uint64_t before = std::min<std::uint64_t>(type.before, entry.offset);
    Relocation relocation{
        before + type.bytes, std::nullopt,
        fmt::format("the linker supplies bytes here, by {} for {}", type.name, name)};
    if (type.names_a_place() && !may_be_dropped) {
      const bool is_plain =
          (little_endian(image.sections[section].bytes, entry.offset, type.bytes) &
           ~type.free_bits) == type.expected;
      const Objection objection = objection_to_target(symbol, type.use);
      relocation.is_through_got = type.use == Use::Slot;
      if (objection || relocation.is_through_got) {
        if (objection) relocation.cause += ", which " + *objection;
        // On x86-64, the addend makes up for the four bytes from the field to the instruction's
        // end.
        const bool picks_slot = entry.addend == (type.before != 0 ? -std::uint64_t{4} : 0);
        if (is_plain && type.use != Use::Branch && (type.use != Use::Slot || picks_slot) &&
            may_be_another_files_data(symbol))
          relocation.target = {stand_in_for(symbol, relocation.cause), entry.addend};
      } else if (!is_plain) {
        relocation.cause += type.expected == 0
                                ? ", and linkers differ on whether to add the bytes that are there"
                                : ", on another instruction than it is modelled for, or on an "
                                  "immediate that is not zero";
      } else {
        relocation.target = target_of(symbol, entry.addend);
      }
    }
    image.sections[section].add(entry.offset - before, relocation);
  }

  [[nodiscard]] Objection objection_to_target(const Symbol& symbol, Use use) const {
    if (auto objection = objection_to_symbol(symbol, false)) return objection;
    const bool is_code =
        (file_.section(symbol.section).flags & kExecutable) != 0 || symbol.type == kFunction;
    if (symbol.binding == kLocal) return std::nullopt;
    if (symbol.spelling() != symbol.name || namesakes_.at(symbol.name) > 1) {
      return "has versions or several definitions: a linker may choose another";
    }
    // A plain distance to such data is safe, because no shared library can be linked from it.
    if (symbol.visibility == kDefaultVisibility && (is_code || use == Use::Branch)) {
      return "is global with default visibility: a shared library reaches it through the PLT, "
             "which may lead elsewhere and changes registers. Make it local or hidden";
    }
    if (symbol.visibility == kDefaultVisibility && use != Use::Distance) {
      return "is global with default visibility, so another file's may replace it. Make it local "
             "or hidden";
    }
    return std::nullopt;
  }

  // It is not defined here, or it is a variable that another file's may replace.
  [[nodiscard]] bool may_be_another_files_data(const Symbol& symbol) const {
    if (symbol.binding != kGlobal || (symbol.type != kNoType && symbol.type != kDataSymbol) ||
        symbol.name.empty())
      return false;
    if (!is_defined(symbol)) return true;
    const std::uint64_t room =
        symbol.section < file_.sections.size() ? image.sections[symbol.section].variable_bytes : 0;
    return symbol.value < room && symbol.size <= room - symbol.value;
  }

  // A section of which nothing may be run, or read as a constant.
  std::size_t stand_in_for(const Symbol& symbol, const std::string& refusal) {
    const auto [entry, is_new] = stand_ins_.try_emplace(symbol.spelling(), image.sections.size());
    if (is_new) {
      Section& section = image.sections.emplace_back();
      if (!is_defined(symbol)) section.symbol = symbol.spelling();
      section.name = in_quotes(symbol.spelling());
      section.refusal = refusal;
      section.variable_bytes =
          symbol.section == kUndefined ? kMostBytesOfForeignVariable : symbol.size;
    }
    return entry->second;
  }

  Location target_of(const Symbol& symbol, std::uint64_t addend) {
    const SectionHeader& header = file_.sections[symbol.section];
    if ((header.flags & kMerge) == 0 || image.sections[symbol.section].refusal) {
      return {symbol.section, symbol.value + addend};
    }
    // A named symbol picks the entry, and the addend counts from wherever that goes. With the
    // section's own symbol, the sum picks it.
    const std::uint64_t pick = symbol.value + (symbol.type == kSectionSymbol ? addend : 0);
    const std::uint64_t start = pick - pick % header.entry_size;
    const auto [entry, is_new] = entries_.insert({{symbol.section, start}, image.sections.size()});
    if (is_new) image.sections.push_back(mergeable_entry(symbol.section, start));
    return {entry->second, symbol.value + addend - start};
  }

  [[nodiscard]] Section mergeable_entry(std::size_t index, std::uint64_t start) const {
    const SectionHeader& header = file_.sections[index];
    const Section& whole = image.sections[index];
    Section entry;
    entry.name = fmt::format(
        "the one entry that the code refers to in the mergeable section {}, whose entries a linker "
        "moves one by one",
        in_quotes(header.name));
    entry.alignment = std::gcd(whole.alignment, header.entry_size);
    // Of a string, only the rest stays together: it may become the tail of another.
    for (std::uint64_t at = start; at < header.size; at += header.entry_size) {
      if ((header.flags & kStrings) == 0 || is_zero(slice(whole.bytes, at, header.entry_size))) {
        entry.bytes = slice(whole.bytes, start, at + header.entry_size - start);
        break;
      }
    }
    return entry;
  }

  const ElfFile& file_;
  std::map<std::string_view, std::size_t> namesakes_;  // among the symbols that are not local
  std::set<std::uint64_t> comdat_members_;
  std::set<std::uint64_t> relocated_;
  std::map<std::pair<std::size_t, std::uint64_t>, std::size_t> entries_;
  std::map<std::string, std::size_t> stand_ins_;
};

// lld does not keep a relocation inside its section, so any table may reach the function.
Objection objection_to_reach(const ElfFile& file, const SectionHeader& table) {
  constexpr std::uint64_t kCompressed = 0x800;
  need(table.entry_size == kEntryBytes, "the size of a relocation");
  const SectionHeader& target = file.section(table.info);
  const std::uint64_t size =
      (target.flags & kCompressed) != 0 ? little_endian(file.content(target), 8, 8) : target.size;
  for (const RelocationEntry& entry : relocations_in(file.content(table))) {
    const RelocationType* type = file.abi.relocation_type(entry.type);
    if (type == nullptr)
      return fmt::format("has a relocation of type {}, which the checker does not model",
                         entry.type);
    if (!type->stays_inside(entry.offset, size)) {
      return fmt::format("has an {} that reaches outside {}", type->name, in_quotes(target.name));
    }
  }
  return std::nullopt;
}

}  // namespace

void require_plain_object(const ElfFile& file) {
  for (const SectionHeader& section : file.sections) {
    Objection objection = objection_to_presence(section, file.abi);
    if (!objection && section.type == kRela) objection = objection_to_reach(file, section);
    if (objection) {
      throw Refused{fmt::format("the section {} {}", in_quotes(section.name), *objection)};
    }
  }
}

Image unlinked_image(const ElfFile& file, const Symbol& entry) {
  static_cast<void>(file.section(entry.section));
  Image image = UnlinkedImage(file).image;
  image.instruction_set = file.abi.instruction_set;
  image.entry = {entry.section, entry.value};
  return image;
}

}  // namespace fieldforge::checker::object
