// The generator's code in lanes, changed in many ways. A mutant that is still proved, or certified,
// must behave.
#include <fmt/format.h>

#include "checker/checker.hpp"
#include "checker/description/description.hpp"
#include "generator/bench/trial.hpp"
#include "generator/lanes/functions.hpp"
#include "generator/search/candidate.hpp"
#include "generator/targets/ifma/encode.hpp"
#include "generator/targets/ifma/syntax.hpp"
#include "tests/checker/certifier.hpp"
#include "tests/checker/model_on_cpu.hpp"

namespace fieldforge::test {
namespace {

using LaneOpcode = ifma::Opcode;

// Runs the code under each alignment of the stack, with junk in the vectors and the masks.
std::optional<std::string> misbehaviour_in_lanes(const MachineCode& bytes,
                                                 const spec::Contract& contract) {
  using ifma::gpr, ifma::immediate, ifma::kRbp, ifma::kRsp;
  for (std::uint64_t phase = 0; phase < 4; ++phase) {
    targets::Code before{{LaneOpcode::Push, {gpr(kRbp)}},
                         {LaneOpcode::Mov, {gpr(kRbp), gpr(kRsp)}},
                         {LaneOpcode::And, {gpr(kRsp), immediate(-64)}},
                         {LaneOpcode::Sub, {gpr(kRsp), immediate(16 * static_cast<int>(phase))}}};
    for (targets::Register reg = 0; reg < ifma::kVectorCount; ++reg) {
      before.push_back({LaneOpcode::Vbroadcast, {ifma::vector(reg, 64), ifma::memory(kRbp, reg)}});
      before.push_back(
          {LaneOpcode::Kmov, {ifma::mask_register(reg % ifma::kMaskCount), gpr(kRsp)}});
    }
    MachineCode whole = ifma::encode(before);
    append(whole, {0xe8, 2, 0, 0, 0, 0xc9, 0xc3});  // call the code; leave; ret
    append(whole, bytes);
    const timing::CodeMemory memory(whole);
    auto wrong =
        bench::find_disagreement(memory.executable(), contract, {.count = 8, .seed = phase});
    if (wrong) return wrong;
  }
  return std::nullopt;
}

std::uint8_t lane_lookalike(std::uint8_t opcode, std::mt19937_64& random) {
  using enum ifma::Opcode;
  for (const auto& family : std::initializer_list<std::vector<LaneOpcode>>{
           {Vadd, Vsub, Vand, Vxor, Vblend},
           {VaddLow, VaddHigh, Vmul},
           {Vshl, Vshr},
           {Vmov, Vbroadcast},
           {Vpermute, VpermuteOverTable, VpermuteOverIndex}}) {
    if (std::ranges::count(family, opcode) > 0) return family[random() % family.size()];
  }
  return opcode;
}

void mutate_lane_operand(targets::Operand& operand, std::mt19937_64& random) {
  if (operand.kind == targets::Operand::Kind::Vector) {
    switch (random() % 4) {
      case 0: operand.index = static_cast<targets::Register>(random() % ifma::kMaskCount); break;
      case 1: operand.bytes = operand.bytes == 64 ? 32 : 64; break;
      default: operand.reg = static_cast<targets::Register>(random() % ifma::kVectorCount);
    }
  } else if (operand.kind != targets::Operand::Kind::None) {
    const std::uint64_t unit = !operand.is_memory() ? 1 : random() % 2 == 0 ? 8 : 64;
    const std::uint64_t change = random() % 2 == 0 ? unit : -unit;
    operand.number = static_cast<std::int64_t>(static_cast<std::uint64_t>(operand.number) + change);
  }
}

void mutate_lanes(targets::Code& code, std::mt19937_64& random) {
  const std::size_t length = ifma::length_of(code);
  const auto place = code.begin() + static_cast<long>(random() % (length - 1));
  switch (random() % 8) {
    case 0: code.erase(place); break;
    case 1: std::swap(place[0], place[1]); break;
    case 2: code.insert(place, targets::Instruction(*place)); break;
    case 3:
    case 4: place->opcode = lane_lookalike(place->opcode, random); break;
    case 5:  // a constant, often next to the bits that a product ignores
      if (code.size() == length) break;
      code[length + random() % (code.size() - length)].operands[0].number ^=
          std::int64_t{1} << (random() % 2 == 0 ? 50 + random() % 4 : random() % 63);
      break;
    default: mutate_lane_operand(place->operands[random() % 3], random);
  }
}

class LaneAttack {
 public:
  explicit LaneAttack(const lanes::Function& function)
      : contract_(function.contract),
        original_(search::tidy_start(targets::lane_machine(), function.formulations.front(), false)
                      .code) {
    REQUIRE(survives(original_));
  }

  void at_random(int count, std::mt19937_64& random) {
    while (count > 0) {
      targets::Code code = original_;
      mutate_lanes(code, random);
      count -= code != original_ && tally(code) ? 1 : 0;
    }
  }

  // In turn, each mask that cuts a limb to its width is dropped, and each shift that takes a carry
  // gives zero.
  void at_each_carry() {
    for (std::size_t i = 0; i < original_.size(); ++i) {
      targets::Code code = original_;
      const auto [to, from, other] = code[i].operands;
      if (code[i].opcode == LaneOpcode::Vand) code[i] = {LaneOpcode::Vmov, {to, from}};
      if (code[i].opcode == LaneOpcode::Vshr) code[i] = {LaneOpcode::Vxor, {to, to, to}};
      if (code != original_) tally(code);
    }
  }

  int refused = 0;
  int survived = 0;

 private:
  // False if it has no encoding.
  bool tally(const targets::Code& code) try {
    ++(survives(code) ? survived : refused);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }

  bool survives(const targets::Code& code) {
    const MachineCode bytes = ifma::encode(code);
    if (!std::holds_alternative<checker::Proof>(checker::prove(bytes, contract_))) return false;
    if (const auto wrong = misbehaviour_in_lanes(bytes, contract_)) {
      std::string listing;
      for (const targets::Instruction& line : code) listing += ifma::to_text(line) + '\n';
      FAIL("a proved mutant " << *wrong << ":\n" << listing);
    }
    return true;
  }

  const spec::Contract& contract_;
  targets::Code original_;
};

emit::Claim claim_in_lanes(const targets::Code& code, const spec::Contract& contract) {
  emit::Claim claim = claim_on(ifma::encode(code), contract);
  for (std::size_t i = ifma::length_of(code); i < code.size(); ++i)
    claim.code.constants.push_back(static_cast<std::uint64_t>(code[i].operands[0].number));
  claim.code.constants_at = claim.code.bytes.size() - 8 * claim.code.constants.size();
  return claim;
}

// Each changes an instruction, if it is of its kind.
void cross_lanes(targets::Instruction& line) {
  targets::Operand& from = line.operands[1];
  if (line.opcode == LaneOpcode::Vmov && from.is_memory() && from.number == 0) from.number = 8;
  if (line.opcode == LaneOpcode::VpermuteOverTable) line.opcode = LaneOpcode::VpermuteOverIndex;
}

void spoil_constant(targets::Instruction& line) {
  if (line.opcode == LaneOpcode::Quad) line.operands[0].number ^= 2;
}

void spoil_mask(targets::Instruction& line) {
  if (line.opcode == LaneOpcode::Kmov) line.operands[1] = ifma::gpr(ifma::kRsp);
  if (line.opcode == LaneOpcode::Vblend) std::swap(line.operands[1], line.operands[2]);
  if (line.opcode == LaneOpcode::Vand) line.opcode = LaneOpcode::Vxor;
}

// Returns how many were refused. The others are run.
int attack_certifier_in_lanes(const std::vector<targets::Code>& mutants,
                              const spec::Contract& contract) {
  std::vector<emit::Claim> claims;
  for (const targets::Code& code : mutants) {
    try {
      claims.push_back(claim_in_lanes(code, contract));
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  const std::vector<bool> certified = are_certified(claims);
  for (std::size_t i = 0; i < claims.size(); ++i) {
    if (!certified[i]) continue;
    INFO(emit::certifier_request({&claims[i], 1}));
    CHECK(misbehaviour_in_lanes(claims[i].code.bytes, contract).value_or("behaves") == "behaves");
  }
  return static_cast<int>(std::ranges::count(certified, false));
}

std::vector<lanes::Function> functions_to_attack(const char* prime) {
  constexpr const char* kFormula = R"(
formulas:
  f:
    inputs: [a, b, c]
    bits: [s]
    outputs: [a, b]
    lines: 'u = select(s, a, b); v = select(s, b, a); a = (u + v) (u - c); b = 121665 v^2 + u c'
)";
  const description::Description parsed =
      description::parse(fmt::format("prime: {}{}", prime, kFormula), "f.yaml");
  const lanes::Functions maker(parsed.field);
  std::vector<lanes::Function> functions = maker.operations();
  for (lanes::Function& block : maker.blocks()) functions.push_back(std::move(block));
  std::erase_if(functions, [](const lanes::Function& function) {
    const std::array kept{"x8_mul", "x8_sub", "x8_select", "x8_store", "mul_block"};
    return std::ranges::count(kept, function.operation) == 0;
  });
  functions.push_back(maker.inside_one_item(parsed.formulas.front()));
  return functions;
}

}  // namespace

TEST_CASE("no mutant in lanes that misbehaves is certified", "[mutation][avx512][certified]") {
  if (!has_certifier() || !targets::lane_machine().runs_here()) return;
  constexpr std::size_t kMostOfKind = 4, kAtRandom = 12;
  const std::array kinds{cross_lanes, spoil_constant, spoil_mask};
  std::array<int, kinds.size()> refused{};
  int refused_at_random = 0;
  std::mt19937_64 random(test_seed());
  for (const char* prime : {"2^130 - 5", "0x6d3f5a1c9b8e7d42a5c3f1ef"}) {
    for (const lanes::Function& function : functions_to_attack(prime)) {
      INFO(function.operation << " of " << prime);
      const targets::Code original =
          search::tidy_start(targets::lane_machine(), function.formulations.front(), false).code;
      REQUIRE(answer_to(claim_in_lanes(original, function.contract)) == "certified");
      for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        std::vector<targets::Code> mutants;
        for (std::size_t i = 0; i < original.size(); ++i) {
          targets::Code code = original;
          kinds.at(kind)(code[i]);
          if (code != original) mutants.push_back(std::move(code));
        }
        std::ranges::shuffle(mutants, random);
        mutants.resize(std::min(mutants.size(), kMostOfKind));
        refused.at(kind) += attack_certifier_in_lanes(mutants, function.contract);
      }
      std::vector mutants(kAtRandom, original);
      for (targets::Code& code : mutants) mutate_lanes(code, random);
      refused_at_random += attack_certifier_in_lanes(mutants, function.contract);
    }
  }
  for (const int count : refused) CHECK(count >= 12);
  CHECK(refused_at_random > 40);
}

TEST_CASE("no mutant in lanes that misbehaves is proved", "[mutation][avx512]") {
  if (!targets::lane_machine().runs_here()) {
    WARN("skipped: this CPU lacks AVX-512 IFMA");
    return;
  }
  std::mt19937_64 random(test_seed());
  int refused = 0;
  int survived = 0;
  // Two that are folded, and two for Montgomery's reduction.
  for (const char* prime : {"2^255 - 19", "2^130 - 5", "2^256 - 2^224 + 2^192 + 2^96 - 1",
                            "0x6d3f5a1c9b8e7d42a5c3f1ef"}) {
    for (const lanes::Function& function : functions_to_attack(prime)) {
      INFO(function.operation << " of " << prime);
      LaneAttack attack(function);
      attack.at_each_carry();
      attack.at_random(60, random);
      refused += attack.refused;
      survived += attack.survived;
    }
  }
  CHECK(refused > 1000);
  CHECK(survived > 100);
}

}  // namespace fieldforge::test
