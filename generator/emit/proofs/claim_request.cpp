// The text of claims. Its grammar opens checker/coq/program/request.ml.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "checker/support/numbers.hpp"
#include "generator/emit/proofs/claim.hpp"

namespace fieldforge::emit {
namespace {

constexpr unsigned kBytesOfLimb = 8;
constexpr std::size_t kMostStack = (std::size_t{1} << 20) - 1;

// Whatever writes a part of a contract throws this rather than leave anything out.
struct Unstatable {
  std::string part;
};

void require_statable(bool is_so, const char* otherwise) {
  if (!is_so) throw Unstatable{otherwise};
}

template <class Items, class Write>
std::string request_list(const Items& items, const Write& write) {
  std::string text = std::to_string(items.size());
  for (const auto& item : items) (text += ' ') += write(item);
  return text;
}

template <class Numbers>
std::string request_numbers(const Numbers& numbers) {
  return request_list(numbers, [](std::uint64_t number) { return std::to_string(number); });
}

std::string request_pair(const std::pair<std::size_t, std::size_t>& pair) {
  return fmt::format("{} {}", pair.first, pair.second);
}

std::string request_layout(const spec::Layout& layout) {
  std::string text = std::to_string(layout.size());
  for (std::size_t i = 0; i < layout.size(); ++i)
    text += fmt::format(" {} {}", layout.weights[i], layout.limb_max.at(i));
  return text + (layout.value_max ? " 1 " + layout.value_max->get_str() : " 0");
}

std::string request_operand(const spec::Argument& argument) {
  const auto if_any = [](const std::optional<spec::Layout>& layout) {
    return layout ? "1 " + request_layout(*layout) : "0";
  };
  return if_any(argument.input) + ' ' + if_any(argument.output);
}

std::size_t words_in(const std::optional<spec::Layout>& layout) {
  require_statable(!layout || layout->limb_bytes == kBytesOfLimb,
                   "limbs or scalars of fewer than 64 bits");
  return layout ? layout->size() : 0;
}

std::string request_parameter(const spec::Argument& argument) {
  if (argument.passing == spec::Passing::Scalar) return "scalar";
  if (!argument.output) return fmt::format("input {}", words_in(argument.input));
  require_statable(words_in(argument.input) <= words_in(argument.output),
                   "an array of which only a part may be written");
  return fmt::format("output {}", words_in(argument.output));
}

std::string request_place(const spec::Place& place, const spec::Contract& whole) {
  const spec::Argument& argument = whole.arguments[place.argument];
  if (argument.passing == spec::Passing::Pointer)
    return fmt::format("{} words {} {}", place.argument, place.first, place.stride);
  if (place.stride != 0) return fmt::format("{} bit {}", place.argument, place.first);
  require_statable(words_in(argument.input) == 1, "a scalar of several words");
  return fmt::format("{} scalar", place.argument);
}

// Without items, a contract is that of one item, whose operands are the arguments.
std::vector<std::vector<spec::Place>> places_in(const spec::Contract& contract) {
  if (contract.items) return contract.items->places;
  std::vector<spec::Place> places;
  for (const spec::Argument& argument : contract.arguments)
    places.push_back({places.size(), 0, argument.passing == spec::Passing::Pointer ? 1U : 0U});
  return {places};
}

std::string request_equation(const spec::Equation& equation) {
  const auto term = [](const spec::Term& one) {
    return one.coefficient.get_str() + ' ' + request_numbers(one.factors);
  };
  return fmt::format("{} {} {} {}", equation.result,
                     equation.relation == spec::Relation::Limbwise ? "limbwise" : "congruent",
                     equation.scale, request_list(equation.terms, term));
}

std::string request_node(const spec::FormulaNode& node) {
  using Kind = spec::FormulaNode::Kind;
  switch (node.kind) {
    case Kind::Input: return fmt::format("input {}", node.argument);
    case Kind::Constant: return "constant " + node.constant.get_str();
    case Kind::Copy: return fmt::format("copy {}", node.x);
    case Kind::Add: return fmt::format("add {} {}", node.x, node.y);
    case Kind::Sub: return fmt::format("sub {} {}", node.x, node.y);
    case Kind::Mul: return fmt::format("mul {} {}", node.x, node.y);
    case Kind::Select: return fmt::format("select {} {} {}", node.x, node.y, node.argument);
  }
  throw Unstatable{"an unknown node"};
}

// The request's step 0 is the constant 0, which stands for an absent input, and for the overflow of
// a step that has none. Stores are no steps there.
class ReferenceWriter {
 public:
  explicit ReferenceWriter(const spec::Contract& contract) : arguments_(contract.arguments) {
    for (const spec::Step& step : contract.reference.value().steps) add(step);
  }

  [[nodiscard]] std::string text() const {
    std::size_t output_limbs = 0;
    for (const auto& [name, passing, input, output] : arguments_) {
      output_limbs += words_in(output);
      require_statable(
          !output || (!output->value_max && std::ranges::min(output->limb_max) == kWordMax),
          "bounds on the outputs of a reference program");
    }
    require_statable(stores_.size() == output_limbs,
                     "a reference program that leaves a limb of an output unwritten");
    const auto store = [](const auto& one) {
      return fmt::format("{} {}", request_pair(one.first), one.second);
    };
    return fmt::format("reference {} {}", request_list(steps_, std::identity()),
                       request_list(stores_, store));
  }

 private:
  using Limb = std::pair<std::size_t, std::size_t>;  // an argument, and an index in it
  static constexpr spec::Value kZero = spec::word_of(0);

  void add(const spec::Step& step) {
    if (step.op == spec::Op::Store) {
      stores_[limb_of(step)] = input(step, 0);
      values_.insert(values_.end(), {kZero, kZero});
      return;
    }
    const std::size_t index = steps_.size();
    steps_.push_back(text_of(step));
    const bool overflows =
        step.op == spec::Op::Add || step.op == spec::Op::Sub || step.op == spec::Op::Mul;
    values_.insert(values_.end(),
                   {spec::word_of(index), overflows ? spec::overflow_of(index) : kZero});
  }

  [[nodiscard]] spec::Value input(const spec::Step& step, std::size_t n) const {
    if (step.inputs.at(n) == spec::kNoValue) return kZero;
    require_statable(step.inputs.at(n) < values_.size(), "a step that reads a later one");
    return values_[step.inputs.at(n)];
  }

  [[nodiscard]] Limb limb_of(const spec::Step& step) const {
    const std::uint64_t offset = step.op == spec::Op::Scalar ? 0 : step.immediate;
    require_statable(step.bytes == kBytesOfLimb && offset % kBytesOfLimb == 0,
                     "a reference program that loads or stores parts of words");
    require_statable(step.argument < arguments_.size(), "a step on an argument that is not there");
    const auto& [name, passing, input, output] = arguments_[step.argument];
    require_statable(
        (passing == spec::Passing::Scalar) == (step.op == spec::Op::Scalar) &&
            offset / kBytesOfLimb < words_in(step.op == spec::Op::Store ? output : input),
        "a reference program that reaches outside its inputs and outputs");
    return {step.argument, offset / kBytesOfLimb};
  }

  [[nodiscard]] std::string text_of(const spec::Step& step) const {
    using spec::Op;
    const spec::Value x = input(step, 0), y = input(step, 1), z = input(step, 2);
    const std::string carry = z == kZero ? "0" : fmt::format("1 {}", z);
    const auto count = [&] {
      require_statable(step.immediate > 0 && step.immediate < 64, "a shift by 0, or by 64 or more");
      return step.immediate;
    };
    switch (step.op) {
      case Op::Constant: return fmt::format("constant {}", step.immediate);
      case Op::Scalar:
      case Op::Load: return "load " + request_pair(limb_of(step));
      case Op::Add: return fmt::format("add {} {} {}", x, y, carry);
      case Op::Sub: return fmt::format("sub {} {} {}", x, y, carry);
      case Op::Mul: return fmt::format("mul {} {}", x, y);
      case Op::And: return fmt::format("and {} {}", x, y);
      case Op::Or: return fmt::format("or {} {}", x, y);
      case Op::Xor: return fmt::format("xor {} {}", x, y);
      case Op::ShiftLeft: return fmt::format("shl {} {}", x, count());
      case Op::ShiftRight: return fmt::format("shr {} {}", x, count());
      case Op::ShiftRightSigned: return fmt::format("sar {} {}", x, count());
      case Op::ShiftRightDouble: return fmt::format("shrd {} {} {}", x, y, count());
      case Op::Select: return fmt::format("select {} {} {}", x, y, z);
      case Op::Mul52:
      case Op::Store: break;
    }
    throw Unstatable{"a reference program with products of 52 bits"};
  }

  const std::vector<spec::Argument>& arguments_;
  std::vector<std::string> steps_{"constant 0"};
  std::vector<spec::Value> values_;     // the request's, for each of the reference's
  std::map<Limb, spec::Value> stores_;  // the last to each limb
};

std::string request_meaning(const spec::Contract& each) {
  if (const auto& formula = each.formula) {
    return fmt::format("formula {} {} {}", formula->scale,
                       request_list(formula->nodes, request_node),
                       request_list(formula->results, request_pair));
  }
  if (!each.reference) return "equations " + request_list(each.equations, request_equation);
  require_statable(each.equations.empty(), "both equations and a reference program");
  return ReferenceWriter(each).text();
}

std::string request_hints(const spec::Formula& formula) {
  const auto layout = [](const spec::FormulaNode& node) { return request_layout(node.layout); };
  const auto cut = [](const spec::Cut& one) {
    return fmt::format("{} {} {} {} {}", one.node, request_layout(one.layout),
                       request_numbers(one.from), one.landmark, one.lane);
  };
  return request_list(formula.nodes, layout) + '\n' + request_list(formula.cuts, cut);
}

std::string request_contract(const spec::Contract& contract) {
  require_statable(spec::is_well_formed(contract), "parts that do not fit each other");
  require_statable(!contract.returns_value(), "a returned value");
  const spec::Contract& each = contract.of_one_item();
  const auto item = [&](const std::vector<spec::Place>& places) {
    return request_list(places,
                        [&](const spec::Place& one) { return request_place(one, contract); });
  };
  std::string text = request_list(contract.arguments, request_parameter) + '\n';
  text += request_list(contract.may_coincide, request_pair) + '\n';
  text += contract.modulus.get_str() + '\n';
  text += request_list(each.arguments, request_operand) + '\n';
  text += request_list(places_in(contract), item) + '\n';
  text += request_meaning(each) + '\n';
  return text + request_hints(each.formula.value_or(spec::Formula{}));
}

std::string request_function(const Claim& claim) try {
  const auto& [instruction_set, bytes, constants_at, constants] = claim.code;
  // The stack must be whole words, or no call would meet the theorem's precondition.
  const std::size_t stack_words = std::min(claim.stack_bytes, kMostStack) / kBytesOfLimb;
  return fmt::format("\n{}\n{}\n{} {}\n{}\n{}",
                     instruction_set == checker::InstructionSet::X86_64 ? "x86_64" : "aarch64",
                     request_numbers(bytes), constants_at, request_numbers(constants),
                     stack_words * kBytesOfLimb, request_contract(*claim.contract));
} catch (const Unstatable& unstatable) {
  throw std::logic_error("the theorem cannot state " + unstatable.part);
}

}  // namespace

std::optional<std::string> unstatable_part(const spec::Contract& contract) try {
  request_contract(contract);
  return std::nullopt;
} catch (const Unstatable& unstatable) {
  return unstatable.part;
}

std::string certifier_request(std::span<const Claim> claims) {
  return "fieldforge-request 2 " + request_list(claims, request_function) + '\n';
}

}  // namespace fieldforge::emit
