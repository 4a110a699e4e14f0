#include "generator/bench/trial.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "checker/field/operation_contracts.hpp"
#include "checker/machine/arrays.hpp"
#include "checker/support/error.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::bench {
namespace {

using Limbs = std::vector<std::uint64_t>;
using Registers = std::array<std::uint64_t, kMostArguments>;
using Side = std::optional<spec::Layout> spec::Argument::*;  // its input or its output

constexpr std::size_t kMargin = 64;  // bytes on each side of an array, to catch stray writes
constexpr std::uint8_t kFiller = 0xa5;

std::uint64_t sample_limb(std::uint64_t max, bool extreme, std::mt19937_64& random) {
  if (extreme) {
    switch (random() % 6) {
      case 0: return 0;
      case 1: return std::min<std::uint64_t>(1, max);
      case 2: return max >> (random() % 64);
      case 3:
      case 4: return max;
      default: break;
    }
  }
  return max == kWordMax ? random() : random() % (max + 1);
}

bool within(const Limbs& limbs, const spec::Layout& layout) {
  return std::equal(limbs.begin(), limbs.end(), layout.limb_max.begin(), std::less_equal<>()) &&
         (!layout.value_max || value_of(limbs, layout) <= *layout.value_max);
}

bool is_bit(const spec::Argument& argument, const spec::Place& place) {
  return argument.passing == spec::Passing::Scalar && place.stride != 0;
}

// The arrays of one call. Arguments with the same `home` are the same array.
class Call {
 public:
  Call(const spec::Contract& contract, std::vector<std::size_t> home)
      : contract_(&contract), home_(std::move(home)), memory_(home_.size()) {
    for (std::size_t i = 0; i < home_.size(); ++i) {
      const spec::Argument& argument = contract.arguments[i];
      for (const auto* layout : {&argument.input, &argument.output}) {
        if (!*layout) continue;
        const std::size_t size = 2 * kMargin + (*layout)->size() * (*layout)->limb_bytes;
        memory_[home_[i]].resize(std::max(size, memory_[home_[i]].size()), kFiller);
      }
    }
  }

  Call(const spec::Contract& contract, std::vector<std::size_t> home,
       const std::vector<Limbs>& inputs)
      : Call(contract, std::move(home)) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      if (const auto& layout = contract.arguments[i].input) write(i, *layout, inputs[i]);
    }
  }

  [[nodiscard]] std::size_t item_count() const {
    return contract_->items ? contract_->items->places.size() : 1;
  }

  // One item's inputs or its outputs, as the arrays of a call of its own.
  [[nodiscard]] Call item(std::size_t index, Side side) const {
    if (!contract_->items) return *this;
    const spec::Contract& each = *contract_->items->each;
    Call part(each, checker::all_disjoint(each));
    for (std::size_t i = 0; i < each.arguments.size(); ++i) {
      const std::optional<spec::Layout>& layout = each.arguments[i].*side;
      if (!layout) continue;
      const spec::Place& place = contract_->items->places[index][i];
      const Limbs whole =
          read(place.argument, (contract_->arguments[place.argument].*side).value());
      Limbs limbs(layout->size());
      for (std::size_t limb = 0; limb < limbs.size(); ++limb) {
        limbs[limb] = is_bit(each.arguments[i], place) ? whole[0] >> place.first & 1
                                                       : whole[place.of_limb(limb)];
      }
      part.write(i, *layout, limbs);
    }
    return part;
  }

  [[nodiscard]] std::vector<Limbs> inputs() const {
    std::vector<Limbs> all(home_.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (const auto& layout = contract_->arguments[i].input) all[i] = read(i, *layout);
    }
    return all;
  }

  // The first argument that is outside its bounds, or null.
  [[nodiscard]] const spec::Argument* out_of_bounds(Side side) const {
    for (std::size_t i = 0; i < home_.size(); ++i) {
      const spec::Argument& argument = contract_->arguments[i];
      const std::optional<spec::Layout>& layout = argument.*side;
      if (layout && !within(read(i, *layout), *layout)) return &argument;
    }
    return nullptr;
  }

  [[nodiscard]] Limbs read(std::size_t argument, const spec::Layout& layout) const {
    Limbs limbs(layout.size());
    for (std::size_t i = 0; i < limbs.size(); ++i) {
      std::memcpy(&limbs[i], &memory_[home_[argument]][kMargin + i * layout.limb_bytes],
                  layout.limb_bytes);
    }
    return limbs;
  }

  void write(std::size_t argument, const spec::Layout& layout, const Limbs& limbs) {
    for (std::size_t i = 0; i < limbs.size(); ++i) {
      std::memcpy(&memory_[home_[argument]][kMargin + i * layout.limb_bytes], &limbs[i],
                  layout.limb_bytes);
    }
  }

  Registers registers() {
    Registers values{};
    for (std::size_t i = 0; i < home_.size(); ++i) {
      const spec::Argument& argument = contract_->arguments[i];
      if (argument.passing == spec::Passing::Scalar && argument.input) {
        values[i] = read(i, *argument.input)[0];
      } else if (!memory_[home_[i]].empty()) {
        values[i] = reinterpret_cast<std::uintptr_t>(&memory_[home_[i]][kMargin]);
      }
    }
    return values;
  }

  [[nodiscard]] bool same_memory(const Call& other) const { return memory_ == other.memory_; }

 private:
  const spec::Contract* contract_;
  std::vector<std::size_t> home_;
  std::vector<std::vector<std::uint8_t>> memory_;
};

// System V lets a caller pass more arguments than the function takes, and read rax in any case.
template <std::size_t... Index>
std::uint64_t invoke(const void* function, const Registers& values, std::index_sequence<Index...>) {
  using Function = std::uint64_t (*)(std::tuple_element_t<Index, Registers>...);
  return reinterpret_cast<Function>(const_cast<void*>(function))(values[Index]...);
}

// The sum of the terms, over whole values, or over one limb of each array.
mpz_class right_side(const spec::Contract& contract, const spec::Equation& equation,
                     const Call& before, std::optional<std::size_t> limb) {
  mpz_class sum;
  for (const spec::Term& term : equation.terms) {
    mpz_class product = term.coefficient;
    for (const std::size_t factor : term.factors) {
      const spec::Layout& layout = contract.arguments[factor].input.value();
      const Limbs limbs = before.read(factor, layout);
      product *= limb ? mpz_class(limbs[limbs.size() == 1 ? 0 : *limb]) : value_of(limbs, layout);
    }
    sum += product;
  }
  return sum;
}

bool holds(const spec::Contract& contract, const spec::Equation& equation, const Call& before,
           const Call& after) {
  const spec::Layout& layout = contract.arguments[equation.result].output.value();
  const Limbs result = after.read(equation.result, layout);
  if (equation.relation == spec::Relation::Congruent) {
    const mpz_class left = value_of(result, layout) << equation.scale;
    return (left - right_side(contract, equation, before, std::nullopt)) % contract.modulus == 0;
  }
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (result[i] != right_side(contract, equation, before, i)) return false;
  }
  return true;
}

bool matches_reference(const spec::Contract& contract, Call expected, const Call& after) {
  const Registers registers = expected.registers();
  spec::interpret(contract.reference.value(), {registers.begin(), registers.end()});
  for (std::size_t i = 0; i < contract.arguments.size(); ++i) {
    const auto& output = contract.arguments[i].output;
    if (output && after.read(i, *output) != expected.read(i, *output)) return false;
  }
  return true;
}

bool matches_formula(const spec::Contract& contract, const Call& before, const Call& after) {
  using Kind = spec::FormulaNode::Kind;
  const spec::Formula& formula = contract.formula.value();
  const auto value = [&](const Call& call, std::size_t argument,
                         const std::optional<spec::Layout>& layout) {
    return value_of(call.read(argument, layout.value()), layout.value());
  };
  mpz_class unscale = power_of_two(formula.scale);
  mpz_invert(unscale.get_mpz_t(), unscale.get_mpz_t(), contract.modulus.get_mpz_t());
  std::vector<mpz_class> elements;
  for (const spec::FormulaNode& node : formula.nodes) {
    const auto argument = [&] {
      return value(before, node.argument, contract.arguments[node.argument].input);
    };
    mpz_class element = node.has_operands() ? elements[node.x] : node.constant;
    if (node.kind == Kind::Input) element = argument() * unscale;
    if (node.kind == Kind::Add) element += elements[node.y];
    if (node.kind == Kind::Sub) element -= elements[node.y];
    if (node.kind == Kind::Mul) element *= elements[node.y];
    if (node.kind == Kind::Select && argument() != 0) element = elements[node.y];
    elements.emplace_back(element % contract.modulus);
  }
  return std::all_of(formula.results.begin(), formula.results.end(), [&](const auto& result) {
    const mpz_class given = value(after, result.first, contract.arguments[result.first].output);
    return (given * unscale - elements[result.second]) % contract.modulus == 0;
  });
}

bool gives_right_values(const spec::Contract& contract, const Call& before, const Call& after) {
  if (contract.formula) return matches_formula(contract, before, after);
  if (contract.reference && !matches_reference(contract, before, after)) return false;
  return std::all_of(
      contract.equations.begin(), contract.equations.end(),
      [&](const auto& equation) { return holds(contract, equation, before, after); });
}

struct Breach {
  std::size_t item;
  const spec::Argument* out_of_bounds;  // null for a wrong value
};

// A wrong value comes before a broken bound. An item is not judged if its inputs are outside their
// bounds, as they may be when two share an array.
std::optional<Breach> breach_of(const spec::Contract& contract, const Call& before,
                                const Call& after) {
  std::optional<Breach> breach;
  for (std::size_t item = 0; item < before.item_count(); ++item) {
    const Call taken = before.item(item, &spec::Argument::input);
    if (taken.out_of_bounds(&spec::Argument::input) != nullptr) continue;
    const Call given = after.item(item, &spec::Argument::output);
    if (!gives_right_values(contract.of_one_item(), taken, given)) return Breach{item, nullptr};
    const spec::Argument* argument = given.out_of_bounds(&spec::Argument::output);
    if (argument != nullptr && !breach) breach = {item, argument};
  }
  return breach;
}

}  // namespace

mpz_class value_of(const Limbs& limbs, const spec::Layout& layout) {
  mpz_class value;
  for (std::size_t i = 0; i < limbs.size(); ++i) value += mpz_class(limbs[i]) << layout.weights[i];
  return value;
}

Limbs sample(const spec::Layout& layout, std::mt19937_64& random) {
  const bool extreme = random() % 2 == 0;
  Limbs limbs;
  for (const std::uint64_t max : layout.limb_max)
    limbs.push_back(sample_limb(max, extreme, random));
  if (!layout.value_max || value_of(limbs, layout) <= *layout.value_max) return limbs;
  return field::limbs_within(
      layout, extreme ? *layout.value_max : value_of(limbs, layout) % (*layout.value_max + 1));
}

std::vector<Limbs> sample_inputs(const spec::Contract& contract, std::mt19937_64& random) {
  std::vector<Limbs> inputs;
  inputs.reserve(contract.arguments.size());
  for (const spec::Argument& argument : contract.arguments)
    inputs.push_back(argument.input ? sample(*argument.input, random) : Limbs{});
  if (!contract.items) return inputs;
  const spec::Contract& each = *contract.items->each;
  for (const std::vector<spec::Place>& places : contract.items->places) {
    const std::vector<Limbs> own = sample_inputs(each, random);
    for (std::size_t i = 0; i < own.size(); ++i) {
      for (std::size_t limb = 0; limb < own[i].size() && !is_bit(each.arguments[i], places[i]);
           ++limb)
        inputs[places[i].argument][places[i].of_limb(limb)] = own[i][limb];
    }
  }
  return inputs;
}

std::optional<std::string> find_disagreement(const void* function, const spec::Contract& contract,
                                             const Trials& trials) {
  const std::size_t count = contract.arguments.size();
  if (count > kMostArguments) throw BadInput("cannot call a function with so many arguments");
  std::mt19937_64 random(trials.seed);
  std::optional<std::string> broken_bound;
  for (std::size_t trial = 0; trial < trials.count; ++trial) {
    std::vector<std::size_t> home = checker::all_disjoint(contract);
    std::string when;
    if (trials.in_place && !contract.may_coincide.empty() && trial % 2 == 1) {
      const auto [first, second] = contract.may_coincide[trial / 2 % contract.may_coincide.size()];
      home[second] = first;
      when = " when " + contract.arguments[first].name + " is " + contract.arguments[second].name;
    }

    Call before(contract, home, sample_inputs(contract, random));
    Call after = before;
    const std::uint64_t rax =
        invoke(function, after.registers(), std::make_index_sequence<kMostArguments>());
    if (contract.returns_value())
      after.write(count - 1, contract.arguments.back().output.value(), {rax});
    if (const std::optional<Breach> breach = breach_of(contract, before, after)) {
      if (breach->out_of_bounds == nullptr) return "gives a wrong result" + when;
      broken_bound = "exceeds the bounds of " + breach->out_of_bounds->name;
    }
    for (std::size_t i = 0; i < count; ++i) {
      const std::optional<spec::Layout>& output = contract.arguments[i].output;
      if (output) before.write(i, *output, after.read(i, *output));
    }
    if (!before.same_memory(after)) return "writes outside its output" + when;
  }
  return broken_bound;
}

std::optional<Counterexample> find_counterexample(const spec::Program& program,
                                                  const spec::Contract& contract,
                                                  const std::vector<std::size_t>& home,
                                                  std::size_t trials) {
  std::mt19937_64 random(1);
  std::optional<Counterexample> found;
  for (std::size_t trial = 0; trial < trials && !found; ++trial)
    found = counterexample_at(sample_inputs(contract, random), program, contract, home);
  return found;
}

std::optional<Counterexample> counterexample_at(const std::vector<Limbs>& inputs,
                                                const spec::Program& program,
                                                const spec::Contract& contract,
                                                const std::vector<std::size_t>& home) {
  if (home.size() > kMostArguments) return std::nullopt;
  const Call before(contract, home, inputs);
  Call after = before;
  const Registers registers = after.registers();
  spec::interpret(program, {registers.begin(), registers.end()});
  const std::optional<Breach> breach = breach_of(contract, before, after);
  if (!breach) return std::nullopt;
  return Counterexample{before.inputs(), breach->item,
                        before.item(breach->item, &spec::Argument::input).inputs()};
}

}  // namespace fieldforge::bench
