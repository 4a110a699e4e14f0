// The portable twins: only what is proved is printed, and what is printed is what was proved.
#include "checker/calls.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/error.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/library/compositions.hpp"
#include "tests/emit/workshop.hpp"
#include "tests/search/prime_shapes.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

using checker::CallList;

std::string verdict_of(const std::optional<checker::Refusal>& refusal) {
  return refusal ? refusal->message : "proved";
}

// The program without the carry into its last addition that has one.
spec::Program with_lost_carry(spec::Program program) {
  const auto link =
      std::find_if(program.steps.rbegin(), program.steps.rend(), [](const auto& step) {
        return step.op == spec::Op::Add && step.inputs[2] != spec::kNoValue;
      });
  REQUIRE(link != program.steps.rend());
  link->inputs[2] = spec::kNoValue;
  return program;
}

TEST_CASE("a twin that is not proved gives way to another, or nothing is written", "[twins]") {
  emit::FieldRequest request = subset("p256", {"add"});
  request.language = GENERATE(emit::Language::C, emit::Language::Rust);
  emit::Library library = emit::field_library(request);
  emit::Function& add = *std::ranges::find(library.functions, "add", &emit::Function::operation);
  const algorithms::Formulation right = add.job.formulations.front();
  add.job.formulations = {{"wrong", [&] { return with_lost_carry(right.build()); }, true}};
  CHECK_THROWS_AS(emit::make_portable_output(library), NotProved);
  CHECK_THROWS_WITH(emit::make_portable_output(library),
                    has_text("ff_p256_add_portable is not proved: could not prove"));
  add.job.formulations.push_back(right);
  CHECK_NOTHROW(emit::make_portable_output(library));
  CHECK(add.twin().formulation() == right.name);
}

// out = select(bit, (a + b) * 3, a), with the calls that meet it.
struct CallsExample {
  explicit CallsExample(const std::string& name) {
    using Kind = spec::FormulaNode::Kind;
    const emit::Library library = emit::field_library(subset(name, {}));
    const field::Field& field = library.field.value();
    callees = library.contracts_of({"mul", "square", "add", "sub", "select", "carry"});
    contract = field::select_contract(field);
    contract.equations.clear();
    contract.arguments[0].output = contract.arguments[1].input = contract.arguments[2].input =
        field.tight;
    contract.formula = spec::in_one_step({field.scale(),
                                          {{Kind::Input, 0, 0, 1},
                                           {Kind::Input, 0, 0, 2},
                                           {Kind::Add, 0, 1},
                                           {Kind::Constant, 0, 0, 0, 3},
                                           {Kind::Mul, 2, 3},
                                           {Kind::Select, 4, 0, 3}},
                                          {{0, 5}}});
    list = {2,
            field.tight.weights,
            {{"add", {t, a, b}},
             {"", {u}, field::limbs_for(field, 3)},
             {"mul", {t, t, u}},
             {"select", {u, t, a, bit}},
             {"", {out, u}}}};
  }

  [[nodiscard]] std::string verdict() const {
    return verdict_of(checker::check_calls(list, contract, callees));
  }

  CallList::Operand out{false, 0}, a{false, 1}, b{false, 2}, bit{false, 3}, t{true, 0}, u{true, 1};
  spec::Contract contract;
  checker::Callees callees;
  CallList list;
};

TEST_CASE("calls are proved from their contracts, and each wrong one is refused", "[twins]") {
  const CallsExample right(GENERATE("p256", "curve25519"));
  CHECK(right.verdict() == "proved");
  const auto refuses = [&](const char* cause, const auto& change) {
    CallsExample wrong = right;
    change(wrong, wrong.list.steps);
    CHECK_THAT(wrong.verdict(), has_text(cause));
  };
  const char* const value = "`out` is not shown to have its value";
  refuses(value, [](auto&, auto& steps) { steps[0].callee = "sub"; });
  refuses(value, [](auto& e, auto& steps) { steps[0].operands[2] = e.a; });
  refuses(value, [](auto&, auto& steps) { steps[1].constant[0] ^= 1; });
  refuses(value, [](auto& e, auto& steps) { steps[2] = {"square", {e.t, e.t}}; });
  refuses(value, [](auto& e, auto& steps) { steps[3].operands = {e.u, e.a, e.t, e.bit}; });
  refuses(value, [](auto& e, auto&) { ++e.callees["mul"].equations[0].scale; });
  refuses("`out` is not written", [](auto&, auto& steps) { steps.pop_back(); });
  refuses("unset local", [](auto&, auto& steps) { steps.erase(steps.begin()); });
  refuses("does not fit a local", [](auto& e, auto&) { e.list.locals = 1; });
  refuses("no such input", [](auto& e, auto& steps) { steps[3].operands[3] = e.a; });
  refuses("no such input", [](auto& e, auto& steps) { steps[0].operands[1] = e.out; });
  refuses("wrong count", [](auto&, auto& steps) { steps[0].operands.pop_back(); });
  refuses("no contract", [](auto&, auto& steps) { steps[0].callee = "other"; });
  refuses("another length", [](auto&, auto& steps) { steps[1].constant.pop_back(); });
  refuses("may be the same", [](auto& e, auto& steps) { steps[4].operands[1] = e.a; });
  refuses("array twice", [](auto& e, auto&) { e.callees["mul"].may_coincide.clear(); });
  refuses("not modelled", [](auto& e, auto&) { e.callees["mul"].modulus += 2; });
  refuses("not modelled",
          [](auto& e, auto&) { e.callees["select"].equations[0].terms.pop_back(); });
  refuses("callee's bounds", [](auto&, auto& steps) { steps[1].constant.back() = kWordMax; });
  refuses("callee's bounds", [](auto& e, auto&) { e.contract.arguments[3].input->limb_max = {2}; });
  refuses("bounds of an output", [](auto& e, auto& steps) { steps[4].operands[0] = e.a; });
  refuses("bounds of an output",
          [](auto& e, auto&) { e.contract.arguments[0].output->limb_max[0] /= 2; });
  refuses("may be overwritten", [](auto& e, auto& steps) {
    steps.insert(steps.begin() + 3, {"", {e.out, e.t}});
  });
}

TEST_CASE("a sum that is not carried cannot feed another, or be a result", "[twins]") {
  CallsExample example("curve25519");
  std::vector<CallList::Step>& steps = example.list.steps;
  steps[2] = {"add", {example.t, example.t, example.u}};
  CHECK(example.verdict() == "step 2 is beyond its callee's bounds");
  steps.erase(steps.begin() + 2);
  CHECK(example.verdict() == "step 3 is not within the bounds of an output");
}

emit::Composition composition_of(const std::string& name, const std::string& operation) {
  const emit::Library library = emit::field_library(subset(name, {operation}));
  return {library, library.c_functions.at(0)};
}

std::string verdict_of(const emit::Composition& whole) {
  return verdict_of(
      checker::check_calls(whole.calls, whole.contract, whole.callees, whole.question));
}

TEST_CASE("wrong encodings and comparisons are refused", "[twins]") {
  const auto refuses = [](const char* name, const char* operation, const char* cause,
                          const auto& change) {
    emit::Composition whole = composition_of(name, operation);
    CHECK(verdict_of(whole) == "proved");
    change(whole, whole.calls.steps);
    CHECK_THAT(verdict_of(whole), has_text(cause));
  };
  const CallList::Operand first{false, 0}, second{false, 1};
  refuses("p256", "encode", "its value",
          [&](auto&, auto& steps) { steps[1].operands[1] = second; });
  refuses("curve25519", "encode", "callee's bounds",
          [&](auto&, auto& steps) { steps[1].operands[1] = second; });
  refuses("p256", "decode", "its value", [](auto&, auto& steps) { steps[2].callee = ""; });
  refuses("p256", "decode", "not answered", [](auto&, auto& steps) { steps.erase(steps.begin()); });
  refuses("p256", "decode", "may be overwritten",
          [](auto&, auto& steps) { std::rotate(steps.begin(), steps.begin() + 1, steps.end()); });
  refuses("p256", "decode", "does not answer",
          [](auto& whole, auto&) { whole.contract.modulus += 2; });
  refuses("p256", "equal", "other values",
          [&](auto&, auto& steps) { steps[0].operands[1] = first; });
  refuses("p256", "equal", "does not answer",
          [](auto& whole, auto&) { whole.question = field::Question::IsZero; });
  refuses("p256", "equal", "does not answer",
          [](auto&, auto& steps) { steps.push_back(steps[0]); });
  refuses("p256", "is_zero", "does not answer", [](auto& whole, auto&) {
    whole.callees["limbs_are_zero"].reference.value().steps.back().inputs[0] = 0;
  });
  refuses("curve25519", "is_zero", "callee's bounds",
          [&](auto&, auto& steps) { steps[1].operands[0] = first; });

  // In these, equal values may have other limbs.
  const field::Field field = curve("curve25519").field;
  spec::Layout up_to_p = field::reduced_layout(field), overlapping = up_to_p;
  up_to_p.value_max = field.prime;
  ++overlapping.limb_max[0];
  for (const spec::Layout& layout : {up_to_p, overlapping}) {
    CHECK_FALSE(field::answer_contract(field::Question::AreEqual, layout, field.prime));
    CHECK_FALSE(field::answer_contract(field::Question::IsBelowModulus, layout, field.prime));
  }

  const emit::Composition decode = composition_of("p256", "decode");
  emit::Composition::Part part = decode.parts.back();
  part.formulations = {
      {"wrong", [&] { return with_lost_carry(decode.parts.back().formulations[0].build()); }}};
  CHECK_THROWS_AS(decode.body_of(part, portable::kC), NotProved);
}

TEST_CASE("primes of many shapes have proved twins in each representation that fits", "[twins]") {
  using field::Representation;
  const char* const asked = std::getenv("FIELDFORGE_TEST_PRIMES");  // NOLINT(concurrency-mt-unsafe)
  const unsigned long count = asked != nullptr ? std::stoul(asked) : 16;
  PrimeShapes shapes(16);
  for (unsigned i = 0; i < count; ++i) {
    const mpz_class prime = shapes.draw(1 + i % (i % 16 == 15 ? 9 : 4)).prime;
    for (const Representation representation :
         {Representation::Montgomery, Representation::Unsaturated, Representation::Saturated,
          Representation::Dettman}) {
      emit::FieldRequest request{"f", "f", {}, {}, {3}};
      try {
        request.field = field::make_field(prime, representation);
      } catch (const field::Misfit&) {
        continue;
      }
      INFO("0x" << prime.get_str(16) << ' ' << name_of(representation));
      CHECK_NOTHROW(emit::make_portable_output(emit::field_library(request)));
    }
  }
}

}  // namespace
}  // namespace fieldforge::test
