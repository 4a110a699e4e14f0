#include "generator/cli/check_search.hpp"

#include <algorithm>

#include "checker/field/curve.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/numbers.hpp"
#include "generator/cli/check_steering.hpp"

namespace fieldforge::cli {
namespace {

using checker::Property;

constexpr std::size_t kMostCounterexampleTrials = 20'000;
constexpr std::size_t kMostCounterexampleSteps = 20'000'000;
constexpr int kMostMultiplesTried = 4;

// So that a counterexample breaks this property, and not another.
spec::Contract only_part(spec::Contract contract, std::optional<Property> property) {
  if (!property) return contract;
  if (property != Property::Equations) {
    contract.equations.clear();
    contract.formula.reset();
  }
  if (property != Property::Equivalence) contract.reference.reset();
  for (spec::Argument& argument : contract.arguments) {
    if (property == Property::Bounds || !argument.output) continue;
    argument.output->limb_max.assign(argument.output->size(), kWordMax);
    argument.output->value_max.reset();
  }
  return contract;
}

// Samples favour the ends of a range. Code for wide inputs tends to fail at a multiple of p, which
// lies inside it, so the range is also cut short there.
std::optional<bench::Counterexample> among_samples(const checker::Finding& finding,
                                                   const spec::Contract& whole,
                                                   std::size_t trials) {
  spec::Contract contract = whole.of_one_item();
  const auto search = [&](std::size_t count) {
    return bench::find_counterexample(finding.model.value(), with_each_item(whole, contract),
                                      finding.aliasing, count);
  };
  auto inputs = search(trials);
  for (int multiple = kMostMultiplesTried; multiple > 0 && !inputs; --multiple) {
    const mpz_class end = multiple * contract.modulus;
    bool is_cut = false;
    for (spec::Argument& argument : contract.arguments) {
      if (end == 0 || !argument.input || field::largest_value(*argument.input) <= end) continue;
      argument.input->value_max = end;
      is_cut = true;
    }
    if (is_cut) inputs = search(trials / 8);
  }
  return inputs;
}

// Near 0, a multiple of the modulus, or a power of two; or of limbs that are.
mpz_class edge_number(const spec::Layout& layout, const mpz_class& modulus,
                      std::mt19937_64& random) {
  const mpz_class most = field::largest_value(layout);
  const unsigned slack = random() % 2 == 0 ? 2 : static_cast<unsigned>(random() % 64);
  mpz_class distance = random() & low_mask(slack);
  mpz_class number;
  switch (random() % 6) {
    case 0: return distance;
    case 1: number = most; break;
    case 2: number = modulus * (1 + random() % 2); break;
    case 3: number = power_of_two(random() % (bit_length(most) + 1)); break;
    default: return bench::value_of(bench::sample(layout, random), layout);
  }
  return abs(random() % 2 == 0 ? mpz_class(number + distance) : mpz_class(number - distance));
}

// Changes one input so that the equation asks for a result that is congruent to `wanted`. Rare
// corrections happen for results at an edge, and random factors never give those.
void aim_at(const mpz_class& wanted, const spec::Equation& equation, const mpz_class& modulus,
            std::size_t free, std::vector<mpz_class>& numbers) {
  mpz_class slope, rest = wanted << equation.scale;
  for (const spec::Term& term : equation.terms) {
    mpz_class product = term.coefficient;
    for (const std::size_t factor : term.factors) product *= factor == free ? 1 : numbers[factor];
    const auto degree = std::ranges::count(term.factors, free);
    if (degree > 1) return;
    if (degree == 1) slope += product;
    if (degree == 0) rest -= product;
  }
  if (mpz_invert(slope.get_mpz_t(), slope.get_mpz_t(), modulus.get_mpz_t()) == 0) return;
  numbers[free] = field::residue(rest * slope, modulus);
}

// Whole numbers at an edge, for the inputs or for the result. With items, there are only samples.
Inputs edge_inputs(const spec::Contract& contract, std::mt19937_64& random) {
  Inputs inputs = bench::sample_inputs(contract, random);
  if (contract.items) return inputs;
  std::vector<mpz_class> numbers(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::optional<spec::Layout>& layout = contract.arguments[i].input;
    if (layout) numbers[i] = edge_number(*layout, contract.modulus, random);
  }
  for (const spec::Equation& equation : contract.equations) {
    if (equation.relation != spec::Relation::Congruent || random() % 2 == 0) continue;
    const spec::Layout& result = contract.arguments[equation.result].output.value();
    aim_at(edge_number(result, contract.modulus, random), equation, contract.modulus,
           random() % inputs.size(), numbers);
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const std::optional<spec::Layout>& layout = contract.arguments[i].input;
    if (!layout) continue;
    inputs[i] = field::limbs_within(*layout, std::min(numbers[i], field::largest_value(*layout)));
  }
  return inputs;
}

}  // namespace

spec::Contract with_each_item(spec::Contract whole, const spec::Contract& each) {
  if (!whole.items) return each;
  whole.items->each = std::make_shared<const spec::Contract>(each);
  return whole;
}

std::optional<bench::Counterexample> breaking_input(const checker::Finding& finding,
                                                    const spec::Contract& whole) {
  const spec::Program& model = finding.model.value();
  const std::size_t trials =
      std::min(kMostCounterexampleTrials, kMostCounterexampleSteps / (model.steps.size() + 1));
  const spec::Contract contract =
      with_each_item(whole, only_part(whole.of_one_item(), finding.property));
  std::optional<bench::Counterexample> found = among_samples(finding, contract, trials);
  const auto breaks = [&](const Inputs& inputs) {
    found = bench::counterexample_at(inputs, model, contract, finding.aliasing);
    return found.has_value();
  };
  std::mt19937_64 random(1);
  // The results' edges are those of the whole contract, whichever part is to be broken.
  const auto draw = [&] { return edge_inputs(whole, random); };
  for (std::size_t trial = 0; trial < trials / 4 && !found; ++trial) breaks(draw());
  if (!found) steer_to_rare_carries(model, whole, finding.suspect, draw, breaks);
  return found;
}

}  // namespace fieldforge::cli
