#include "generator/emit/library/piece_list.hpp"

#include <fmt/format.h>

#include "checker/field/operation_contracts.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/targets/portable/portable.hpp"

namespace fieldforge::emit {

bool is_montgomery(const field::Field& field) {
  return field.representation == field::Representation::Montgomery;
}

unsigned whole_words(const field::Field& field) { return (field.bits + 63) / 64; }
unsigned whole_bytes(const field::Field& field) { return (field.bits + 7) / 8; }

PieceList::PieceList(const field::Field& field, std::string prefix, std::string folder)
    : field_(field), prefix_(std::move(prefix)), folder_(std::move(folder)) {}

void PieceList::table(const std::string& name, std::string_view type, const Names& items) {
  pieces.push_back({name,
                    {},
                    fmt::format("static const {} {}_{}[] = {{\n    {}}};\n", type, prefix_, name,
                                joined(items, ",\n    ")),
                    "",
                    {}});
}

void PieceList::words(const std::string& name, const std::vector<std::uint64_t>& numbers) {
  Names items;
  items.reserve(numbers.size());
  for (const std::uint64_t number : numbers) items.push_back(portable::word_literal(number));
  table(name, "uint64_t", items);
}

void PieceList::element(const std::string& name, const mpz_class& value) {
  words(name, limbs_for(field_, value));
}

std::string PieceList::array_of_elements(const std::string& name,
                                         const std::vector<mpz_class>& elements) const {
  constexpr std::size_t kWordsInLine = 4;
  std::string text =
      fmt::format("static const uint64_t FF_CACHE_ALIGNED fieldforge_{}_ff_field[] = {{", name);
  std::size_t count = 0;
  for (const mpz_class& element : elements) {
    for (const std::uint64_t limb : limbs_for(field_, element))
      text += fmt::format("{}{:#018x},", count++ % kWordsInLine == 0 ? "\n    " : " ", limb);
  }
  return text + "\n};\n";
}

void PieceList::helper(const std::string& file, Names needs) {
  pieces.push_back({file.substr(0, file.find('.')),
                    std::move(needs),
                    runtime_text(folder_ + '/' + file, prefix_),
                    "",
                    {}});
}

void PieceList::function(std::string_view type, const std::string& name,
                         std::string_view parameters, Names needs, Terms terms) {
  helper(name + ".c", std::move(needs));
  declare(type, parameters, std::move(terms));
}

void PieceList::composition(std::string_view type, const std::string& name,
                            std::string_view parameters, Names needs, Terms terms) {
  pieces.push_back({name, std::move(needs), "", "", {}});
  pieces.back().is_proved = true;
  declare(type, parameters, std::move(terms));
}

void PieceList::declare(std::string_view type, std::string_view parameters, Terms terms) {
  Piece& piece = pieces.back();
  piece.symbol = prefix_ + '_' + piece.name;
  piece.prototype =
      fmt::format("{} {}({})", type, piece.symbol,
                  fmt::format(fmt::runtime(parameters), field_.limbs, whole_bytes(field_)));
  piece.terms = std::move(terms);
}

}  // namespace fieldforge::emit
