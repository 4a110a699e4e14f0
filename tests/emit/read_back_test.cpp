// The printer is trusted. So its C and Rust are read back, and what they compute is proved.
#include "tests/emit/read_back.hpp"

#include <fmt/format.h>

#include <functional>
#include <random>

#include "checker/field/division_steps.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/formulas/shipped.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/library/compositions.hpp"
#include "generator/emit/library/piece_list.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/rust/parts.hpp"
#include "generator/emit/text/prose.hpp"
#include "tests/checker/claim.hpp"
#include "tests/emit/workshop.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

void check_meets(const spec::Contract& printed, const spec::Contract& contract) {
  const auto refusal = checker::check_program(printed.reference.value(), contract);
  CHECK((refusal ? refusal->message : "proved") == "proved");
  // The importer allows aliasing only where no limb is read after it is overwritten.
  for (const auto& pair : contract.may_coincide) {
    const spec::Argument &one = printed.arguments[pair.first],
                         &other = printed.arguments[pair.second];
    const auto shape = [](const spec::Argument& argument) {
      return (argument.output ? argument.output : argument.input).value().limb_max;
    };
    if ((one.output && other.output) || shape(one) != shape(other)) continue;  // it allows neither
    CHECK(std::ranges::count(printed.may_coincide, pair) == 1);
  }
}

// The values that hold delta, h, g and the tallies, before the first step and after each. Sample
// runs find them, and a wrong guess can only cost the proof.
std::vector<spec::Words> states_in(const spec::Computation& run, unsigned steps) {
  using Samples = std::array<std::uint64_t, 64>;
  const std::size_t words = run.outputs[0].size();
  std::vector<Samples> seen(2 * run.program.steps.size());
  std::vector wanted(steps, std::vector<Samples>(words));
  std::vector<spec::Program> first_steps;
  for (unsigned n = 0; n < steps; ++n)
    first_steps.push_back(field::division_steps_contract(n, true).reference.value());
  std::mt19937_64 random(steps);
  for (std::size_t trial = 0; trial < Samples().size(); ++trial) {
    std::array<std::uint64_t, 5> state{};
    const std::vector<std::uint64_t> arguments{reinterpret_cast<std::uintptr_t>(state.data()),
                                               (1ULL << 63) - 2 + random() % 4, random(), random()};
    std::vector<std::uint64_t> values;
    for (const spec::Step& step : run.program.steps) {
      const spec::Result result = step.op == spec::Op::Scalar
                                      ? spec::Result{arguments.at(step.argument), 0}
                                      : spec::compute(step, values);
      values.insert(values.end(), {result.word, result.overflow});
    }
    for (std::size_t value = 0; value < values.size(); ++value) seen[value][trial] = values[value];
    for (unsigned n = 1; n < steps; ++n) {
      spec::interpret(first_steps[n], arguments);
      for (std::size_t i = 0; i < words; ++i) wanted[n][i][trial] = state.at(i);
    }
  }
  std::vector<spec::Words> states{{run.inputs[1][0], run.inputs[2][0], run.inputs[3][0]}};
  for (unsigned n = 1; n < steps; ++n) {
    states.emplace_back();
    for (const Samples& samples : wanted[n]) {
      const auto found = std::find(seen.rbegin(), seen.rend(), samples);
      REQUIRE(found != seen.rend());
      states.back().push_back(static_cast<spec::Value>(seen.rend() - found - 1));
    }
  }
  states.push_back(run.outputs[0]);
  return states;
}

// By induction: from equal states, both go to equal states.
std::string verdict_on_steps(const spec::Contract& printed, const spec::Contract& contract,
                             unsigned steps) {
  const std::array runs{reference_of(printed), reference_of(contract)};
  const std::array states{states_in(runs[0], steps), states_in(runs[1], steps)};
  const spec::Layout state = contract.arguments[0].output.value();
  spec::Contract one_step;
  one_step.arguments = {{"state", spec::Passing::Pointer, state, {}}};
  for (unsigned n = 0; n < steps; ++n) {
    // The four cases of the top bit of delta and the low bit of g.
    for (const std::uint64_t bits : {0U, 1U, 2U, 3U}) {
      Claim claim(one_step);
      spec::Words from = claim.inputs()[0];
      const auto fix = [&](spec::Value& word, std::uint64_t place, std::uint64_t bit) {
        word = claim.step(spec::Op::And, word, claim.constant(~place)).word;
        word = claim.step(spec::Op::Add, word, claim.constant(place * bit)).word;
      };
      fix(from[0], 1ULL << 63, bits / 2);
      fix(from[2], 1, bits % 2);
      const auto next_by = [&](std::size_t side) {
        const auto step = checker::excerpt_of(runs.at(side).program, {states.at(side)[n]},
                                              {states.at(side)[n + 1]});
        return claim.call(step.value().computation, {from})[0];
      };
      const std::string verdict = claim.verdict_on_equality(next_by(0), next_by(1));
      if (verdict != "proved") return verdict + " in step " + std::to_string(n);
    }
  }
  return "proved";
}

void check_composition(const emit::Composition& whole, const field::Field& field,
                       const spec::Computation& printed, const spec::Computation& reduce) {
  Claim claim(whole.contract);
  const spec::Limbs outputs = claim.call(printed, claim.inputs());
  if (!whole.contract.equations.empty()) CHECK(claim.verdict(outputs) == "proved");
  if (!whole.question) return;

  // It returns what the reference program makes of the bytes, or of the reduced elements.
  spec::Limbs operands = claim.inputs();
  std::erase(operands, spec::Words{});
  const bool of_bytes = whole.question == field::Question::IsBelowModulus;
  for (spec::Words& limbs : operands) {
    if (!of_bytes && !emit::is_montgomery(field)) limbs = claim.call(reduce, {{}, limbs})[0];
  }
  const spec::Layout layout =
      of_bytes ? whole.contract.arguments[1].input.value() : field::reduced_layout(field);
  const auto answer = field::answer_contract(whole.question.value(), layout, field.prime);
  const spec::Words expected = claim.call(reference_of(answer.value()), operands).back();
  CHECK(claim.verdict_on_equality(outputs.back(), expected) == "proved");
}

// Every function of the field that is proved as source. With `beta`, it has Fp2 and a formula.
void check_field(emit::Language language, const std::string& name, Variant variant, int beta) {
  emit::FieldRequest request = curve(name);
  request.language = language;
  if (beta != 0) {
    request.extension = field::Extension{beta};
    const formulas::Source mixed = formulas::shipped(
        "mixed", {"x", "y"}, {"x", "a", "b"},
        {"t = (a + b) * 12345 - x", "y = select(bit, t, a)", "x = t * t"}, {"bit"});
    request.formulas = {formulas::define(mixed, {}, request.field.prime)};
  }
  const emit::Library library = emit::field_library(request);
  const ReadBack all = read_back(library, variant);
  REQUIRE(all.size() >= (beta != 0 ? 27 : 18));
  INFO(name << ", variant " << static_cast<int>(variant));
  for (const emit::Function& function : library.functions) {
    INFO(function.operation);
    const spec::Contract &printed = all.at(function.operation), &contract = function.job.contract;
    if (contract.reference) {
      const auto steps = static_cast<unsigned>(std::stoul(function.operation));
      CHECK(verdict_on_steps(printed, contract, steps) == "proved");
    } else {
      check_meets(printed, contract);
    }
  }
  for (const emit::CFunction& function : library.c_functions) {
    INFO(function.operation);
    if (!function.is_proved) continue;
    check_composition({library, function}, request.field, reference_of(all.at(function.operation)),
                      reference_of(all.at("reduce")));
  }
}

TEST_CASE("the printed C meets the contracts", "[.clang][read_back]") {
  const auto [name, beta] =
      GENERATE(std::pair{"p256", -1}, std::pair{"curve25519", 2}, std::pair{"curve25519_sat", 0},
               std::pair{"secp256k1_dettman", 0});
  check_field(emit::Language::C, name, Variant::OfX86, beta);
  check_field(emit::Language::C, name, Variant::WithoutBuiltIns, 0);
}

TEST_CASE("the printed Rust meets the contracts", "[.rustc][read_back]") {
  check_field(emit::Language::Rust, "p256", Variant::OfX86, -1);
  check_field(emit::Language::Rust, "curve25519", Variant::WithoutBuiltIns, 0);
}

TEST_CASE("a wrong division step is not proved", "[read_back]") {
  const spec::Contract contract = field::division_steps_contract(3, false);
  spec::Contract wrong = contract;
  std::vector<spec::Step>& steps = wrong.reference.value().steps;
  std::ranges::find(steps.rbegin(), steps.rend(), spec::Op::ShiftRightSigned, &spec::Step::op)->op =
      spec::Op::ShiftRight;
  CHECK_THAT(verdict_on_steps(wrong, contract, 3), has_text("in step 2"));
}

TEST_CASE("the C in the place of lanes makes just the calls that it lists", "[.clang][read_back]") {
  emit::FieldRequest request =
      subset(GENERATE("poly1305", "p256"), {"x8_add", "x8_sub", "x8_square", "x8_select"});
  request.batch = true;
  const emit::Library library = emit::field_library(request);
  const ReadBack all = read_back(library);
  const auto limbs = static_cast<std::ptrdiff_t>(request.field.limbs);
  REQUIRE(std::ranges::count_if(library.functions, &emit::Function::is_in_lanes) == 6);
  for (const emit::Function& function : library.functions) {
    if (!function.is_in_lanes()) continue;
    INFO(function.symbol);
    const spec::Contract& printed = all.at(function.operation);
    Claim claim(printed);
    spec::Words expected;
    for (std::ptrdiff_t j = 0; j < 8; ++j) {
      spec::Limbs item{{}};
      for (const spec::Words& input : std::span(claim.inputs()).subspan(1)) {
        item.push_back(
            input.size() == 1
                ? spec::Words{claim.bit(input[0], static_cast<unsigned>(j))}
                : spec::Words(input.begin() + j * limbs, input.begin() + (j + 1) * limbs));
      }
      for (const std::string& callee : function.calls_for_each_item)
        item[1] = claim.call(reference_of(all.at(callee)), item)[0];
      expected.insert(expected.end(), item[1].begin(), item[1].end());
    }
    CHECK(claim.verdict_on_equality(claim.call(reference_of(printed), claim.inputs())[0],
                                    expected) == "proved");
  }
}

// The same function, with the top bit of an And, an Or or a Xor made from those of its operands.
// The algebra can split into cases on three bits, but not on three words.
spec::Computation with_top_bits_first(spec::Computation function) {
  const std::vector<spec::Step> old = std::exchange(function.program.steps, {});
  std::vector<spec::Step>& steps = function.program.steps;
  spec::Words now, top;  // by old step
  const auto append = [&](const spec::Step& step) {
    steps.push_back(step);
    return spec::word_of(steps.size() - 1);
  };
  const auto renamed = [&](spec::Value value) {
    return value == spec::kNoValue ? value : now[spec::step_of(value)] + value % 2;
  };
  const auto top_bit = [&](spec::Value value) {
    return append({.op = spec::Op::ShiftRight,
                   .inputs = {value, spec::kNoValue, spec::kNoValue},
                   .immediate = 63});
  };
  const auto top_of = [&](spec::Value value) {
    return value % 2 == 0 ? top[spec::step_of(value)] : top_bit(renamed(value));
  };
  for (spec::Step step : old) {
    const auto [x, y, z] = step.inputs;
    step.inputs = {renamed(x), renamed(y), renamed(z)};
    now.push_back(step.op == spec::Op::ShiftRight && step.immediate == 63 ? top_of(x)
                                                                          : append(step));
    const bool is_bitwise =
        step.op == spec::Op::And || step.op == spec::Op::Or || step.op == spec::Op::Xor;
    top.push_back(is_bitwise
                      ? append({.op = step.op, .inputs = {top_of(x), top_of(y), spec::kNoValue}})
                      : top_bit(now.back()));
  }
  for (spec::Limbs* all : {&function.inputs, &function.outputs}) {
    for (spec::Words& limbs : *all) std::ranges::transform(limbs, limbs.begin(), renamed);
  }
  return function;
}

// The names of the functions of double words that are not proved to be the same on narrow CPUs.
// Only those differ from the twins that are proved without the built-ins.
std::string unproved_on_narrow_cpus(emit::Language language, std::string text) {
  // The factors come in halves, so that the algebra knows the products of those.
  std::map<std::string, std::string> values{{"join", "ff_join(a, b)"},
                                            {"plus", "ff_plus(ff_join(a, b), ff_join(c, d))"},
                                            {"minus", "ff_minus(ff_join(a, b), ff_join(c, d))"},
                                            {"product", "ff_product(b << 32 | a, d << 32 | c)"}};
  for (int count = 1; count < 64; ++count)
    values[fmt::format("shift_{}", count)] = fmt::format("ff_shift(ff_join(a, b), {})", count);
  const bool is_c = language == emit::Language::C;
  emit::Names names;
  for (const auto& [name, value] : values) {
    names.push_back(name);
    text += portable::filled(
        is_c ? "void {0}(uint64_t* out, const uint{1}_t* x) {{\n"
               "  const uint64_t a = x[0], b = x[1], c = x[2], d = x[3];\n"
               "  out[0] = ff_low({2}), out[1] = ff_high({2});\n}}\n"
             : "\nunsafe fn op_{0}(out: &mut [u64; 2], x: &[u{1}; 4]) {{\n"
               "  let (a, b, c, d) = (x[0] as u64, x[1] as u64, x[2] as u64, x[3] as u64);\n"
               "  *out = [ff_low({2}), ff_high({2})];\n}}\n",
        {name, name == "product" ? "32" : "64", value});
  }
  const auto read = [&](Variant variant) {
    return is_c ? read_c(text, names, variant) : read_rust(text, names, variant);
  };
  const ReadBack narrow = read(Variant::OfNarrowCpus);
  emit::Names unproved;
  for (const auto& [name, wide] : read(Variant::OfX86)) {
    Claim claim(wide);
    const spec::Computation in_parts = with_top_bits_first(reference_of(narrow.at(name)));
    if (claim.verdict_on_equality(claim.call(in_parts, claim.inputs())[0],
                                  claim.call(reference_of(wide), claim.inputs())[0]) != "proved")
      unproved.push_back(name);
  }
  return unproved.empty() ? "none" : emit::joined(unproved);
}

TEST_CASE("C's double words are the same without __int128", "[.clang][read_back]") {
  std::string text(emit::embedded_file("words.h"));
  CHECK(unproved_on_narrow_cpus(emit::Language::C, text) == "none");
  for (const std::string_view lost_carry : {"+ (middle >> 32)", "(x.low & y.low) |"})
    text.erase(text.find(lost_carry), lost_carry.size());
  CHECK(unproved_on_narrow_cpus(emit::Language::C, text) == "plus, product");
}

TEST_CASE("Rust's double words are the same on 32-bit CPUs", "[.rustc][read_back]") {
  CHECK(unproved_on_narrow_cpus(emit::Language::Rust, emit::rust::runtime_for("words.rs", {})) ==
        "none");
}

// Runs a function of three words, as it was written and as it is read back.
void check_printing(const std::function<spec::Words(spec::Builder&, const spec::Words&)>& f) {
  const spec::Layout words{{0, 64, 128}, {kWordMax, kWordMax, kWordMax}, {}};
  spec::Builder builder;
  builder.store(0, f(builder, builder.load(1, words)));
  spec::Contract contract;
  contract.arguments = {{"out", spec::Passing::Pointer, {}, words},
                        {"a", spec::Passing::Pointer, words, {}}};
  contract.reference = builder.finish();
  const portable::Twin twin("f", {{"", [&] { return builder.finish(); }}}, contract);
  const std::string text = std::string(emit::embedded_file("words.h")) + "void f" +
                           emit::parameter_list(contract) + " {\n" + twin.body("void") + "}\n";
  const spec::Contract printed = read_c(text, {"f"}).at("f");
  using Words = std::array<std::uint64_t, 3>;
  const auto result_of = [](const spec::Contract& one, Words input) {
    Words output{};
    spec::interpret(one.reference.value(), {reinterpret_cast<std::uintptr_t>(output.data()),
                                            reinterpret_cast<std::uintptr_t>(input.data())});
    return output;
  };
  for (const Words& input : {Words{1, 2, 256}, Words{kWordMax, kWordMax, kWordMax},
                             Words{0, kWordMax, kWordMax}, Words{9, 4, 2}, Words{9, 4, 0}}) {
    CHECK(result_of(printed, input) == result_of(contract, input));
  }
}

TEST_CASE("a carry that may exceed 1 is printed as the checker takes it", "[.clang][read_back]") {
  check_printing([](spec::Builder& ir, const spec::Words& a) {
    const spec::WithCarry sum = ir.add(a[0], a[1], a[2]);
    const spec::WithCarry difference = ir.sub(a[0], a[1], a[2]);
    const spec::WithCarry next = ir.add(sum.word, difference.word, sum.carry);
    return spec::Words{next.word, next.carry, difference.carry};
  });
}

TEST_CASE("only a choice between x + 1 and -x is printed as one", "[.clang][read_back]") {
  check_printing([](spec::Builder& ir, const spec::Words& a) {
    const spec::Value zero = ir.zero(), one = ir.constant(1);
    const spec::WithCarry next = ir.add(a[0], one), negated = ir.sub(zero, a[0]);
    spec::Value digest = ir.select(a[2], next.word, negated.word);
    for (const auto& [if_zero, otherwise] : {std::pair{negated.word, next.word},
                                             {next.carry, negated.word},
                                             {next.word, negated.carry},
                                             {ir.add(a[1], one).word, negated.word},
                                             {ir.add(a[0], a[1]).word, negated.word},
                                             {ir.add(a[0], one, negated.carry).word, negated.word},
                                             {next.word, ir.sub(one, a[0]).word},
                                             {next.word, ir.sub(zero, a[0], one).word}})
      digest = ir.add(ir.mul_low(digest, 1001), ir.select(a[2], if_zero, otherwise)).word;
    return spec::Words{digest, next.word, negated.word};
  });
}

}  // namespace
}  // namespace fieldforge::test
