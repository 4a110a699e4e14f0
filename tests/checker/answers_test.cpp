// The reference programs behind `is_zero`, `equal` and `decode` mean what they should.
#include "checker/description/description.hpp"
#include "checker/field/encoding_contracts.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/numbers.hpp"
#include "tests/checker/claim.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

using field::Question;

spec::Layout whole_limbs(std::size_t count) {
  spec::Layout layout{{}, std::vector(count, kWordMax), {}};
  for (unsigned i = 0; i < count; ++i) layout.weights.push_back(64 * i);
  return layout;
}

spec::Contract comparison_of(Question question, std::size_t limbs) {
  return field::answer_contract(question, whole_limbs(limbs), power_of_two(64 * limbs) + 1).value();
}

// For all limbs a and b, where `is_zero` takes b to be 0, and d has the bits in which they differ:
//   answer(a, b) <= 1,   answer(a, b) d = 0,   answer(b, b) = 1.
std::string verdict_on_comparison(const spec::Contract& comparison) {
  const spec::Layout limbs = comparison.arguments[0].input.value(), bit{{0}, {1}, {}};
  spec::Contract statement;
  statement.arguments = {{"answer(a, b)", spec::Passing::Pointer, {}, bit},
                         {"answer(a, b) d", spec::Passing::Pointer, {}, limbs},
                         {"answer(b, b)", spec::Passing::Pointer, {}, bit},
                         {"b", spec::Passing::Pointer, limbs, {}},
                         {"d", spec::Passing::Pointer, limbs, {}}};
  statement.equations = {{1, spec::Relation::Limbwise, 0, {}},
                         {2, spec::Relation::Limbwise, 0, {{1, {}}}}};
  Claim claim(statement);
  const spec::Value zero = claim.constant(0);
  const bool has_b = comparison.parameters().size() == 2;
  const spec::Words b = has_b ? claim.inputs()[3] : spec::Words(limbs.size(), zero);
  const spec::Words d = claim.inputs()[4];
  spec::Words a, product;
  for (std::size_t i = 0; i < d.size(); ++i)
    a.push_back(claim.step(spec::Op::Xor, b[i], d[i]).word);
  const spec::Computation function = reference_of(comparison);
  const spec::Value answer = claim.call(function, {a, b}).back().at(0);
  for (const spec::Value limb : d)
    product.push_back(claim.step(spec::Op::Select, zero, limb, answer).word);
  return claim.verdict({{answer}, product, claim.call(function, {b, b}).back()});
}

// The same steps with a second argument in the place of p, if they subtract just the words of p.
std::optional<spec::Computation> with_unknown_modulus(const spec::Contract& is_below,
                                                      const mpz_class& p) {
  spec::Computation function = reference_of(is_below);
  std::vector<spec::Step>& steps = function.program.steps;
  const std::vector<spec::Step> old = steps;
  mpz_class subtracted;
  spec::Words& unknowns = function.inputs.at(1);
  for (std::size_t i = 0; i < old.size(); ++i) {
    if (old[i].op != spec::Op::Sub) continue;
    const spec::Step& word = old[spec::step_of(old[i].inputs[1])];
    if (word.op != spec::Op::Constant) return std::nullopt;
    subtracted += mpz_class(word.immediate) << 64 * unknowns.size();
    steps[i].inputs[1] = unknowns.emplace_back(spec::word_of(steps.size()));
    steps.push_back({.op = spec::Op::Load});  // a call sets all inputs before its first step
  }
  return subtracted == p ? std::optional(function) : std::nullopt;
}

// For all bytes a and all words p, with 2^n above both, there is a rest in [0, 2^n) such that
//   2^n + (p - 1) - a = 2^n answer(a) + rest.
// So the answer is 1 if a <= p - 1, and else 0.
std::string verdict_on_is_below(const spec::Contract& is_below, const mpz_class& modulus) {
  const std::optional<spec::Computation> function = with_unknown_modulus(is_below, modulus);
  if (!function) return "it subtracts another number";
  const spec::Layout bytes = is_below.arguments[0].input.value();
  const std::size_t words = (bytes.size() + 7) / 8;
  spec::Contract statement;
  statement.modulus = power_of_two(64 * words + 128) + 1;  // too large for either side to reach
  statement.arguments = {{"rest and answer", spec::Passing::Pointer, {}, whole_limbs(words + 1)},
                         {"a", spec::Passing::Pointer, bytes, {}},
                         {"p", spec::Passing::Pointer, whole_limbs(words), {}}};
  statement.equations = {
      {0, spec::Relation::Congruent, 0, {{power_of_two(64 * words) - 1, {}}, {1, {2}}, {-1, {1}}}}};
  Claim claim(statement);
  const spec::Words a = claim.inputs()[1], p = claim.inputs()[2];

  // The rest is only a witness: however it is made, the statement says the same.
  spec::Builder ir;
  const spec::Words digits = ir.load(1, bytes), subtrahend = ir.load(2, whole_limbs(words));
  spec::Value borrow = ir.zero();
  for (std::size_t i = 0; i < words; ++i) {
    spec::Value word = ir.zero();
    for (unsigned k = 0; k < 8 && 8 * i + k < digits.size(); ++k)
      word = ir.bit_or(word, ir.shift_left(digits[8 * i + k], 8 * k));
    const spec::WithCarry less_p = ir.sub(word, subtrahend[i], borrow);
    ir.store(0, i, ir.sub(ir.constant(kWordMax), less_p.word).word);
    borrow = less_p.carry;
  }
  ir.store(0, words, ir.zero());
  spec::Words number = claim.call(checker::computation_of(ir.finish(), statement), {{}, a, p})[0];
  number.back() = claim.call(*function, {a, p}).back().at(0);
  return claim.verdict({number});
}

spec::Contract is_below_of(const mpz_class& p) {
  field::Field any;
  any.prime = p;
  const spec::Layout bytes = field::decode_contract(any).arguments[1].input.value();
  return field::answer_contract(Question::IsBelowModulus, bytes, p).value();
}

// The last step with this operation, which a wrong program changes.
spec::Step& last_step(spec::Contract& contract, spec::Op op) {
  std::vector<spec::Step>& steps = contract.reference.value().steps;
  const auto found = std::ranges::find(steps.rbegin(), steps.rend(), op, &spec::Step::op);
  REQUIRE(found != steps.rend());
  return *found;
}

void check_comparisons(std::size_t fewest_limbs, std::size_t most_limbs) {
  for (const Question question : {Question::IsZero, Question::AreEqual}) {
    for (std::size_t limbs = fewest_limbs; limbs <= most_limbs; ++limbs) {
      INFO(limbs << " limbs, question " << static_cast<int>(question));
      CHECK(verdict_on_comparison(comparison_of(question, limbs)) == "proved");
    }
  }
}

// A field has more than 32 limbs only if its description asks, and none is narrower than 14 bits.
TEST_CASE("the most limbs that a field can have are compared rightly", "[.many_limbs]") {
  check_comparisons(33, 1024 / 14);
}

TEST_CASE("limbs are found to be zero, or equal, just if they are", "[answers]") {
  check_comparisons(1, 32);
  for (const Question question : {Question::IsZero, Question::AreEqual}) {
    const auto refuses = [&](spec::Op op, const auto& change) {
      spec::Contract wrong = comparison_of(question, 4);
      change(last_step(wrong, op));
      CHECK_THAT(verdict_on_comparison(wrong), has_text("could not prove"));
    };
    refuses(spec::Op::Or, [](spec::Step& step) { step.inputs[1] = step.inputs[0]; });
    refuses(spec::Op::Or, [](spec::Step& step) { step.op = spec::Op::Xor; });
    refuses(spec::Op::Select, [](spec::Step& step) { step.inputs[0] = step.inputs[1]; });
    refuses(spec::Op::Select, [](spec::Step& step) { step.inputs[1] = step.inputs[2]; });
  }
}

TEST_CASE("bytes are found to be below the modulus just if they are", "[answers]") {
  gmp_randclass random(gmp_randinit_mt);
  for (unsigned bits = 8; bits <= 1024; bits += 8) {
    const mpz_class top = power_of_two(bits - 1 - bits / 8 % 7);
    const mpz_class p = top | mpz_class(random.get_z_range(top)) | 1;
    INFO(p.get_str(16));
    CHECK(verdict_on_is_below(is_below_of(p), p) == "proved");
  }
  const mpz_class p = power_of_two(255) - 19;
  CHECK(verdict_on_is_below(is_below_of(p + 2), p) == "it subtracts another number");
  spec::Contract wrong = is_below_of(p);
  last_step(wrong, spec::Op::Sub).inputs[2] = spec::kNoValue;
  CHECK_THAT(verdict_on_is_below(wrong, p), has_text("could not prove"));
  wrong = is_below_of(p);
  --last_step(wrong, spec::Op::ShiftLeft).immediate;
  CHECK_THAT(verdict_on_is_below(wrong, p), has_text("could not prove"));
}

TEST_CASE("the answers of each shipped field are proved", "[answers]") {
  for (const auto& file : std::filesystem::directory_iterator(source_path("curves"))) {
    if (file.path().extension() != ".yaml") continue;
    INFO(file.path());
    const field::Field field = description::load(file.path()).field;
    CHECK(verdict_on_is_below(is_below_of(field.prime), field.prime) == "proved");
    // The program depends on nothing but the count of limbs.
    for (const Question question : {Question::IsZero, Question::AreEqual}) {
      const auto own = field::answer_contract(question, field::reduced_layout(field), field.prime);
      CHECK(own.value().reference == comparison_of(question, field.limbs).reference);
    }
  }
}

}  // namespace
}  // namespace fieldforge::test
