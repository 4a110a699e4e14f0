// Proved AArch64 code, changed in many ways. No mutant that misbehaves under qemu-user is proved.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "checker/checker.hpp"
#include "checker/description/expression.hpp"
#include "checker/machine/lift.hpp"
#include "generator/bench/trial.hpp"
#include "generator/emit/library/field_library.hpp"
#include "tests/checker/assembled.hpp"
#include "tests/checker/certifier.hpp"
#include "tests/checker/on_qemu.hpp"

namespace fieldforge::test {
namespace {

constexpr auto kAArch64 = checker::InstructionSet::AArch64;
constexpr std::size_t kSlotWords = 8;  // of memory, for each argument
constexpr std::size_t kCallsPerMutant = 48;
constexpr std::size_t kMutantsPerClaim = 3;  // the certifier is slower

// Every second call is in place, if the contract allows that.
OnQemu::Call random_call(const spec::Contract& contract, std::size_t trial,
                         std::mt19937_64& random) {
  OnQemu::Call call{
      std::vector<std::uint64_t>(kSlotWords * contract.arguments.size(), random()), {}, 0};
  for (std::size_t i = 0; i < contract.arguments.size(); ++i)
    call.arguments[i] = 8 * kSlotWords * i;
  if (trial % 2 == 1 && !contract.may_coincide.empty()) {
    const auto [one, other] = contract.may_coincide[random() % contract.may_coincide.size()];
    const auto& arguments = contract.arguments;
    if (!arguments[one].input) call.arguments[one] = call.arguments[other];
  }
  const auto inputs = bench::sample_inputs(contract, random);
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (contract.arguments[i].passing == spec::Passing::Scalar) {
      call.arguments[i] = inputs[i][0];
    } else {
      call.pointers |= 1U << i;
      std::ranges::copy(inputs[i], &call.memory[call.arguments[i] / 8]);
    }
  }
  return call;
}

// Judges a call by the contract alone, with nothing of the checker.
class Judge {
 public:
  Judge(const spec::Contract& contract, const OnQemu::Call& call, const OnQemu::Outcome& outcome)
      : contract_(contract), call_(call), outcome_(outcome) {}

  [[nodiscard]] bool behaves() const {
    std::vector<std::uint64_t> allowed = call_.memory;
    for (std::size_t i = 0; i < contract_.arguments.size(); ++i) {
      const auto& layout = contract_.arguments[i].output;
      if (!layout) continue;
      for (std::size_t limb = 0; limb < layout->size(); ++limb) {
        if (after(i)[limb] > layout->limb_max[limb]) return false;
        allowed[call_.arguments[i] / 8 + limb] = after(i)[limb];
      }
      if (layout->value_max && value(after(i), *layout) > *layout->value_max) return false;
    }
    return outcome_.keeps_registers && allowed == outcome_.memory &&
           std::ranges::all_of(contract_.equations, [&](const auto& one) { return holds(one); });
  }

 private:
  [[nodiscard]] const std::uint64_t* before(std::size_t i) const {
    return call_.pointers >> i & 1 ? &call_.memory[call_.arguments[i] / 8] : &call_.arguments[i];
  }
  [[nodiscard]] const std::uint64_t* after(std::size_t i) const {
    return &outcome_.memory[call_.arguments[i] / 8];
  }
  static mpz_class value(const std::uint64_t* limbs, const spec::Layout& layout) {
    mpz_class sum;
    for (std::size_t i = 0; i < layout.size(); ++i) sum += mpz_class(limbs[i]) << layout.weights[i];
    return sum;
  }

  [[nodiscard]] mpz_class right_side(const spec::Equation& equation,
                                     std::optional<std::size_t> limb) const {
    mpz_class sum;
    for (const spec::Term& term : equation.terms) {
      mpz_class product = term.coefficient;
      for (const std::size_t i : term.factors) {
        const spec::Layout& layout = contract_.arguments[i].input.value();
        product *= limb ? mpz_class(before(i)[*limb % layout.size()]) : value(before(i), layout);
      }
      sum += product;
    }
    return sum;
  }

  [[nodiscard]] bool holds(const spec::Equation& equation) const {
    const spec::Layout& layout = contract_.arguments[equation.result].output.value();
    if (equation.relation == spec::Relation::Congruent) {
      const mpz_class left = value(after(equation.result), layout) << equation.scale;
      return (left - right_side(equation, std::nullopt)) % contract_.modulus == 0;
    }
    for (std::size_t limb = 0; limb < layout.size(); ++limb) {
      if (after(equation.result)[limb] != right_side(equation, limb)) return false;
    }
    return true;
  }

  const spec::Contract& contract_;
  const OnQemu::Call& call_;
  const OnQemu::Outcome& outcome_;
};

Instructions mutant_of(Instructions code, std::mt19937_64& random) {
  const auto anywhere = [&] {
    return code.begin() + static_cast<long>(random() % (code.size() - 1));
  };
  const auto place = anywhere();
  const std::uint32_t chosen = *place;
  const auto any_register = static_cast<std::uint32_t>(random() % 31);
  switch (random() % 10) {
    case 0: code.erase(place); break;
    case 1: std::swap(place[0], place[1]); break;
    case 2: code.insert(place, 0xab1f03ff); break;                 // cmn xzr, xzr
    case 3: code.insert(place, 0xaa3f03e0 | any_register); break;  // mvn xN, xzr
    case 4:
      code.erase(place);
      code.insert(anywhere(), chosen);
      break;
    case 5:  // adc becomes add, if it is one
      *place = (chosen & 0x1fe0fc00) == 0x1a000000 ? chosen ^ 0x11000000 : chosen ^ 1U << 29;
      break;
    case 6: *place ^= any_register << std::array{0, 5, 16}[random() % 3]; break;
    default: *place ^= 1U << random() % 32;
  }
  return code;
}

class Mutants {
 public:
  void add(const search::Job& job, int count) {
    search::Options options;
    options.seconds = 0;
    const Instructions original =
        instructions_in(job.machine->encode(search::tune({job}, options).front().code));
    Subject& subject = subjects_.emplace_back(Subject{job.name, job.contract});
    for (std::size_t trial = 0; trial < kCallsPerMutant; ++trial) {
      subject.calls.push_back(random_call(job.contract, trial, random_));
    }
    std::vector<Instructions> codes{original};
    for (int number = 1; number < count; ++number) {
      if (Instructions code = mutant_of(original, random_); code != original)
        codes.push_back(std::move(code));
    }
    std::vector<emit::Claim> claims;
    for (std::size_t i = 0; i < codes.size() / kMutantsPerClaim; ++i)
      claims.push_back(claim_on(bytes_in(codes[i]), job.contract, kAArch64));
    std::vector<bool> is_certified = are_certified(claims);
    is_certified.resize(codes.size());
    certified += static_cast<int>(std::ranges::count(is_certified, true));
    REQUIRE(is_certified[0] == has_certifier());
    for (std::size_t i = 0; i < codes.size(); ++i) {
      const Instructions& code = codes[i];
      const std::vector<std::uint8_t> bytes = bytes_in(code);
      const bool is_proved =
          std::holds_alternative<checker::Proof>(checker::prove(bytes, job.contract, kAArch64));
      if (i == 0) REQUIRE(is_proved);
      proved += is_proved ? 1 : 0;
      const bool is_accepted = is_proved || is_certified[i];
      // One that may fault or branch is not run.
      if (!is_accepted && !checker::lift(checker::image_of_code(bytes, kAArch64), job.contract,
                                         checker::all_disjoint(job.contract))
                               .returned)
        continue;
      subject.mutants.emplace_back(code, is_accepted);
      qemu_.define(code);
      for (const OnQemu::Call& call : subject.calls) qemu_.plan(call);
    }
  }

  void judge() {
    const std::vector<OnQemu::Outcome> outcomes = qemu_.run("cortex-a53");
    auto next = outcomes.begin();
    for (const Subject& subject : subjects_) {
      for (const auto& [code, is_accepted] : subject.mutants) {
        bool behaves = true;
        for (const OnQemu::Call& call : subject.calls) {
          const OnQemu::Outcome& outcome = *next++;
          behaves = behaves && Judge(subject.contract, call, outcome).behaves();
        }
        if (is_accepted && !behaves) {
          FAIL(fmt::format("a proved or certified mutant of {} misbehaves: {:#010x}", subject.name,
                           fmt::join(code, ", ")));
        }
        misbehaving += behaves ? 0 : 1;
      }
    }
  }

  int proved = 0;
  int certified = 0;
  int misbehaving = 0;

 private:
  struct Subject {
    std::string name;
    spec::Contract contract;
    std::vector<OnQemu::Call> calls{};
    std::vector<std::pair<Instructions, bool>>
        mutants{};  // and whether either checker accepts each
  };

  std::vector<Subject> subjects_;
  OnQemu qemu_;
  std::mt19937_64 random_{test_seed()};
};

}  // namespace

TEST_CASE("no AArch64 mutant that misbehaves under qemu is proved or certified",
          "[aarch64][mutation]") {
  using field::Representation;
  Mutants mutants;
  for (const auto& [prime, representation, mutants_per_product] :
       std::initializer_list<std::tuple<const char*, Representation, int>>{
           {"2^64 - 59", Representation::Montgomery, 150},
           {"2^128 - 159", Representation::Montgomery, 150},
           {"2^128 - 159", Representation::Saturated, 150},
           {"2^130 - 5", Representation::Unsaturated, 150},
           {"2^256 - 2^224 + 2^192 + 2^96 - 1", Representation::Montgomery, 50}}) {
    const field::Field field = field::make_field(description::evaluate(prime), representation);
    emit::FieldRequest request{"f", "f", field, {}, {121666}};
    request.machine = targets::machine_for("aarch64");
    for (const search::Job& job : emit::field_library(request).jobs()) {
      if (job.contract.reference) continue;
      mutants.add(job, job.name == "f_mul" || job.name == "f_square" ? mutants_per_product : 25);
    }
  }
  mutants.judge();
  CHECK(mutants.misbehaving > 1000);
  CHECK(mutants.proved > 300);
  if (has_certifier()) CHECK(mutants.certified > 100);
}

TEST_CASE("generated AArch64 code may not write x18", "[aarch64]") {
  const auto verdict_on = [](std::uint32_t reg) {
    // ldr xN, [x1]; str xN, [x0]; ret
    const Instructions code{0xf9400020 | reg, 0xf9000000 | reg, 0xd65f03c0};
    return wording_of(checker::prove(bytes_in(code), copy_contract(1), kAArch64));
  };
  CHECK(verdict_on(17) == "proved");
  CHECK_THAT(verdict_on(18), has_text("writes x18"));
}

}  // namespace fieldforge::test
