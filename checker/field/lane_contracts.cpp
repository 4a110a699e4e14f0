#include "checker/field/lane_contracts.hpp"

#include <algorithm>
#include <memory>

#include "checker/field/operation_contracts.hpp"
#include "checker/field/product_contract.hpp"
#include "checker/formulas/contract.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::field {
namespace {

using spec::Argument, spec::Passing, spec::Place;

spec::Layout any_words(std::size_t count) {
  return {std::vector<unsigned>(count), std::vector<std::uint64_t>(count, kWordMax), std::nullopt};
}

spec::Contract formula_in(const formulas::Definition& definition, const spec::Layout& layout,
                          unsigned scale, std::vector<spec::Cut> cuts) {
  const formulas::Graph& graph = definition.graph;
  spec::Contract contract = formulas::signature_of(definition, layout);
  contract.formula = {scale, graph.nodes, graph.results, std::move(cuts)};
  return contract;
}

}  // namespace

std::size_t limbs_in(const Argument& argument) {
  return (argument.input ? argument.input : argument.output).value().size();
}

Argument array_like(Argument argument, std::size_t words) {
  if (argument.input) argument.input = any_words(words);
  if (argument.output) argument.output = any_words(words);
  return argument;
}

spec::Contract with_items(spec::Contract whole, const spec::Contract& each,
                          std::vector<std::vector<Place>> places) {
  whole.modulus = each.modulus;
  whole.items = {std::make_shared<const spec::Contract>(each), std::move(places)};
  return whole;
}

spec::Contract for_items(const spec::Contract& each, const std::vector<Spread>& spreads,
                         std::size_t count) {
  spec::Contract whole;
  std::vector<std::vector<Place>> places(count);
  for (std::size_t i = 0; i < each.arguments.size(); ++i) {
    const Argument& argument = each.arguments[i];
    const std::size_t limbs = limbs_in(argument);
    const Spread spread = spreads.at(i);
    whole.arguments.push_back(
        array_like(argument, spread == Spread::Shared ? limbs : count * limbs));
    if (argument.passing == Passing::Scalar)
      whole.arguments.back().input = {{0}, {low_mask(kLanes)}, std::nullopt, 1};
    for (std::size_t j = 0; j < count; ++j) {
      places[j].push_back(spread == Spread::InLanes
                              ? Place{i, j, count}
                              : Place{i, spread == Spread::Shared ? 0 : j * limbs, 1});
    }
  }
  for (const auto& [one, other] : each.may_coincide) {
    if (spreads.at(one) == spreads.at(other)) whole.may_coincide.emplace_back(one, other);
  }
  return with_items(whole, each, places);
}

spec::Contract lane_load_contract(const Field& field, const LaneFormat& format) {
  return for_items(
      conversion_contract(field, format.tight, field.scale(), "a", field.loose, format.scale),
      {Spread::InLanes, Spread::BackToBack});
}

spec::Contract lane_store_contract(const Field& field, const LaneFormat& format) {
  return for_items(
      conversion_contract(field, field.tight, format.scale, "a", format.wide, field.scale()),
      {Spread::BackToBack, Spread::InLanes});
}

spec::Contract block_contract(const spec::Contract& single) {
  return for_items(single, std::vector(single.arguments.size(), Spread::BackToBack), kBlock);
}

spec::Contract scale_block_contract(const Field& field) {
  return for_items(product_contract(field, Product::Mul),
                   {Spread::BackToBack, Spread::BackToBack, Spread::Shared}, kBlock);
}

spec::Contract dot_block_contract(const Field& field) {
  const Argument sums{"sums", Passing::Pointer, field.tight, field.tight};
  const Argument a{"a", Passing::Pointer, field.loose, std::nullopt};
  const Argument b{"b", Passing::Pointer, field.loose, std::nullopt};
  spec::Contract each{
      field.prime,
      {sums},
      {{0, spec::Relation::Congruent, field.scale(), {{power_of_two(field.scale()), {0}}}}},
      {},
      std::nullopt};
  std::vector<std::vector<Place>> places(kLanes);
  for (std::size_t j = 0; j < kLanes; ++j) places[j] = {{0, j * field.limbs, 1}};
  for (std::size_t first = 0; first < kDotBlock; first += kLanes) {
    each.equations[0].terms.push_back({1, {each.arguments.size(), each.arguments.size() + 1}});
    for (const std::size_t array : {1U, 2U}) {
      each.arguments.push_back(array == 1 ? a : b);
      each.arguments.back().name += std::to_string(first / kLanes);
      for (std::size_t j = 0; j < kLanes; ++j)
        places[j].push_back({array, (first + j) * field.limbs, 1});
    }
  }
  spec::Contract whole;
  whole.arguments = {array_like(sums, kLanes * field.limbs), array_like(a, kDotBlock * field.limbs),
                     array_like(b, kDotBlock * field.limbs)};
  whole.may_coincide = {{1, 2}};
  return with_items(whole, each, places);
}

spec::Contract lane_formula_contract(const formulas::Definition& definition,
                                     const LaneFormat& format, std::vector<spec::Cut> cuts) {
  return for_items(formula_in(definition, format.tight, format.scale, std::move(cuts)),
                   std::vector(definition.parameters.size(), Spread::InLanes));
}

spec::Contract packed_formula_contract(const formulas::Definition& definition,
                                       const LaneFormat& format, std::vector<spec::Cut> cuts) {
  spec::Contract each = formula_in(definition, format.wide, format.scale, std::move(cuts));
  each.may_coincide.clear();
  const std::size_t block = std::max(format.block_words, kLanes * format.wide.size());
  spec::Contract whole;
  std::vector<Place> places;
  std::size_t count = 0;  // of the elements in the latest array
  for (const Argument& argument : each.arguments) {
    if (argument.passing == Passing::Scalar) {
      places.push_back({whole.arguments.size(), 0, 0});
      whole.arguments.push_back(argument);
      continue;
    }
    const std::string name = argument.output ? "state" : "inputs";
    if (whole.arguments.empty() || whole.arguments.back().name != name) {
      whole.arguments.emplace_back();
      count = 0;
    }
    const spec::Layout words = any_words((count / kLanes + 1) * block);
    whole.arguments.back() = {name, Passing::Pointer, words,
                              argument.output ? std::optional(words) : std::nullopt};
    places.push_back({whole.arguments.size() - 1, count / kLanes * block + count % kLanes, kLanes});
    ++count;
  }
  return with_items(whole, each, {places});
}

}  // namespace fieldforge::field
