// Compilers keep a carry in the flags only within an unbroken chain, and do best of all on
// __int128. So a chain is written in one piece, and a chain of two becomes one wide addition.
#include "generator/targets/portable/portable.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <stdexcept>
#include <vector>

#include "checker/checker.hpp"
#include "checker/support/error.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::portable {
namespace {

using spec::kNoValue;
using spec::Op;
using spec::overflow_of;
using spec::Step;
using spec::step_of;
using spec::Value;
using spec::word_of;

constexpr std::size_t kNoStep = ~std::size_t{0};

// What the word of a step is at most, by intervals alone. The program's own hints are not trusted.
std::uint64_t word_max(const Step& step, const std::vector<std::uint64_t>& max,
                       const std::vector<spec::Argument>& arguments) {
  const auto of = [&](std::size_t n) {
    return step.inputs[n] == kNoValue ? 0 : max[step.inputs[n]];
  };
  switch (step.op) {
    case Op::Constant: return step.immediate;
    case Op::Scalar:
    case Op::Load: {
      const spec::Layout& layout = arguments.at(step.argument).input.value();
      return layout.limb_max.at(step.immediate / layout.limb_bytes);
    }
    case Op::Add: {
      const spec::Result sum = spec::compute(step, max);
      return sum.overflow == 0 ? sum.word : kWordMax;
    }
    case Op::And: return std::min(of(0), of(1));
    case Op::Or:
    case Op::Xor: return low_mask(static_cast<unsigned>(std::bit_width(of(0) | of(1))));
    case Op::ShiftRight: return of(0) >> step.immediate;
    case Op::Select: return std::max(of(0), of(1));
    default: return kWordMax;
  }
}

class Writer {
 public:
  Writer(const spec::Program& program, const std::vector<spec::Argument>& arguments,
         const Syntax& syntax)
      : syntax_(syntax),
        steps_(program.steps),
        arguments_(arguments),
        uses_(2 * steps_.size()),
        text_(2 * steps_.size()),
        previous_link_(steps_.size(), kNoStep),
        next_link_(steps_.size(), kNoStep),
        mentioned_(arguments_.size()) {
    for (const Step& step : steps_) {
      max_.push_back(word_max(step, max_, arguments_));
      max_.push_back(is_flag(static_cast<Value>(max_.size())) ? 1 : kWordMax);
    }
    count_uses();
    link_chains();
    // Locals are a stem and a number, and must not hide a parameter.
    while (std::any_of(arguments_.begin(), arguments_.end(),
                       [&](const auto& argument) { return argument.name.starts_with(stem_); })) {
      stem_ += 't';
    }
  }

  std::string write(const std::string& result_type) {
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      const bool waits_for_its_use = steps_[i].op == Op::Mul || next_link_[i] != kNoStep;
      if (is_live(i) && steps_[i].op != Op::Store && !waits_for_its_use) define(i);
    }
    // Stores come last, so a limb can be read in place wherever it is needed.
    std::string stores, ending;
    for (const Step& step : steps_) {
      if (step.op != Op::Store) continue;
      const Value value = step.inputs[0];
      std::string word = of(value);
      if (word.find(syntax_.sign_of_limb) != std::string::npos) word = local(value, word);
      if (arguments_.at(step.argument).passing == spec::Passing::Returned) {
        mentioned_[step.argument] = true;
        ending = fmt::format("  return {};\n", filled(syntax_.cast, {result_type, word}));
      } else {
        stores += fmt::format("  {} = {};\n", element(step),
                              step.bytes == 8 ? word : as_limb(step.bytes, word));
      }
    }
    for (std::size_t i = 0; i < arguments_.size(); ++i) {
      if (!mentioned_[i]) stores += filled(syntax_.unused, {arguments_[i].name});
    }
    return body_ + stores + ending;
  }

 private:
  void count_uses() {
    for (std::size_t i = steps_.size(); i-- > 0;) {
      if (steps_[i].op != Op::Store && !is_live(i)) continue;
      std::array<Value, 3> inputs = steps_[i].inputs;
      if (const Value x = next_or_negated(steps_[i]); x != kNoValue) inputs[0] = inputs[1] = x;
      for (const Value input : inputs) {
        if (input != kNoValue) ++uses_[input];
      }
      if (steps_[i].op == Op::ShiftRightDouble) {
        wide_shifts_.emplace(steps_[i].inputs[1], steps_[i].immediate);
      }
    }
  }

  void link_chains() {
    for (std::size_t i = 0; i < steps_.size(); ++i) {
      const Value carry = steps_[i].inputs[2];
      if (is_live(i) && is_flag(carry) && is(carry, steps_[i].op) && uses_[carry] == 1) {
        previous_link_[i] = step_of(carry);
        next_link_[step_of(carry)] = i;
      }
    }
  }

  [[nodiscard]] bool is_live(std::size_t step) const {
    return uses_[word_of(step)] + uses_[overflow_of(step)] > 0;
  }
  [[nodiscard]] bool is_defined(std::size_t step) const { return !text_[word_of(step)].empty(); }
  [[nodiscard]] bool is(Value value, Op op) const {
    return value != kNoValue && steps_[step_of(value)].op == op;
  }
  [[nodiscard]] bool is_bit(Value value) const { return value == kNoValue || max_[value] <= 1; }
  [[nodiscard]] bool is_flag(Value value) const {
    return value % 2 == 1 && (is(value, Op::Add) || is(value, Op::Sub)) &&
           is_bit(steps_[step_of(value)].inputs[2]);
  }
  [[nodiscard]] bool is_constant(Value value, std::uint64_t number) const {
    return is(value, Op::Constant) && steps_[step_of(value)].immediate == number;
  }

  // The x of a choice between x + 1 and -x, or none. As -x is ~x + 1, that is (x ^ mask) + 1.
  [[nodiscard]] Value next_or_negated(const Step& choice) const {
    const auto is_plain = [&](Value value, Op op) {
      return is(value, op) && value % 2 == 0 && steps_[step_of(value)].inputs[2] == kNoValue;
    };
    const auto [if_zero, otherwise, condition] = choice.inputs;
    if (choice.op != Op::Select || !is_plain(if_zero, Op::Add) || !is_plain(otherwise, Op::Sub))
      return kNoValue;
    const auto &sum = steps_[step_of(if_zero)].inputs,
               &negation = steps_[step_of(otherwise)].inputs;
    const bool fits =
        sum[0] == negation[1] && is_constant(sum[1], 1) && is_constant(negation[0], 0);
    return fits ? sum[0] : kNoValue;
  }

  [[nodiscard]] bool is_upper_half_of_shift(const Step& step) const {
    return step.op == Op::ShiftRight && wide_shifts_.contains({step.inputs[0], step.immediate});
  }

  std::string element(const Step& step) {
    const spec::Argument& argument = arguments_.at(step.argument);
    const auto& layout = step.op == Op::Store ? argument.output : argument.input;
    if (!layout || layout->limb_bytes != step.bytes || step.immediate % step.bytes != 0) {
      throw std::logic_error("an access to '" + argument.name + "' is not to one of its limbs");
    }
    mentioned_[step.argument] = true;
    if (step.op == Op::Scalar) return argument.name;
    return filled(syntax_.limb, {argument.name, std::to_string(step.immediate / step.bytes)});
  }

  [[nodiscard]] std::string as_limb(unsigned bytes, const std::string& value) const {
    return filled(syntax_.cast, {limb_type(bytes, syntax_), value});
  }

  std::string declare(const std::string& type, const std::string& expression) {
    std::string name = stem_ + std::to_string(locals_++);
    body_ += filled(syntax_.local, {type, name, expression});
    return name;
  }

  std::string local(Value value, const std::string& expression) {
    return text_[value] = declare(limb_type(8, syntax_), expression);
  }

  // The value as a word, after writing whatever it needs.
  std::string of(Value value) {
    define(step_of(value));
    return is_flag(value) ? as_limb(8, text_[value]) : text_[value];
  }

  // A compiler that knows an operand to be one bit may choose between two results by a branch.
  std::string hidden(Value value) {
    return is_flag(value) ? "ff_opaque(" + of(value) + ')' : of(value);
  }

  void name_wide(Value low, Value high, const std::string& expression) {
    const std::string name = wides_[{low, high}] = declare("ff_wide", expression);
    text_[low] = "ff_low(" + name + ')';
    text_[high] = "ff_high(" + name + ')';
  }

  // The double word, if it is at hand without joining its halves.
  std::string known_wide(Value low, Value high) {
    if (const auto found = wides_.find({low, high}); found != wides_.end()) return found->second;
    if (is_constant(high, 0)) return "ff_join(" + of(low) + ", 0)";
    if (!is(low, Op::ShiftRightDouble) || !is(high, Op::ShiftRight)) return "";
    const Step& lower = steps_[step_of(low)];
    const Step& upper = steps_[step_of(high)];
    if (lower.inputs[1] != upper.inputs[0] || lower.immediate != upper.immediate) return "";
    return shifted(lower);
  }

  std::string wide(Value low, Value high) {
    const std::string low_text = of(low);
    const std::string high_text = of(high);
    const std::string known = known_wide(low, high);
    return known.empty() ? fmt::format("ff_join({}, {})", low_text, high_text) : known;
  }

  std::string shifted(const Step& step) {
    return fmt::format("ff_shift({}, {})", wide(step.inputs[0], step.inputs[1]), step.immediate);
  }

  void define_wide_sum(std::size_t lower, std::size_t upper) {
    const auto [x0, y0, unused] = steps_[lower].inputs;
    Value x1 = steps_[upper].inputs[0];
    Value y1 = steps_[upper].inputs[1];
    const bool adds = steps_[lower].op == Op::Add;
    const auto fit = [&](Value low, Value high) {
      return known_wide(low, high).empty() ? 0 : is_constant(high, 0) ? 1 : 2;
    };
    if (adds && fit(x0, y1) + fit(y0, x1) > fit(x0, x1) + fit(y0, y1)) std::swap(x1, y1);
    const std::string x = wide(x0, x1);
    const std::string y = wide(y0, y1);
    name_wide(word_of(lower), word_of(upper),
              fmt::format("{}({}, {})", adds ? "ff_plus" : "ff_minus", x, y));
  }

  void define_link(std::size_t i) {
    const auto [x, y, z] = steps_[i].inputs;
    const bool adds = steps_[i].op == Op::Add;
    const bool makes_mask = !adds && is_constant(x, 0);
    const std::string left = adds ? of(x) : hidden(x);
    const std::string right = adds ? of(y) : hidden(y);
    std::string expression;
    if (uses_[overflow_of(i)] == 0 && z == kNoValue) {
      expression = filled(adds ? syntax_.plus : syntax_.minus, {left, right});
    } else if (!is_bit(z)) {
      // The checker takes all of z, and so must the text.
      const std::string whole = declare(
          "ff_wide", fmt::format("{0}({0}(ff_join({1}, 0), ff_join({2}, 0)), ff_join({3}, 0))",
                                 adds ? "ff_plus" : "ff_minus", left, right, of(z)));
      text_[overflow_of(i)] = "ff_opaque(ff_high(" + whole + (adds ? "))" : ") & 1)");
      expression = "ff_low(" + whole + ')';
    } else {
      const std::string carry = z == kNoValue ? "0"
                                : is_flag(z)  ? text_[z]
                                              : filled(syntax_.cast, {"ff_bit", of(z)});
      text_[overflow_of(i)] = fmt::format("{}{}_carry", stem_, locals_);
      body_ += filled(syntax_.carry, {text_[overflow_of(i)]});
      expression = fmt::format("{}({}, {}, {}, {}{})", adds ? "ff_sum" : "ff_difference", left,
                               right, carry, syntax_.address_of, text_[overflow_of(i)]);
    }
    if (uses_[word_of(i)] == 0) {
      ++locals_;
      body_ += fmt::format("  {};\n", text_[word_of(i)] = expression);
    } else {
      local(word_of(i), makes_mask ? "ff_opaque(" + expression + ')' : expression);
    }
  }

  // Writes the chain up to `last`, with the operands of all its links before it.
  void define_chain(std::size_t last) {
    std::vector<std::size_t> links;
    for (std::size_t i = last; i != kNoStep && !is_defined(i); i = previous_link_[i]) {
      links.insert(links.begin(), i);
      const auto [x, y, z] = steps_[i].inputs;
      // Last link first, so that a chain which feeds this one is also asked for in one piece.
      for (const Value input : {x, y, previous_link_[i] == kNoStep ? z : kNoValue}) {
        if (input != kNoValue) define(step_of(input));
      }
    }
    std::erase_if(links, [&](std::size_t i) { return is_defined(i); });
    const bool is_pair = links.size() == 2 && steps_[links[0]].inputs[2] == kNoValue &&
                         uses_[overflow_of(last)] == 0;
    const bool makes_mask = steps_[last].op == Op::Sub && is_constant(steps_[last].inputs[0], 0);
    if (is_pair && !makes_mask) return define_wide_sum(links[0], last);
    for (const std::size_t i : links) define_link(i);
  }

  std::string mask_of(Value condition) {
    const auto [entry, is_new] = masks_.try_emplace(condition);
    if (is_new) {
      // A caller's own bit is still tested, so that a wrong one gives one of the two choices.
      const bool is_plain = is_bit(condition) && !is(condition, Op::Scalar);
      const std::string bit = is_plain ? of(condition) : "ff_nonzero_bit(" + of(condition) + ')';
      entry->second = declare(limb_type(8, syntax_), "ff_mask_of(" + bit + ')');
    }
    return entry->second;
  }

  std::string expression_of(const Step& step) {
    const auto [x, y, z] = step.inputs;
    if (const Value operand = next_or_negated(step); operand != kNoValue) {
      const std::string word = hidden(operand);
      return filled(syntax_.plus,
                    {'(' + word + " ^ " + mask_of(z) + ')', word_literal(1, syntax_)});
    }
    const std::string left = hidden(x);
    const std::string right = y == kNoValue ? std::to_string(step.immediate) : hidden(y);
    const auto infix = [&](const char* symbol, bool gives_a_bit = false) {
      const std::string text = left + symbol + right;
      return gives_a_bit ? "ff_opaque(" + text + ')' : text;
    };
    switch (step.op) {
      case Op::Mul: return filled(syntax_.times, {left, right});
      case Op::And: return infix(" & ", is_constant(x, 1) || is_constant(y, 1));
      case Op::Or: return infix(" | ");
      case Op::Xor: return infix(" ^ ");
      case Op::ShiftLeft: return infix(" << ");
      case Op::ShiftRight: return infix(" >> ", step.immediate == 63);
      case Op::ShiftRightSigned:
        return fmt::format("ff_opaque(ff_signed_shift({}, {}))", left, right);
      case Op::ShiftRightDouble: return "ff_low(" + shifted(step) + ')';
      case Op::Select: return fmt::format("ff_choose({}, {}, {})", left, right, mask_of(z));
      default: throw std::logic_error("this step has no expression");
    }
  }

  void define(std::size_t i) {
    if (is_defined(i)) return;
    const Step& step = steps_[i];
    if (step.op == Op::Constant) {
      text_[word_of(i)] = word_literal(step.immediate, syntax_);
    } else if (step.op == Op::Load || step.op == Op::Scalar) {
      text_[word_of(i)] = step.bytes == 8 ? element(step) : as_limb(8, element(step));
    } else if (step.op == Op::Add || step.op == Op::Sub) {
      define_chain(i);
    } else if (step.op == Op::Mul && uses_[overflow_of(i)] > 0) {
      const std::string left = hidden(step.inputs[0]);
      name_wide(word_of(i), overflow_of(i),
                fmt::format("ff_product({}, {})", left, hidden(step.inputs[1])));
    } else if (step.op == Op::ShiftRightDouble || is_upper_half_of_shift(step)) {
      // No local: it would go unused where the wide shift stands for both words.
      text_[word_of(i)] = '(' + expression_of(step) + ')';
    } else {
      local(word_of(i), expression_of(step));
    }
  }

  const Syntax& syntax_;
  const std::vector<Step>& steps_;
  const std::vector<spec::Argument>& arguments_;
  std::vector<std::uint64_t> max_;  // of each value
  std::vector<unsigned> uses_;
  std::vector<std::string> text_;  // of each value that is defined
  std::vector<std::size_t> previous_link_;
  std::vector<std::size_t> next_link_;
  std::vector<bool> mentioned_;
  std::map<std::pair<Value, Value>, std::string> wides_;
  std::set<std::pair<Value, std::uint64_t>> wide_shifts_;  // the high word and the count
  std::map<Value, std::string> masks_;
  std::string stem_ = "t";
  std::size_t locals_ = 0;
  std::string body_;
};

}  // namespace

Twin::Twin(const std::string& symbol, algorithms::Formulations formulations,
           const spec::Contract& contract)
    : arguments_(contract.arguments) {
  std::stable_partition(formulations.begin(), formulations.end(),
                        [](const auto& one) { return one.suits_compilers; });
  std::string first_cause;
  for (const algorithms::Formulation& formulation : formulations) {
    formulation_ = formulation.name;
    program_ = formulation.build();
    const std::optional<checker::Refusal> refusal = checker::check_program(program_, contract);
    if (!refusal) return;
    if (first_cause.empty()) first_cause = refusal->message;
  }
  throw NotProved(symbol + " is not proved: " + first_cause);
}

std::string Twin::body(const std::string& result_type, const Syntax& syntax) const {
  std::vector<spec::Argument> arguments = arguments_;
  for (spec::Argument& argument : arguments)
    argument.name = filled(syntax.parameter, {argument.name});
  return Writer(program_, arguments, syntax).write(result_type);
}

std::string filled(std::string_view pattern, const std::array<std::string, 3>& parts) {
  return fmt::format(fmt::runtime(pattern), parts[0], parts[1], parts[2]);
}

std::string word_literal(std::uint64_t number, const Syntax& syntax) {
  return filled(syntax.literal,
                {number < 10 ? std::to_string(number) : fmt::format("{:#x}", number)});
}

std::string limb_type(unsigned bytes, const Syntax& syntax) {
  return filled(syntax.type, {std::to_string(8 * bytes)});
}

}  // namespace fieldforge::portable
