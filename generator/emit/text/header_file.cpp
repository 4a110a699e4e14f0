// NAME.h. It goes from what most users call to what few do.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/text/assembly_file.hpp"
#include "generator/emit/text/c_files.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/emit/text/sanitizer.hpp"
#include "generator/targets/portable/portable.hpp"

namespace fieldforge::emit {
namespace {

enum class Topic : std::uint8_t {
  Curve,
  Imports,
  Formulas,
  Extension,
  Field,
  Arrays,
  Lanes,
  Internal
};

constexpr std::array<std::string_view, 8> kTopicTitles{
    "The curve", "The imported functions", "Fused formulas", "The extension", "The field", "Arrays",
    "Lanes",     "Internal; builds differ"};

// The first are the strongest.
enum class Status : std::uint8_t { Assembly, VectorCode, Source, Calls, Tested };

constexpr std::array<std::string_view, 5> kStatusTexts{
    "The assembly is proved, and the C is proved as source",
    "The vector code is proved, and the C is tested calls of proved code", "Proved as source",
    "Tested calls of proved code", "Tested, not proved"};

Status status_of(const Edition& edition, const Function& function) {
  if (!edition.has_assembly(function))
    return function.is_in_lanes() ? Status::Calls : Status::Source;
  return function.is_in_lanes() ? Status::VectorCode : Status::Assembly;
}

Topic topic_of(const Library& library, const Function& function) {
  if (!library.field) return Topic::Imports;
  if (function.is_internal) return Topic::Internal;
  if (function.is_in_lanes()) return Topic::Lanes;
  if (function.job.contract.items) return Topic::Extension;
  return function.job.contract.formula ? Topic::Formulas : Topic::Field;
}

Topic topic_of(const Library& library, const CFunction& function) {
  if (function.is_of_curve) return Topic::Curve;
  if (function.prototype.find(library.prefix + "_packed*") != std::string::npos)
    return Topic::Lanes;
  if (function.has_ways) return Topic::Arrays;
  return function.operation.starts_with("fp2_") ? Topic::Extension : Topic::Field;
}

// Such as "a, b and bit", which the prototype shows as well.
bool only_names_arguments(const std::string& inputs, const std::string& prototype) {
  std::istringstream words(inputs);
  for (std::string word; words >> word;) {
    if (word.back() == ',') word.pop_back();
    const auto is_before = [&](char mark) {
      return prototype.find(' ' + word + mark) != std::string::npos;
    };
    if (word != "and" && std::ranges::none_of(std::string_view("[,)"), is_before)) return false;
  }
  return true;
}

std::string declaration(const std::string& prototype, const std::string& kind = "") {
  return fmt::format("FIELDFORGE{}_API {};\n", in_capitals(kind), prototype);
}

// Without the terms that the top of the file gives for all.
std::string documented(Terms terms, const std::string& prototype, const std::string& kind = "") {
  if (terms.aliasing == kAnyAliasing) terms.aliasing.clear();
  if (only_names_arguments(terms.inputs, prototype)) terms.inputs.clear();
  return '\n' + comment(paragraphs_of(terms)) + declaration(prototype, kind);
}

// The functions without a suffix, by topic. The types come just before their first use.
std::string bare_declarations(const Edition& edition) {
  const Library& library = edition.library;
  std::map<std::pair<Topic, Status>, std::string> sections;
  for (const Function* function : edition.functions) {
    if (!function->has_twins()) continue;
    sections[{topic_of(library, *function), status_of(edition, *function)}] +=
        documented(terms_of(library, *function), prototype(*function));
  }
  for (const CFunction& function : library.c_functions)
    sections[{topic_of(library, function), function.is_proved ? Status::Source : Status::Tested}] +=
        documented(function.terms, function.prototype);
  std::string text, types = library.c_types.empty() ? "" : '\n' + library.c_types;
  for (const auto& [section, declarations] : sections) {
    if (section.first >= Topic::Lanes) text += std::exchange(types, "");
    text += '\n' +
            comment({fmt::format(
                "==== {}. {}. ====", kTopicTitles.at(static_cast<std::size_t>(section.first)),
                kStatusTexts.at(static_cast<std::size_t>(section.second)))}) +
            declarations;
  }
  return text + types;
}

// The functions whose names end in the target's suffix.
std::string suffixed_declarations(const Edition& edition, const targets::Target& target) {
  const std::string suffix = target.suffix();
  std::string text, blocks;
  for (const Function* written : edition.functions) {
    const Function& function = *written;
    const bool is_assembly = &target != &portable::kTarget &&
                             function.is_in_lanes() == (&target == edition.library.lane_machine);
    if (is_assembly && !function.has_twins()) {
      blocks +=
          documented(terms_of(edition.library, function), prototype(function, suffix), suffix);
    } else if (is_assembly || (function.has_twins() &&
                               (function.is_in_lanes() || &target == &portable::kTarget))) {
      text += declaration(prototype(function, suffix), is_assembly ? suffix : "");
    }
  }
  for (const CFunction& function : edition.library.c_functions) {
    std::string prototype = function.prototype;
    if (function.has_ways) text += declaration(prototype.insert(prototype.find('('), suffix));
  }
  return blocks.empty() ? text : text + "\n/* These are proved, and have no twins. */\n" + blocks;
}

std::string choice_declarations(const Edition& edition) {
  const Library& library = edition.library;
  std::string text;
  for (const targets::Machine* machine : library.machines()) {
    const std::string code = machine == library.lane_machine
                                 ? "vector code"
                                 : std::string(machine->dialect.architecture) + " assembly";
    text +=
        fmt::format("\n/* 1 if the functions above run the {} on this CPU, else 0. */\n{}", code,
                    declaration("int " + library.prefix + "_uses" + machine->suffix() + "(void)"));
  }
  text += "\n/* The C twins, with the same contracts. Each has the assurance of its C above. */\n" +
          suffixed_declarations(edition, portable::kTarget);
  for (const targets::Machine* machine : library.machines()) {
    if (edition.assembly(machine).empty()) continue;
    text += fmt::format(
        "\n{}#if {}\n{}#endif\n{}",
        comment({fmt::format("The proved assembly{}, with the same contracts. It needs {} with {}.",
                             library.lane_machine != nullptr ? " and the C that calls it" : "",
                             machine->dialect.architecture, machine->dialect.features)}),
        presence_macro(library, *machine), suffixed_declarations(edition, *machine),
        sanitizer_wrappers(edition, *machine));
  }
  return text;
}

// Between these lines, C++ sees C's names, and a hidden library's are hidden. No header of the
// system may be.
std::string enclosed(const Library& library, std::string declarations) {
  if (library.is_hidden) {
    declarations = fmt::format(
        "{0} push(hidden)\n#endif\n{1}\n{0} pop\n#endif\n",
        "#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CYGWIN__)\n#pragma GCC visibility",
        declarations);
  }
  return fmt::format(
      "#ifdef __cplusplus\nextern \"C\" {{\n#endif\n{}\n#ifdef __cplusplus\n}}\n#endif\n",
      declarations);
}

}  // namespace

std::string header_file(const Edition& edition) {
  const Library& library = edition.library;
  Paragraphs notes = introduction(library);
  notes.emplace_back("");
  notes.push_back(fmt::format(
      "Every function is thread-safe, needs no initialization, allocates nothing, and takes a time "
      "that does not depend on the values of its inputs. Unless it says otherwise, its {}.",
      kAnyAliasing));
  notes.emplace_back("");
  notes.push_back(fmt::format(
      "{}C that is \"proved as source\" is printed from a program that is proved to meet the "
      "contract: the printer and your compiler are trusted, and its constant time is only tested.",
      edition.assembly().empty()
          ? ""
          : "Assembly is proved as machine code, its constant time included. "));
  return fmt::format(
      "{0}#ifndef FIELDFORGE_HEADER_{1}\n#define FIELDFORGE_HEADER_{1}\n\n"
      "#include <stddef.h>\n#include <stdint.h>\n\n"
      "{2}\n{3}\n{4}\n/* ==== Choosing the code by hand. ==== */\n\n{5}\n{6}\n{7}\n#endif\n",
      comment(notes), library.prefix, library.c_macros, embedded_file("visibility.h"),
      enclosed(library, bare_declarations(edition)), target_tests(edition),
      embedded_file("linkage.h"), enclosed(library, choice_declarations(edition)));
}

}  // namespace fieldforge::emit
