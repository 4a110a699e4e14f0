#include "checker/description/interface.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "checker/description/expression.hpp"
#include "checker/description/nodes.hpp"
#include "checker/field/curve.hpp"
#include "checker/field/lane_contracts.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/error.hpp"
#include "checker/support/numbers.hpp"
#include "checker/support/suggest.hpp"

namespace fieldforge::description {
namespace {

constexpr std::size_t kMostParameters = 32;
constexpr std::string_view kModuloP = "mod p";

std::string with_digits_for_p(const std::string& text, const mpz_class& prime) {
  const std::string digits = "(0x" + prime.get_str(16) + ')';
  std::string numeric;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto is_letter = [&](std::size_t at) {
      return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
    };
    const bool is_p = text[i] == 'p' && !is_letter(i - 1) && !is_letter(i + 1);
    const std::size_t last = numeric.find_last_not_of(' ');
    if (is_p && last != std::string::npos &&
        std::isdigit(static_cast<unsigned char>(numeric[last])) != 0)
      numeric += '*';
    numeric += is_p ? digits : text.substr(i, 1);
  }
  return numeric;
}

class ConstantReader {
 public:
  ConstantReader(const mpz_class& prime, const std::vector<unsigned>& weights)
      : prime_(prime), weights_(weights) {}

  // From {holds: ...} or {points_to: ...}.
  [[nodiscard]] spec::Parameter parameter(const YamlNode& node) const {
    check_keys(node, {"holds", "points_to"});
    if (node.children.size() != 1)
      node.fail(node.key + ": a constant needs one of 'holds' and 'points_to'");
    const YamlNode& value = node.children.front();
    if (value.key == "holds") return {std::nullopt, {word(value)}, false};
    return {std::nullopt, memory(value), true};
  }

  [[nodiscard]] std::vector<std::uint64_t> memory(const YamlNode& node) const {
    std::vector<std::uint64_t> words;
    for (const YamlNode& entry : entries_of(node)) {
      if (entry.kind == YamlNode::Kind::Mapping) check_keys(entry, {"holds"});
      const auto part =
          entry.kind == YamlNode::Kind::Mapping ? parameter(entry).words : limbs(entry);
      words.insert(words.end(), part.begin(), part.end());
    }
    if (words.empty()) node.fail(node.key + ": the list is empty");
    return words;
  }

 private:
  // An integer wraps as in C. A fraction is taken modulo the radix, as Montgomery's factor is.
  [[nodiscard]] std::uint64_t word(const YamlNode& node) const {
    const std::size_t slash = text_of(node).find('/');
    const auto part = [&](std::size_t start, std::size_t length) {
      YamlNode piece = node;
      piece.text = node.text.substr(start, length);
      return expression_in_p(piece, prime_);
    };
    mpz_class value = part(0, slash);
    if (slash != std::string::npos) {
      const mpz_class radix = power_of_two(weights_.size() > 1 ? weights_[1] : 64);
      mpz_class inverse = part(slash + 1, std::string::npos);
      if (mpz_invert(inverse.get_mpz_t(), inverse.get_mpz_t(), radix.get_mpz_t()) == 0)
        node.fail(fmt::format("{}: {} needs an odd denominator", node.key, in_quotes(node.text)));
      value = (value * inverse) & (radix - 1);
    }
    if (value < -power_of_two(63) || value > kWordMax)
      node.fail(fmt::format("{}: {} does not fit a word", node.key, in_quotes(node.text)));
    return mpz_class(value & kWordMax).get_ui();
  }

  [[nodiscard]] mpz_class number(YamlNode node) const {
    if (!text_of(node).ends_with(kModuloP)) return expression_in_p(node, prime_);
    node.text.resize(node.text.size() - kModuloP.size());
    return field::residue(element_of(node, prime_).value, prime_);
  }

  [[nodiscard]] std::vector<std::uint64_t> limbs(const YamlNode& node) const {
    const mpz_class value = number(node);
    if (value < 0 || bit_length(value >> weights_.back()) > 64) {
      node.fail(fmt::format("{}: {} does not fit {} limbs; write '{}' after it to reduce it",
                            node.key, in_quotes(node.text), weights_.size(), kModuloP));
    }
    return field::limbs_within({weights_, std::vector(weights_.size(), kWordMax), {}}, value);
  }

  const mpz_class& prime_;
  const std::vector<unsigned>& weights_;
};

using Group = std::vector<std::size_t>;  // arguments that lie back to back

// Two groups may be one array if the arguments that would then meet may be.
bool may_coincide(const spec::Contract& apart, const Group& one, const Group& other) {
  for (std::size_t i = 0; i < std::min(one.size(), other.size()); ++i) {
    if (std::ranges::count(apart.may_coincide, std::pair(one[i], other[i])) == 0 &&
        std::ranges::count(apart.may_coincide, std::pair(other[i], one[i])) == 0)
      return false;
  }
  const auto is_input = [&](const Group& group) { return apart.arguments[group[0]].input; };
  return one.size() == other.size() || !is_input(one) || !is_input(other);
}

// A contract with an argument for each group.
spec::Contract joined(const spec::Contract& apart, const std::vector<Group>& groups,
                      const std::string& place) {
  spec::Contract whole;
  whole.alignment = apart.alignment;
  std::vector<spec::Place> moved(apart.arguments.size());
  for (const Group& group : groups) {
    const spec::Argument& first = apart.arguments[group[0]];
    const bool is_scalar = first.passing == spec::Passing::Scalar;
    std::size_t words = 0;
    std::vector<std::string> names;
    for (const std::size_t index : group) {
      const spec::Argument& argument = apart.arguments[index];
      if ((group.size() > 1 && argument.passing != spec::Passing::Pointer) ||
          argument.input.has_value() != first.input.has_value() ||
          argument.output.has_value() != first.output.has_value()) {
        throw BadInput(fmt::format(
            "{}: arguments: {} cannot share an array: its members must all be inputs, all be "
            "outputs, or all be both, and none a bit",
            place, in_quotes(argument.name)));
      }
      moved[index] = {whole.arguments.size(), words, is_scalar ? 0U : 1U};
      words += field::limbs_in(argument);
      names.push_back(argument.name);
    }
    whole.arguments.push_back(is_scalar ? first : field::array_like(first, words));
    whole.arguments.back().name = fmt::format("{}", fmt::join(names, "_"));
    for (std::size_t other = 0; other + 1 < whole.arguments.size(); ++other) {
      if (may_coincide(apart, groups[other], group))
        whole.may_coincide.emplace_back(other, whole.arguments.size() - 1);
    }
  }
  if (!apart.items) return field::with_items(whole, apart, {moved});
  std::vector<std::vector<spec::Place>> places = apart.items->places;
  for (std::vector<spec::Place>& item : places) {
    for (spec::Place& old : item)
      old = {moved[old.argument].argument, moved[old.argument].first + old.first, old.stride};
  }
  return field::with_items(whole, *apart.items->each, places);
}

}  // namespace

mpz_class expression_in_p(const YamlNode& node, const mpz_class& prime) {
  try {
    return evaluate(with_digits_for_p(text_of(node), prime));
  } catch (const BadExpression& error) {
    node.fail(fmt::format("{}: {} is no expression in p, such as 2p or 2^256: {}", node.key,
                          in_quotes(node.text), error.what()));
  }
}

ForeignInterface read_interface(const YamlNode& check, const mpz_class& prime,
                                const std::vector<unsigned>& weights) {
  const ConstantReader reader(prime, weights);
  ForeignInterface foreign;
  if (const YamlNode* symbols = member(check, "symbols")) {
    if (symbols->kind != YamlNode::Kind::Mapping)
      symbols->fail("'symbols' needs 'name: value' pairs, as in {modulus: p}");
    for (const YamlNode& symbol : symbols->children)
      foreign.constants.symbols[symbol.key] = reader.memory(symbol);
  }
  const YamlNode* list = member(check, "arguments");
  if (list == nullptr) return foreign;
  if (list->kind != YamlNode::Kind::List || list->children.empty() ||
      list->children.size() > kMostParameters) {
    list->fail(fmt::format(
        "'arguments' needs a list of 1 to {} entries, as in [a, b, out, {{points_to: p}}]",
        kMostParameters));
  }
  foreign.place = list->place;
  std::vector<std::string> seen;
  for (const YamlNode& entry : entries_of(*list)) {
    std::vector<std::string>& names = foreign.names.emplace_back();
    spec::Parameter& parameter = foreign.constants.parameters.emplace_back();
    if (entry.kind == YamlNode::Kind::Mapping) {
      parameter = reader.parameter(entry);
      continue;
    }
    for (const YamlNode& name : entries_of(entry)) {
      if (contains(seen, text_of(name)))
        name.fail(fmt::format("arguments: {} comes twice", in_quotes(name.text)));
      seen.push_back(name.text);
      names.push_back(name.text);
    }
    if (names.empty()) entry.fail("arguments: a list in it is empty");
  }
  return foreign;
}

spec::Interface apply_interface(spec::Contract& contract, const ForeignInterface& foreign,
                                const std::vector<std::string>& of_other_operations) {
  spec::Interface interface { {}, foreign.constants.symbols };
  if (foreign.names.empty()) return interface;
  std::vector<std::string> own;
  for (const spec::Argument& argument : contract.arguments) own.push_back(argument.name);
  std::vector<std::string> missing = own;
  std::vector<Group> groups;
  for (std::size_t i = 0; i < foreign.names.size(); ++i) {
    Group group;
    for (const std::string& name : foreign.names[i]) {
      if (std::erase(missing, name) != 0) {
        group.push_back(static_cast<std::size_t>(std::ranges::find(own, name) - own.begin()));
      } else if (!contains(of_other_operations, name)) {
        throw BadInput(fmt::format(
            "{}: arguments: {}; write a constant as {{points_to: p}} or {{holds: -1/p}}",
            foreign.place, unknown_name("argument", name, own)));
      }
    }
    if (foreign.names[i].empty()) interface.parameters.push_back(foreign.constants.parameters[i]);
    if (group.empty()) continue;
    interface.parameters.push_back({group[0]});
    groups.push_back(group);
  }
  if (!missing.empty()) {
    throw BadInput(fmt::format("{}: arguments: {} is missing; this operation has {}", foreign.place,
                               in_quotes(missing[0]), fmt::join(own, ", ")));
  }
  if (groups.size() == own.size()) return interface;
  contract = joined(contract, groups, foreign.place);
  std::size_t next = 0;
  for (spec::Parameter& parameter : interface.parameters) {
    if (parameter.argument) parameter.argument = next++;
  }
  return interface;
}

}  // namespace fieldforge::description
