// A statement about several word programs at once, put to the checker's algebra.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "checker/idioms.hpp"
#include "checker/machine/arrays.hpp"
#include "checker/machine/lift.hpp"
#include "checker/spec/builder.hpp"

namespace fieldforge::test {

// What the reference program of the contract computes.
inline spec::Computation reference_of(spec::Contract contract) {
  const spec::Program program = std::exchange(contract.reference, std::nullopt).value();
  return checker::computation_of(program, contract);
}

class Claim {
 public:
  explicit Claim(spec::Contract contract)
      : contract_(std::move(contract)),
        inputs_(checker::Arrays(contract_, checker::all_disjoint(contract_), trace_).inputs()) {}

  // Unknowns within the contract's bounds, by argument.
  [[nodiscard]] const spec::Limbs& inputs() const { return inputs_; }

  spec::Value constant(std::uint64_t number) { return trace_.constant(number).id; }
  spec::Value bit(spec::Value word, unsigned index) {
    return trace_.bit(checker::Datum::word(word), index).id;
  }

  spec::WithCarry step(spec::Op op, spec::Value x, spec::Value y, spec::Value z = spec::kNoValue) {
    return append({.op = op, .inputs = {x, y, z}});
  }

  // The function's outputs for these arguments.
  spec::Limbs call(const spec::Computation& function, const spec::Limbs& arguments) {
    std::map<spec::Value, spec::Value> here{{spec::kNoValue, spec::kNoValue}};
    for (std::size_t i = 0; i < function.inputs.size(); ++i) {
      for (std::size_t limb = 0; limb < function.inputs[i].size(); ++limb)
        here[function.inputs[i][limb]] = arguments.at(i).at(limb);
    }
    for (std::size_t i = 0; i < function.program.steps.size(); ++i) {
      spec::Step next = function.program.steps[i];
      if (next.op == spec::Op::Load || next.op == spec::Op::Scalar) continue;
      for (spec::Value& input : next.inputs) input = here.at(input);
      const auto [word, overflow] = append(next);
      here[spec::word_of(i)] = word;
      here[spec::overflow_of(i)] = overflow;
    }
    spec::Limbs outputs = function.outputs;
    for (std::vector<spec::Value>& limbs : outputs) {
      for (spec::Value& limb : limbs) limb = here.at(limb);
    }
    return outputs;
  }

  // "proved" if these outputs meet the contract.
  [[nodiscard]] std::string verdict(spec::Limbs outputs) const {
    outputs.resize(inputs_.size());
    return verdict_on({trace_.program(), inputs_, std::move(outputs), {}}, contract_);
  }

  // "proved" if they are equal word by word, whatever the contract says of its outputs.
  [[nodiscard]] std::string verdict_on_equality(const spec::Words& x, const spec::Words& y) const {
    spec::Contract inputs_only;
    inputs_only.arguments = contract_.arguments;
    for (spec::Argument& argument : inputs_only.arguments) argument.output.reset();
    spec::Computation both{trace_.program(), inputs_, {x}, {y}};
    both.outputs.resize(inputs_.size());
    return x.empty() || x.size() != y.size() ? "other lengths" : verdict_on(both, inputs_only);
  }

 private:
  static std::string verdict_on(const spec::Computation& whole, const spec::Contract& contract) {
    const auto plain = checker::without_idioms(whole, contract);
    if (plain && !plain->gap(contract, std::nullopt)) return "proved";
    const auto gap = checker::find_gap(whole, contract);
    return gap ? "could not prove " + gap->obligation : "proved";
  }

  spec::WithCarry append(const spec::Step& step) {
    const auto input = [&](std::size_t n) {
      const spec::Value value = step.inputs.at(n);
      return value == spec::kNoValue ? trace_.constant(0) : checker::Datum::word(value);
    };
    const auto [word, overflow] = checker::append_step(trace_, step, input(0), input(1), input(2));
    return {word.id, overflow.id};
  }

  spec::Contract contract_;
  checker::Trace trace_;
  spec::Limbs inputs_;
};

}  // namespace fieldforge::test
