#include "generator/emit/rust/module_file.hpp"

#include <fmt/format.h>

#include "checker/field/curve.hpp"
#include "checker/field/lane_contracts.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/library/field_constants.hpp"
#include "generator/emit/library/piece_list.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/rust/parts.hpp"

namespace fieldforge::emit::rust {
namespace {

using Facts = std::set<std::string>;

// What the runtime's text may ask about: the operations, and the kind of field.
Facts facts_of(const Library& library) {
  Facts facts;
  for (const Function& function : library.functions) {
    if (!is_formula(function)) facts.insert(function.operation);
  }
  for (const Function& function : library.functions) {
    if (is_formula(function)) facts.erase("x8_" + function.operation);
  }
  for (const CFunction& function : library.c_functions) facts.insert(function.operation);
  if (is_montgomery(library.field.value())) facts.insert("montgomery");
  if (field::needs_carry(library.field.value())) facts.insert("carries");
  if (library.extension) facts.insert("extension");
  return facts;
}

std::string array_of(const std::vector<std::uint64_t>& words) {
  Names items;
  for (const std::uint64_t word : words) items.push_back(fmt::format("{:#x}", word));
  return '[' + joined(items) + ']';
}

std::string overview(const Edition& edition) {
  const Library& library = edition.library;
  Paragraphs notes{library.overview.at(0), "",
                   "p is `0x" + library.field.value().prime.get_str(16) + "`.", ""};
  if (library.extension)
    notes.insert(notes.end(),
                 {"[`Fp2`] is its extension by `" + library.extension->polynomial() + "`.", ""});
  notes.emplace_back(
      "It needs only `core`. Every function is thread-safe, allocates nothing, and takes a time "
      "that "
      "does not depend on the values of elements, unless it says so or returns an `Option`.");
  for (const targets::Machine* machine : library.machines()) {
    if (edition.assembly(machine).empty()) continue;
    notes.insert(notes.end(),
                 {"", fmt::format("The machine code for {} with {} is proved to meet its "
                                  "contracts for all inputs, in constant time.",
                                  machine->dialect.architecture, machine->dialect.features)});
  }
  notes.insert(
      notes.end(),
      {"",
       "The portable twins of the single operations, of the formulas, of the arithmetic of Fp2 "
       "and of the division steps are proved as source. So are the comparisons of an `Element`, "
       "and its little-endian bytes. They are printed from programs that are proved to meet their "
       "contracts: the printer and your compiler are trusted, and their constant time is only "
       "tested. The rest of the Rust, the wrappers of these included, is tested."});
  if (library.lane_machine != nullptr)
    notes.back() += " What stands in for vector code is tested calls of proved code.";
  return comment({generated_by()}) + documentation(notes, "//!");
}

std::string field_constants(const Library& library, const Facts& facts) {
  const field::Field& field = library.field.value();
  Paragraphs layout{library.overview.at(2)};
  const Paragraphs all = introduction(library);
  layout.insert(layout.end(), all.end() - std::ssize(library.layouts), all.end());
  Names weights;
  for (const unsigned weight : field.tight.weights) weights.push_back(std::to_string(weight));
  std::string text = fmt::format(
      "\n/// The size of p in bits.\npub const BITS: usize = {0};\n"
      "/// The length of an encoding.\npub const BYTES: usize = {1};\n"
      "/// The size of p in 64-bit words.\npub const WORDS: usize = {2};\n"
      "/// p, the least significant word first.\npub const MODULUS: [u64; WORDS] = {3};\n\n{4}"
      "const LIMBS: usize = {5};\nconst WEIGHTS: [usize; LIMBS + 1] = [{6}, {0}];\n"
      "const ONE_LIMBS: Limbs = {7};\n",
      field.bits, whole_bytes(field), whole_words(field),
      array_of(words_of(field.prime, whole_words(field))), documentation(layout, "//"), field.limbs,
      joined(weights), array_of(limbs_for(field, 1)));
  text += fmt::format("const MODULUS_INVERSE: u64 = {:#x};\n", prime_inverse(field));
  if (facts.contains("invert")) {
    text += fmt::format("const INVERSION_SCALES: [Limbs; 2] = [\n    {},\n    {},\n];\n",
                        array_of(inversion_scale(field, 20)), array_of(inversion_scale(field, 60)));
  }
  if (facts.contains("sqrt")) {
    const RootTable table = root_table(field);
    text += fmt::format(
        "const ROOT_EXPONENT: Words = {};\nconst ROWS: usize = {};\nconst DIGIT_BITS: usize = {};\n"
        "static UNITY: [[Limbs; 1 << DIGIT_BITS]; ROWS] = [\n",
        array_of(root_exponent(field)), table.rows.size(), table.digit_bits);
    for (const auto& row : table.rows) {
      Names entries;
      for (const auto& entry : row) entries.push_back(array_of(entry));
      text += "    [" + joined(entries, ",\n     ") + "],\n";
    }
    text += "];\n";
  }
  if (library.extension) {
    text += fmt::format("const BETA: Element = Element({});\n",
                        array_of(limbs_for(field, field.prime + library.extension->beta)));
  }
  return text;
}

std::string lane_constants(const Edition& edition) {
  std::string text = fmt::format(
      "\nconst X8_WORDS: usize = {};\nconst BLOCK: usize = {};\nconst DOT_BLOCK: usize = {};\n",
      edition.library.x8_words, field::kBlock, field::kDotBlock);
  for (const auto& [race, cycles, winner, is_timed] : edition.decisions) {
    text += fmt::format(
        "const {}: Race = Race {{ by_lanes: {}, lanes: {:.0f}, scalars: {:.0f} }};\n",
        in_capitals(race->name), winner == 1, cycles.at(1).value_or(0), cycles.at(0).value_or(0));
  }
  return text;
}

std::string small_multiples(const Library& library) {
  std::string text;
  for (const Function& function : library.functions) {
    const std::string& name = function.operation;
    if (is_formula(function) || !name.starts_with("mul_") || function.is_in_lanes()) continue;
    text += fmt::format(
        "\nimpl Element {{\n    /// `{0} * self`.\n    #[must_use]\n    #[inline(always)]\n"
        "    pub fn {1}(&self) -> Self {{\n        result_of!(op_{1}(read(self)))\n    }}\n}}\n",
        name.substr(name.find('_') + 1), name);
  }
  return text;
}

std::string cpu_questions(const Library& library) {
  Names scalars;
  for (const targets::Machine* machine : library.scalar_machines())
    scalars.push_back(fmt::format("{}::runs()", machine->name));
  const auto question = [](std::string_view code, std::string_view name,
                           const std::string& answer) {
    return fmt::format(
        "\n/// Whether this CPU runs the proved {}.\n#[inline(always)]\n"
        "pub fn uses_{}() -> bool {{\n    {}\n}}\n",
        code, name, answer);
  };
  std::string text = question("assembly", "assembly", joined(scalars, " || "));
  if (const targets::Machine* lanes = library.lane_machine)
    text += question("vector code", lanes->name, fmt::format("{}::runs()", lanes->name));
  return text;
}

}  // namespace

std::string module_file(const Edition& edition) {
  const Library& library = edition.library;
  const Facts facts = facts_of(library);
  const auto part = [&](std::string_view file, bool is_wanted = true) {
    return is_wanted ? runtime_for(file, facts) : "";
  };
  const bool has_lanes = library.lane_machine != nullptr;
  std::string text = overview(edition) + part("opening.rs") + field_constants(library, facts);
  if (has_lanes) text += lane_constants(edition);
  text += part("calls.rs") + part("element.rs") + small_multiples(library);
  text += part("power.rs", facts.contains("pow") || facts.contains("sqrt"));
  text += part("sqrt.rs", facts.contains("sqrt"));
  text += part("divsteps.rs", facts.contains("invert") || facts.contains("legendre"));
  text += part("extension.rs", facts.contains("extension"));
  text += part("arrays.rs", has_lanes) + part("lanes.rs", has_lanes);
  text += formulas_module(library) + cpu_questions(library);
  return text + part("words.rs") + machine_modules(edition) + raw_functions(edition);
}

}  // namespace fieldforge::emit::rust
