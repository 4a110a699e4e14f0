#include "checker/calls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "checker/field/curve.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::checker {
namespace {

// Values modulo the prime, each a factor times a numbered expression. Equal ones are congruent.
class Residues {
 public:
  using Residue = std::pair<mpz_class, std::size_t>;

  explicit Residues(mpz_class modulus) : modulus_(std::move(modulus)) {}

  Residue input(std::size_t argument) { return named(Kind::Input, {{0, argument}}); }
  Residue constant(const mpz_class& number) { return scaled(named(Kind::One, {}), number); }
  Residue sum(const std::vector<Residue>& terms) {
    return terms.size() == 1 ? terms[0] : named(Kind::Sum, terms);
  }
  Residue product(const Residue& x, const Residue& y) {
    return scaled(named(Kind::Product, {{1, x.second}, {1, y.second}}), x.first * y.first);
  }
  Residue choice(const Residue& bit, const Residue& if_zero, const Residue& if_one) {
    return named(Kind::Choice, {bit, if_zero, if_one});
  }

  // x * factor / 2^scale
  [[nodiscard]] Residue scaled(Residue x, const mpz_class& factor, unsigned scale = 0) const {
    mpz_class inverse = power_of_two(scale);
    mpz_invert(inverse.get_mpz_t(), inverse.get_mpz_t(), modulus_.get_mpz_t());
    x.first = field::residue(x.first * factor * inverse, modulus_);
    return x;
  }

  // The result of a congruence.
  Residue solved(const spec::Equation& equation, const std::vector<Residue>& arguments) {
    std::vector<Residue> terms;
    for (const auto& [coefficient, factors] : equation.terms) {
      Residue term = factors.empty() ? constant(1) : arguments[factors[0]];
      for (std::size_t i = 1; i < factors.size(); ++i) term = product(term, arguments[factors[i]]);
      terms.push_back(scaled(term, coefficient));
    }
    return scaled(sum(terms), 1, equation.scale);
  }

  // The value of an array that stands for each node.
  std::vector<Residue> of_nodes(const spec::Formula& formula) {
    using Node = spec::FormulaNode::Kind;
    std::vector<Residue> all;
    const auto of_node = [&](const spec::FormulaNode& node) {
      if (node.kind == Node::Input) return input(node.argument);
      if (node.kind == Node::Constant) return constant(node.constant << formula.scale);
      const Residue &x = all[node.x], &y = all[node.y];
      if (node.kind == Node::Copy) return x;
      if (node.kind == Node::Mul) return scaled(product(x, y), 1, formula.scale);
      if (node.kind == Node::Select) return choice(input(node.argument), x, y);
      return sum({x, scaled(y, node.kind == Node::Sub ? -1 : 1)});
    };
    for (const spec::FormulaNode& node : formula.nodes) all.push_back(of_node(node));
    return all;
  }

 private:
  enum class Kind : std::uint8_t { Input, One, Sum, Product, Choice };

  Residue named(Kind kind, const std::vector<Residue>& parts) {
    std::string key = std::to_string(static_cast<int>(kind));
    for (const auto& [factor, number] : parts)
      key += fmt::format(" {}*{}", factor.get_str(16), number);
    return {1, numbers_.try_emplace(key, numbers_.size()).first->second};
  }

  mpz_class modulus_;
  std::map<std::string, std::size_t> numbers_;
};

class CallRun {
 public:
  CallRun(const CallList& list, const spec::Contract& contract, const Callees& callees,
          std::optional<field::Question> question)
      : list_(list),
        contract_(contract),
        callees_(callees),
        question_(question),
        residues_(contract.modulus) {}

  // Throws Refusal.
  void check() {
    for (const CallList::Step& step : list_.steps) {
      place_ = fmt::format("step {}", &step - list_.steps.data());
      require(!step.operands.empty(), "has no operand");
      require(step.callee.empty() || callees_.contains(step.callee), "calls what has no contract");
      if (step.callee.empty()) {
        write(step.operands[0], copied(step));
      } else if (const spec::Contract& callee = callees_.at(step.callee); callee.returns_value()) {
        answer(step, callee);
      } else {
        write(step.operands[0], called(step, callee));
      }
    }
    if (question_) throw Refusal{"the question is not answered"};
    std::vector<Residue> inputs;
    for (std::size_t i = 0; i < contract_.arguments.size(); ++i) {
      inputs.push_back(residues_.input(i));
      place_ = "`" + contract_.arguments[i].name + "`";
      require(!contract_.arguments[i].output || held_.contains({false, i}), "is not written");
    }
    for (const spec::Equation& equation : contract_.equations) {
      require(equation.relation == spec::Relation::Congruent, "needs more than a congruence");
      require_result(equation.result, residues_.solved(equation, inputs));
    }
    if (!contract_.formula) return;
    const std::vector<Residue> nodes = residues_.of_nodes(*contract_.formula);
    for (const auto& [argument, node] : contract_.formula->results)
      require_result(argument, nodes[node]);
  }

 private:
  using Operand = CallList::Operand;
  using Residue = Residues::Residue;
  struct Held {
    Residue value;
    spec::Layout layout;
  };

  void require(bool holds, const char* otherwise) const {
    if (!holds) throw Refusal{place_ + ' ' + otherwise};
  }

  void require_result(std::size_t argument, const Residue& value) {
    place_ = "`" + contract_.arguments[argument].name + "`";
    require(held_.at({false, argument}).value == value, "is not shown to have its value");
  }

  static bool fits(const spec::Layout& inner, const spec::Layout& outer) {
    return inner.limb_bytes == outer.limb_bytes && field::fits_within(inner, outer);
  }

  [[nodiscard]] const spec::Argument& argument(const Operand& operand) const {
    require(operand.index < contract_.arguments.size(), "names no argument");
    return contract_.arguments[operand.index];
  }

  // Any two arguments may be one array, so none is read once one is written.
  Held read(const Operand& operand, spec::Passing passing = spec::Passing::Pointer) {
    if (operand.is_local) {
      require(passing == spec::Passing::Pointer && held_.contains(operand), "reads an unset local");
      return held_.at(operand);
    }
    const auto& [name, its_passing, input, output] = argument(operand);
    require(its_passing == passing && input, "reads what is no such input");
    require(!has_written_argument_, "reads an input that may be overwritten");
    return {residues_.input(operand.index), input.value()};
  }

  void write(const Operand& operand, const Held& held) {
    if (operand.is_local) {
      require(operand.index < list_.locals && held.layout.weights == list_.weights &&
                  held.layout.limb_bytes == 8,
              "does not fit a local");
    } else {
      const auto& [name, passing, input, output] = argument(operand);
      require(output && fits(held.layout, *output), "is not within the bounds of an output");
      has_written_argument_ = true;
    }
    held_.insert_or_assign(operand, held);
  }

  Held copied(const CallList::Step& step) {
    const std::vector<Operand>& operands = step.operands;
    if (operands.size() > 1) {
      require(operands[0] != operands[1] && (operands[0].is_local || operands[1].is_local),
              "copies between arrays that may be the same");
      return read(operands[1]);
    }
    require(step.constant.size() == list_.weights.size(), "has a constant of another length");
    const spec::Layout exact{list_.weights, step.constant, std::nullopt};
    return {residues_.constant(field::largest_value(exact)), exact};
  }

  // The operands from `first` on, which the callee must take as they are.
  std::vector<Held> passed(const CallList::Step& step, const spec::Contract& callee,
                           std::size_t first) {
    require(step.operands.size() == callee.parameters().size(), "has the wrong count of operands");
    std::vector<Held> all(first);
    for (std::size_t i = first; i < step.operands.size(); ++i) {
      const auto& [name, passing, input, output] = callee.arguments[i];
      all.push_back(read(step.operands[i], passing));
      require(!output && input && fits(all[i].layout, *input), "is beyond its callee's bounds");
      for (std::size_t j = 0; passing == spec::Passing::Pointer && j < i; ++j) {
        const Operand &one = step.operands[i], &other = step.operands[j];
        require((one != other && (one.is_local || other.is_local)) ||
                    std::ranges::count(callee.may_coincide, std::pair{j, i}) != 0,
                "passes an array twice");
      }
    }
    return all;
  }

  // The operands are the function's inputs, in a form in which the callee's reference decides.
  void answer(const CallList::Step& step, const spec::Contract& callee) {
    const std::optional<field::Question> question = std::exchange(question_, std::nullopt);
    const std::optional<spec::Layout>& layout = callee.arguments[0].input;
    const auto defined = question && layout && spec::is_well_formed(callee)
                             ? field::answer_contract(*question, *layout, contract_.modulus)
                             : std::nullopt;
    require(defined && callee.arguments == defined->arguments &&
                callee.reference == defined->reference && callee.alignment == 1,
            "does not answer the question");
    std::vector<Residue> asked_of, given;
    for (std::size_t i = 0; i < contract_.arguments.size(); ++i) {
      if (contract_.arguments[i].input) asked_of.push_back(residues_.input(i));
    }
    for (const Held& operand : passed(step, callee, 0)) given.push_back(operand.value);
    // A local is known only modulo the prime.
    const bool is_exact = question != field::Question::IsBelowModulus || !step.operands[0].is_local;
    require(given == asked_of && is_exact, "asks about other values");
  }

  Held called(const CallList::Step& step, const spec::Contract& callee) {
    require(spec::is_well_formed(callee) && callee.modulus == contract_.modulus &&
                callee.alignment <= 8 && callee.equations.size() == 1 &&
                callee.equations[0].result == 0 && !callee.arguments[0].input,
            "calls what is not modelled");
    const std::vector<Held> operands = passed(step, callee, 1);
    const spec::Equation& equation = callee.equations[0];
    const spec::Layout& gives = callee.arguments[0].output.value();
    if (equation.relation == spec::Relation::Limbwise) return chosen(callee, operands);
    std::vector<Residue> values;
    values.reserve(operands.size());
    for (const Held& operand : operands) values.push_back(operand.value);
    return {residues_.solved(equation, values), gives};
  }

  // out = a + bit * b - bit * a, limb by limb, is a copy of one of the two.
  Held chosen(const spec::Contract& callee, const std::vector<Held>& operands) {
    const std::vector<spec::Term> choice{{1, {1}}, {1, {3, 2}}, {-1, {3, 1}}};
    require(callee.equations[0].terms == choice &&
                callee.arguments[3].passing == spec::Passing::Scalar &&
                operands[3].layout.limb_max[0] <= 1,
            "calls what is not modelled");
    const Held &a = operands[1], &b = operands[2];
    spec::Layout either = callee.arguments[0].output.value();
    require(fits(a.layout, either) && fits(b.layout, either), "chooses between other layouts");
    either.value_max = std::max(field::largest_value(a.layout), field::largest_value(b.layout));
    for (std::size_t i = 0; i < either.size(); ++i)
      either.limb_max[i] = std::max(a.layout.limb_max[i], b.layout.limb_max[i]);
    return {residues_.choice(operands[3].value, a.value, b.value), either};
  }

  const CallList& list_;
  const spec::Contract& contract_;
  const Callees& callees_;
  std::optional<field::Question> question_;  // until it is answered
  Residues residues_;
  std::map<Operand, Held> held_;  // what was written
  bool has_written_argument_ = false;
  std::string place_;
};

// Whether each argument of its one item is a whole scalar, or limbs that lie side by side.
bool has_plain_arguments(const spec::Contract& contract) {
  if (!contract.items) return true;
  const auto is_plain = [](const spec::Argument& argument, const spec::Place& place) {
    return place.stride == (argument.passing == spec::Passing::Scalar ? 0 : 1);
  };
  const auto& [each, places] = *contract.items;
  return places.size() == 1 && std::ranges::equal(each->arguments, places[0], is_plain);
}

bool has_outputs_apart(const spec::Contract& contract) {
  return std::ranges::none_of(contract.may_coincide, [&](const auto& pair) {
    return contract.arguments[pair.first].output && contract.arguments[pair.second].output;
  });
}

}  // namespace

std::optional<Refusal> check_calls(const CallList& list, const spec::Contract& contract,
                                   const Callees& callees,
                                   std::optional<field::Question> question) try {
  if (!spec::is_well_formed(contract) || !has_plain_arguments(contract) ||
      !has_outputs_apart(contract) || contract.reference || contract.modulus < 3 ||
      contract.modulus % 2 == 0) {
    return Refusal{"calls cannot meet such a contract"};
  }
  CallRun(list, contract.of_one_item(), callees, question).check();
  return std::nullopt;
} catch (const Refusal& refusal) {
  return refusal;
}

}  // namespace fieldforge::checker
