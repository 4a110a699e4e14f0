// Proved code, changed in thousands of ways. A mutant that is still proved must still behave.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "checker/checker.hpp"
#include "checker/description/expression.hpp"
#include "checker/field/division_steps.hpp"
#include "checker/support/files.hpp"
#include "checker/support/process.hpp"
#include "generator/bench/trial.hpp"
#include "generator/cli/inputs.hpp"
#include "generator/emit/library/field_library.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "generator/targets/adx/encode.hpp"
#include "generator/targets/adx/syntax.hpp"
#include "generator/targets/target.hpp"
#include "generator/timing/code_memory.hpp"
#include "tests/checker/certifier.hpp"
#include "tests/checker/random_words.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

using adx::gpr;
using adx::Opcode;
using field::Representation;
using targets::Code;

Code untimed_code(const search::Job& job) {
  search::Options options;
  options.seconds = 0;
  return search::tune({job}, options).front().code;
}

bool is_proved(const std::vector<std::uint8_t>& bytes, const spec::Contract& contract) {
  return std::holds_alternative<checker::Proof>(checker::prove(bytes, contract));
}

// Runs the code with junk in the registers and the flags. If it changes a callee-saved register,
// the change spoils the first word of its output.
std::optional<std::string> misbehaviour(const std::vector<std::uint8_t>& bytes,
                                        const spec::Contract& contract) {
  constexpr std::array kSaved{adx::kRbx, adx::kRbp, adx::kR12, adx::kR13, adx::kR14, adx::kR15};
  const auto junk = [](adx::Register reg) { return adx::immediate(-0x1234567 * (reg + 1)); };
  Code before;
  Code after{{Opcode::Pop, {gpr(adx::kRdi)}}};
  for (const adx::Register reg : kSaved) {
    before.insert(before.begin(), {Opcode::Push, {gpr(reg)}});
    before.push_back({Opcode::Mov, {gpr(reg), junk(reg)}});
    after.push_back({Opcode::Xor, {gpr(reg), junk(reg)}});
    after.push_back({Opcode::Xor, {adx::memory(adx::kRdi, 0), gpr(reg)}});
    after.push_back({Opcode::Pop, {gpr(reg)}});
  }
  before.push_back({Opcode::Push, {gpr(adx::kRdi)}});
  const bool is_array = contract.arguments[1].passing == spec::Passing::Pointer;
  before.push_back(
      {Opcode::Mov, {gpr(adx::kRax), is_array ? adx::memory(adx::kRsi, 0) : gpr(adx::kRsi)}});
  before.push_back({Opcode::Add, {gpr(adx::kRax), gpr(adx::kRax)}});
  after.push_back({Opcode::Ret});
  std::vector<std::uint8_t> whole = adx::encode(before);
  const std::vector<std::uint8_t> tail = adx::encode(after);
  const std::vector<std::uint8_t> call{0xe8, static_cast<std::uint8_t>(tail.size()), 0, 0, 0};
  for (const auto* part : {&call, &tail, &bytes})
    whole.insert(whole.end(), part->begin(), part->end());
  const timing::CodeMemory memory(whole);
  return bench::find_disagreement(memory.executable(), contract, {.count = 300});
}

Opcode lookalike(Opcode opcode, std::mt19937_64& random) {
  const std::vector<std::vector<Opcode>> families{
      {Opcode::Add, Opcode::Adc, Opcode::Adcx, Opcode::Adox},
      {Opcode::Sub, Opcode::Sbb, Opcode::Cmp, Opcode::Adc},
      {Opcode::And, Opcode::Or, Opcode::Xor, Opcode::Test, Opcode::Mov},
      {Opcode::Shl, Opcode::Shr, Opcode::Sar},
      {Opcode::Shrd, Opcode::Shld},
      {Opcode::Setc, Opcode::Seto},
      {Opcode::Neg, Opcode::Not},
      {Opcode::Cmovc, Opcode::Cmovnc, Opcode::Cmovo, Opcode::Cmovz, Opcode::Cmovnz, Opcode::Mov}};
  for (const std::vector<Opcode>& family : families) {
    if (std::ranges::count(family, opcode) > 0) return family[random() % family.size()];
  }
  return opcode;
}

void mutate_operand(adx::Operand& operand, std::mt19937_64& random) {
  const auto any_register = static_cast<adx::Register>(random() % 16);
  if (operand.is_gpr()) {
    operand.reg = any_register;
  } else if (operand.is_memory() && random() % 4 == 0) {
    operand.index = any_register;
  } else if (operand.kind != adx::Operand::Kind::None) {
    const std::int64_t unit = operand.is_memory() ? 8 : 1;
    const auto change = static_cast<std::uint64_t>(random() % 2 == 0 ? unit : -unit);
    operand.number = static_cast<std::int64_t>(static_cast<std::uint64_t>(operand.number) + change);
  }
}

void mutate(Code& code, std::mt19937_64& random) {
  const auto anywhere = [&] {
    return code.begin() + static_cast<long>(random() % (code.size() - 1));
  };
  const auto place = anywhere();
  const targets::Instruction chosen = *place;
  switch (random() % 10) {
    case 0: code.erase(place); break;
    case 1: std::swap(place[0], place[1]); break;
    case 2: code.insert(place, {Opcode::Clc}); break;
    case 3:
      code.insert(place, {Opcode::Not, {gpr(random() % 2 == 0 ? adx::kRbx : adx::kR15)}});
      break;
    case 4:
      code.erase(place);
      code.insert(anywhere(), chosen);
      break;
    case 5:
    case 6:
    case 7: place->opcode = lookalike(static_cast<Opcode>(chosen.opcode), random); break;
    default: mutate_operand(place->operands[random() % 3], random);
  }
}

struct Tally {
  int refused = 0;
  int survived = 0;
  int certified = 0;
};

void attack_certifier(const std::vector<emit::Claim>& mutants, Tally& tally) {
  const std::vector<bool> certified = are_certified(mutants);
  for (std::size_t i = 0; i < mutants.size(); ++i) {
    if (!certified[i]) continue;
    ++tally.certified;
    INFO(emit::certifier_request({&mutants[i], 1}));
    REQUIRE(misbehaviour(mutants[i].code.bytes, *mutants[i].contract).value_or("behaves") ==
            "behaves");
  }
}

void attack(const search::Job& job, int count, std::mt19937_64& random, Tally& tally) {
  const Code original = untimed_code(job);
  REQUIRE(is_proved(adx::encode(original), job.contract));
  std::vector<emit::Claim> mutants;
  while (count > 0) {
    Code code = original;
    mutate(code, random);
    if (code == original) continue;
    std::vector<std::uint8_t> bytes;
    try {
      bytes = adx::encode(code);
    } catch (const std::invalid_argument&) {
      continue;
    }
    --count;
    mutants.push_back(claim_on(bytes, job.contract));
    if (!is_proved(bytes, job.contract)) {
      ++tally.refused;
      continue;
    }
    ++tally.survived;
    if (const auto wrong = misbehaviour(bytes, job.contract)) {
      std::string listing;
      for (const targets::Instruction& instruction : code)
        listing += adx::to_text(instruction) + '\n';
      FAIL("a proved mutant of " << job.name << ' ' << *wrong << ":\n" << listing);
    }
  }
  attack_certifier(mutants, tally);
}

std::vector<search::Job> jobs_of(const char* prime, Representation representation) {
  const field::Field field = field::make_field(description::evaluate(prime), representation);
  return emit::field_library({"f", "f", field, {}, {121666}}).jobs();
}

}  // namespace

TEST_CASE("no mutant that misbehaves is proved or certified", "[mutation]") {
  if (!targets::default_machine().runs_here()) return;
  struct Target {
    const char* prime;
    Representation representation;
    int mutants_per_product;
  };
  std::mt19937_64 random(test_seed());
  Tally tally;
  for (const Target& target : std::initializer_list<Target>{
           {"2^64 - 59", Representation::Montgomery, 150},
           {"2^127 - 1", Representation::Montgomery, 250},
           {"2^128 - 159", Representation::Montgomery, 250},
           {"2^128 - 159", Representation::Saturated, 250},
           {"2^130 - 5", Representation::Unsaturated, 300},
           {"2^255 - 19", Representation::Unsaturated, 150},
           {"2^255 - 19", Representation::Saturated, 100},
           {"2^256 - 2^32 - 977", Representation::Dettman, 150},
           {"2^256 - 2^224 + 2^192 + 2^96 - 1", Representation::Montgomery, 100}}) {
    INFO(target.prime);
    for (const search::Job& job : jobs_of(target.prime, target.representation)) {
      if (job.contract.reference) continue;  // the same for every prime, and attacked below
      const bool is_product = job.name == "f_mul" || job.name == "f_square";
      attack(job, is_product ? target.mutants_per_product : 25, random, tally);
    }
  }
  CHECK(tally.refused > 3000);
  CHECK(tally.survived > 300);
  if (has_certifier()) CHECK(tally.certified > 300);
}

TEST_CASE("no mutant of the division steps that misbehaves is proved or certified",
          "[mutation][steps]") {
  if (!targets::default_machine().runs_here()) return;
  std::mt19937_64 random(test_seed());
  Tally tally;
  for (const unsigned steps : {1, 2, 3}) {
    const spec::Contract contract = field::division_steps_contract(steps, steps == 2);
    attack({"steps", contract, {{"as defined", [&] { return contract.reference.value(); }}}}, 200,
           random, tally);
  }
  CHECK(tally.refused > 300);
  CHECK(tally.survived > 30);
  if (has_certifier()) CHECK(tally.certified > 30);
}

TEST_CASE("no mutant of a lazy formula that misbehaves is proved or certified",
          "[mutation][lazy]") {
  if (!targets::default_machine().runs_here()) return;
  const ScratchFolder folder;
  write_file_atomically(folder.path() / "f.yaml",
                        "prime: 2^124 - 59\nrepresentation: montgomery\noperations: [mul]\n"
                        "formulas: {step: {inputs: [a, b], outputs: [x, y],"
                        " lines: 'u = a b + b^2; x = (u + a) (u - b); y = u a - b^2'}}\n");
  const std::vector<search::Job> jobs =
      cli::load_description(folder.path() / "f.yaml").library.jobs();
  const auto step = std::ranges::find(jobs, "f_step", &search::Job::name);
  REQUIRE(step != jobs.end());
  std::mt19937_64 random(test_seed());
  for (const char* laziness : {"; lazy sums", "; below "}) {
    INFO(laziness);
    const auto lazy = std::ranges::find_if(step->formulations, [&](const auto& formulation) {
      return formulation.name.find(laziness) != std::string::npos;
    });
    REQUIRE(lazy != step->formulations.end());
    Tally tally;
    attack({step->name, step->contract, {*lazy}}, 100, random, tally);
    CHECK(tally.refused > 40);
    CHECK(tally.survived > 4);
    if (has_certifier()) CHECK(tally.certified > 4);
  }
}

TEST_CASE("a branch is refused, even one that changes nothing", "[mutation]") {
  const search::Job job = jobs_of("2^127 - 1", Representation::Montgomery).front();
  const Code code = untimed_code(job);
  for (auto place = code.begin(); place != code.end(); ++place) {
    std::vector<std::uint8_t> bytes = adx::encode(code);
    const auto offset = static_cast<long>(adx::encode({code.begin(), place}).size());
    const auto jump = bytes.insert(bytes.begin() + offset, {0xeb, 0});
    REQUIRE(is_proved(bytes, job.contract));
    *jump = static_cast<std::uint8_t>(0x70 + offset % 16);
    const checker::Verdict verdict = checker::prove(bytes, job.contract);
    CHECK_THAT(std::get<checker::Refusal>(verdict).message,
               has_text(fmt::format("at +{:#x}: it is a conditional branch", offset)));
  }
}

TEST_CASE("a damaged object file is refused or judged, and never read beyond its end",
          "[mutation]") {
  const ScratchFolder folder;
  write_file_atomically(folder.path() / "f.s",
                        ".globl f\nf: call g\nmov %rax, (%rdi)\nret\n"
                        ".section .text.g, \"ax\"\ng: mov seven(%rip), %rax\nret\n"
                        ".section .rodata\nseven: .quad 7\n");
  const std::vector<std::uint8_t> object = emit::assemble(folder.path() / "f.s");
  spec::Contract contract;
  contract.arguments = {{"out", spec::Passing::Pointer, std::nullopt, spec::Layout{{0}, {7}, {}}}};
  contract.equations = {{0, spec::Relation::Limbwise, 0, {{7, {}}}}};
  REQUIRE(std::holds_alternative<checker::Proof>(checker::prove_symbol(object, "f", contract)));

  for (auto end = object.begin(); end != object.end(); ++end) {
    const std::vector<std::uint8_t> truncated(object.begin(), end);
    REQUIRE_THROWS_AS(checker::prove_symbol(truncated, "f", contract), checker::BadObject);
  }
  std::vector<std::vector<std::uint8_t>> files{object};
  const std::filesystem::path from = folder.path() / "f.o";
  const std::filesystem::path made = folder.path() / "made";
  write_file_atomically(from, std::string(object.begin(), object.end()));
  for (const std::vector<std::string>& command : std::vector<std::vector<std::string>>{
           {"ar", "rc", made, from},
           {"ld.lld", "-shared", "--hash-style=both", from, "-o", made}}) {
    REQUIRE(run_process(command).status == 0);
    const std::string bytes = read_file(made, 1 << 20);
    files.emplace_back(bytes.begin(), bytes.end());
    REQUIRE(
        std::holds_alternative<checker::Proof>(checker::prove_symbol(files.back(), "f", contract)));
  }
  std::mt19937_64 random(test_seed());
  int malformed = 0;
  for (std::size_t trial = 0; trial < 21'000; ++trial) {
    std::vector<std::uint8_t> damaged = files[trial % files.size()];
    for (int i = 0; i < 3; ++i)
      damaged[random() % damaged.size()] = static_cast<std::uint8_t>(edgy_word(random));
    try {
      checker::prove_symbol(damaged, "f", contract);
    } catch (const checker::BadObject&) {
      ++malformed;
    }
  }
  CHECK(malformed > 1000);
}

}  // namespace fieldforge::test
