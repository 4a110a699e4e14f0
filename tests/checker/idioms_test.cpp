// Rewriting idioms must change no value, and the cases that it suggests must prove nothing false.
#include "checker/idioms.hpp"

#include <random>

#include "checker/machine/lift.hpp"
#include "checker/support/numbers.hpp"
#include "tests/checker/random_words.hpp"
#include "tests/support/catch.hpp"

namespace idioms_test {
namespace {

using namespace fieldforge;
using spec::Op, spec::Value;
using Words = std::array<std::uint64_t, 3>;

constexpr Words kLargest{kWordMax, kWordMax, 0xff};
constexpr std::array<std::uint64_t, 9> kEdges{
    0, 0, 1, kWordMax, kWordMax, 0xfe, 0xff, kWordMax - 1, 1ULL << 63};

// Tests of several words, moved bits and their near misses, with one word as the result.
spec::Program random_idioms(std::mt19937_64& random) {
  spec::Program program;
  std::vector<Value> words, bits;
  const auto step = [&](Op op, Value x, Value y = spec::kNoValue, Value z = spec::kNoValue,
                        std::uint64_t immediate = 0) {
    program.steps.push_back({.op = op, .inputs = {x, y, z}, .immediate = immediate});
    return spec::word_of(program.steps.size() - 1);
  };
  const auto constant = [&](std::uint64_t number) {
    return step(Op::Constant, spec::kNoValue, spec::kNoValue, spec::kNoValue, number);
  };
  const auto shift = [&](Op op, Value x, std::uint64_t count) {
    return step(op, x, spec::kNoValue, spec::kNoValue, count);
  };
  const auto one_of = [&](const auto& all) { return all[random() % all.size()]; };
  for (std::uint64_t i = 0; i < kLargest.size(); ++i) {
    words.push_back(spec::word_of(program.steps.size()));
    program.steps.push_back({.op = Op::Load, .argument = 1, .immediate = 8 * i});
  }
  bits = {spec::kNoValue, spec::kNoValue, constant(1)};
  Value result = constant(0);
  for (int round = 0; round < 2; ++round) {
    const Op gather = one_of(std::array{Op::Or, Op::And, Op::Xor, Op::Add});
    const auto part = [&] {
      const Value word = one_of(words);
      if (random() % 2 == 0) return word;
      const Value masked = step(Op::And, word, constant(one_of(kEdges)));
      if (random() % 2 == 0) return masked;
      return shift(one_of(std::array{Op::ShiftLeft, Op::ShiftRight}), masked, 7 + random() % 2);
    };
    Value t = part();
    for (std::uint64_t more = random() % 3; more > 0; --more) t = step(gather, t, part());
    // Tests of parts of the words, and of the results of tests.
    if (random() % 3 == 0)
      t = shift(one_of(std::array{Op::ShiftLeft, Op::ShiftRight}), t, 1 + random() % 9);
    if (random() % 3 == 0) t = step(Op::And, t, constant(one_of(kEdges)));
    if (random() % 5 == 0)
      t = step(gather, shift(Op::ShiftLeft, step(Op::Sub, constant(0), t) + 1, 1),
               step(Op::Sub, constant(0), part()) + 1);
    const auto with_constant = [&](Op op, Value carry) {
      const Value edge = constant(one_of(kEdges));
      return random() % 2 == 0 ? step(op, t, edge, carry) : step(op, edge, t, carry);
    };
    while (random() % 3 == 0)
      t = with_constant(one_of(std::array{Op::Add, Op::Sub, Op::Xor, Op::Mul}), spec::kNoValue);
    Value made = with_constant(one_of(std::array{Op::Add, Op::Sub}), one_of(bits));
    const Op top = one_of(std::array{Op::ShiftRight, Op::ShiftRightSigned});
    switch (random() % 7) {
      case 0: made = step(Op::Select, one_of(std::array{t, words[0]}), one_of(words), t); break;
      case 1: made = shift(top, step(Op::Or, t, made), 63); break;
      case 2:
        made = shift(top, step(Op::And, with_constant(Op::Xor, spec::kNoValue), made), 63);
        break;
      case 3: made = shift(top, made, 63); break;
      default: bits.push_back(++made);
    }
    words.push_back(t);
    if (random() % 4 == 0) made = step(Op::Xor, made, t);
    result = step(Op::Add, step(Op::Add, result, result), made);
  }
  step(Op::Store, result);
  return program;
}

std::uint64_t result_of(const spec::Program& program, const Words& input) {
  std::uint64_t result = 0;
  spec::interpret(program, {reinterpret_cast<std::uintptr_t>(&result),
                            reinterpret_cast<std::uintptr_t>(input.data())});
  return result;
}

}  // namespace

TEST_CASE("idioms are rewritten to the same function", "[idioms]") {
  std::mt19937_64 random(test::test_seed());
  spec::Contract contract;
  contract.arguments = {
      {"out", spec::Passing::Pointer, std::nullopt, spec::Layout{{0}, {kWordMax}, {}}},
      {"a", spec::Passing::Pointer,
       spec::Layout{{0, 64, 128}, {kLargest.begin(), kLargest.end()}, {}}, std::nullopt}};
  int rewritten = 0, bounds_tried = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const spec::Program program = random_idioms(random);
    const auto plain =
        checker::without_idioms(checker::computation_of(program, contract), contract);
    if (!plain) continue;
    ++rewritten;
    const spec::Program other = spec::with_stores(plain->computation, contract);
    std::uint64_t most = 0;
    for (int run = 0; run < 100; ++run) {
      Words input{};
      for (std::size_t i = 0; i < input.size(); ++i)
        input[i] = (random() % 8 == 0 ? random() : kEdges[random() % kEdges.size()]) & kLargest[i];
      const std::uint64_t result = result_of(program, input);
      if (result != result_of(other, input)) FAIL("trial " << trial << " differs");
      most = std::max(most, result);
    }
    if (most == 0 || trial % 4 != 0) continue;
    ++bounds_tried;
    spec::Contract too_tight = contract;
    too_tight.arguments[0].output = {{0}, {most - 1}, {}};
    if (!plain->gap(too_tight, std::nullopt)) FAIL("trial " << trial << " proves a false bound");
  }
  CHECK(rewritten > 500);
  CHECK(bounds_tried > 100);
}

}  // namespace idioms_test
