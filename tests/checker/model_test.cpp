// The instruction model against this CPU. Instructions are drawn as random bytes, so whatever the
// checker accepts is tested, in every encoding that turns up.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>

#include "generator/targets/adx/encode.hpp"
#include "generator/targets/target.hpp"
#include "tests/checker/model_on_cpu.hpp"

namespace fieldforge::test {
namespace {

using adx::Opcode;

// The one argument holds, in words: the general registers, some stack, the flags, the vectors.
constexpr int kStackWord = 16, kStackWords = 7, kFlagWord = 24, kVectorWord = 25, kVectors = 4;
constexpr int kStateWords = kVectorWord + 4 * kVectors;
constexpr std::array<std::uint8_t, 4> kSetFlagOpcodes{0x90, 0x92, 0x94, 0x98};  // OF, CF, ZF, SF
constexpr std::size_t kRunsPerForm = 6;
constexpr std::size_t kTriesPerForm = 24;

adx::Operand state_word(int index) { return adx::memory(adx::kRdi, 8 * index); }

MachineCode at_state_word(MachineCode opcode, int reg, int index) {
  const auto byte = [](int number) { return static_cast<std::uint8_t>(number); };
  append(opcode, {byte(0x87 | reg << 3), byte(8 * index), byte(8 * index >> 8), 0, 0});
  return opcode;
}

// Loads the state, runs the instruction, and stores the state with at most one flag.
// `constant` goes into rcx and rbx, as a count, if there is one.
MachineCode harness(const MachineCode& instruction, std::optional<std::uint8_t> set_flag,
                    std::optional<std::uint64_t> constant) {
  constexpr std::array kSaved{adx::kRbx, adx::kRbp, adx::kR12, adx::kR13, adx::kR14, adx::kR15};
  targets::Code before;
  targets::Code after;
  for (const adx::Register reg : kSaved) before.push_back({Opcode::Push, {adx::gpr(reg)}});
  for (int i = 0; i < kStackWords; ++i) {
    before.push_back({Opcode::Mov, {adx::gpr(adx::kRax), state_word(kStackWord + i)}});
    before.push_back({Opcode::Push, {adx::gpr(adx::kRax)}});
  }
  before.push_back({Opcode::Add, {adx::gpr(adx::kRax), state_word(kFlagWord)}});
  for (adx::Register reg = 0; reg < 16; ++reg) {
    if (reg == adx::kRsp || reg == adx::kRdi) continue;
    const bool is_count = constant && (reg == adx::kRcx || reg == adx::kRbx);
    const adx::Operand source =
        is_count ? adx::immediate(static_cast<std::int64_t>(*constant)) : state_word(reg);
    before.push_back({Opcode::Mov, {adx::gpr(reg), source}});
    after.push_back({Opcode::Mov, {state_word(reg), adx::gpr(reg)}});
  }
  for (int i = kStackWords; i-- > 0;) {
    after.push_back({Opcode::Pop, {adx::gpr(adx::kRax)}});
    after.push_back({Opcode::Mov, {state_word(kStackWord + i), adx::gpr(adx::kRax)}});
  }
  for (auto reg = kSaved.rbegin(); reg != kSaved.rend(); ++reg) {
    after.push_back({Opcode::Pop, {adx::gpr(*reg)}});
  }
  after.push_back({Opcode::Ret});

  MachineCode code = adx::encode(before);
  const auto move_vectors = [&](std::uint8_t vmovdqu) {
    for (int i = 0; i < kVectors; ++i) {
      append(code, at_state_word({0xc5, 0xfe, vmovdqu}, i, kVectorWord + 4 * i));
    }
  };
  move_vectors(0x6f);
  append(code, instruction);
  if (set_flag) append(code, at_state_word({0x0f, *set_flag}, 0, kFlagWord));
  move_vectors(0x7f);
  append(code, adx::encode(after));
  return code;
}

// Prefixes and an opcode, then mostly low registers or a place on the harness's stack.
MachineCode random_bytes(std::mt19937_64& random) {
  const auto byte = [&](std::uint64_t fixed, std::uint64_t free) {
    return static_cast<std::uint8_t>(fixed | (random() & free));
  };
  MachineCode bytes;
  if (random() % 3 == 0) {
    const std::uint64_t map = 1 + random() % 3;
    bytes = {0xc4, byte(0xe0 | map, 0), random() % 2 == 0 ? byte(0x78, 0x87) : byte(0x60, 0x9f)};
  } else {
    if (random() % 2 == 0)
      bytes.push_back(std::array<std::uint8_t, 4>{0x66, 0x66, 0xf2, 0xf3}[random() % 4]);
    if (random() % 2 == 0) bytes.push_back(random() % 2 == 0 ? 0x48 : byte(0x40, 0x0f));
    append(bytes, std::array<MachineCode, 5>{
                      {{}, {0x0f}, {0x0f}, {0x0f, 0x38}, {0x0f, 0x3a}}}[random() % 5]);
  }
  bytes.push_back(byte(0, 0xff));
  const std::uint64_t reg_field = random() % 2 == 0 ? 0x38 : 0x18;
  switch (random() % 5) {
    case 0:
      append(bytes, {byte(0x44, reg_field), 0x24, byte(0, random() % 2 == 0 ? 0x10 : 0x17)});
      break;
    case 1: append(bytes, {byte(0x04, 0xb8), byte(0, 0xff)}); break;
    default: bytes.push_back(byte(0xc0, reg_field | 3));
  }
  for (int word = 0; word < 2; ++word) {
    const std::uint64_t immediate = edgy_word(random);
    for (int i = 0; i < 8; ++i) bytes.push_back(byte(immediate >> 8 * i, 0));
  }
  return bytes;
}

class ModelTester {
 public:
  void try_one() {
    MachineCode bytes = random_bytes(random_);
    const auto decoded = first_instruction(bytes);
    if (!decoded) return;
    // AVX-512 has its own test, since this CPU may lack it.
    if (decoded->is_evex() || decoded->info.meta.isa_ext == ZYDIS_ISA_EXT_AVX512VEX) return;
    const ZydisDecodedInstruction& info = decoded->info;
    const std::string mnemonic = ZydisMnemonicGetString(info.mnemonic);
    std::string form = fmt::format("{} {}", mnemonic, info.opcode);
    for (std::size_t i = 0; i < info.operand_count_visible; ++i) {
      form += fmt::format(" {}:{}", int{decoded->operands[i].type}, decoded->operands[i].size);
    }
    auto& [tries, runs] = progress_[form];
    if (unknown_.contains(mnemonic) || runs == kRunsPerForm || tries == kTriesPerForm) return;
    ++tries;
    const auto constant = random_() % 2 == 0 ? std::optional(edgy_word(random_)) : std::nullopt;
    INFO(checker::describe(checker::image_of_code(bytes), {}));
    if (!compare(harness(bytes, std::nullopt, constant), mnemonic)) return;
    ++runs;
    tested.insert(mnemonic);
    for (const std::uint8_t set_flag : kSetFlagOpcodes) {
      if (info.cpu_flags->modified == 0 && info.cpu_flags->set_0 == 0 && runs > 1) break;
      flags_compared += compare(harness(bytes, set_flag, constant), mnemonic) ? 1 : 0;
    }
  }

  std::set<std::string> tested;
  std::size_t flags_compared = 0;

 private:
  // False if the checker refuses the code.
  bool compare(const MachineCode& code, const std::string& mnemonic) {
    const auto refusal = model_.compare(code, 16, random_);
    if (refusal && refusal->ends_with("this instruction")) unknown_.insert(mnemonic);
    return !refusal;
  }

  ModelOnCpu model_{kStateWords};
  std::mt19937_64 random_{test_seed()};
  std::map<std::string, std::pair<std::size_t, std::size_t>> progress_;
  std::set<std::string> unknown_;
};

}  // namespace

TEST_CASE("every modelled instruction does what this CPU does", "[model]") {
  if (!targets::default_machine().runs_here() || __builtin_cpu_supports("avx2") == 0) return;
  ModelTester tester;
  for (int draw = 0; draw < 600'000; ++draw) tester.try_one();

  std::vector<std::string> expected{
      "mov",          "movzx",     "movsx",       "movsxd",      "cdqe",         "cdq",
      "cqo",          "lea",       "xchg",        "bswap",       "movbe",        "add",
      "adc",          "sub",       "sbb",         "cmp",         "neg",          "inc",
      "dec",          "adcx",      "adox",        "mul",         "mulx",         "imul",
      "and",          "test",      "or",          "xor",         "andn",         "not",
      "bzhi",         "bt",        "bts",         "btc",         "btr",          "shl",
      "shr",          "sar",       "shlx",        "shrx",        "sarx",         "shld",
      "shrd",         "rol",       "ror",         "rorx",        "clc",          "stc",
      "cmc",          "nop",       "vinserti128", "vinsertf128", "vextracti128", "vextractf128",
      "vpbroadcastq", "vzeroupper"};
  for (const std::string condition :
       {"o", "no", "b", "nb", "z", "nz", "be", "nbe", "s", "ns", "l", "nl", "le", "nle"}) {
    expected.insert(expected.end(), {"set" + condition, "cmov" + condition});
  }
  for (const std::string sse :
       {"movd",   "movq",   "movdqu", "movups",  "movupd",  "movdqa",     "movaps",
        "movapd", "movhps", "movlps", "movlhps", "movhlps", "punpcklqdq", "punpckhqdq",
        "pextrq", "pinsrq", "pshufd", "paddq",   "psubq",   "pand",       "andps",
        "por",    "orps",   "pxor",   "xorps",   "psllq",   "psrlq"}) {
    expected.insert(expected.end(), {sse, 'v' + sse});
  }
  std::erase_if(expected, [&](const std::string& name) { return tester.tested.contains(name); });
  for (const std::string& name : expected) FAIL_CHECK(name << " was never drawn and accepted");
  CHECK(tester.flags_compared > 5000);
}

}  // namespace fieldforge::test
