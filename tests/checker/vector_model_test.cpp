// The model of the vector instructions against a CPU with AVX-512: every opcode of SSE, VEX and
// EVEX, with random other fields, on all 512 bits of 32 registers and on the masks.
#include <set>
#include <sstream>

#include "tests/checker/model_on_cpu.hpp"

namespace fieldforge::test {
namespace {

// The one argument holds, in words: 32 vectors, a frame, the masks, and rax, rcx and rdx.
constexpr int kFrameWord = 32 * 8, kFrameVectors = 3, kMaskWord = kFrameWord + 8 * kFrameVectors;
constexpr int kScalarWord = kMaskWord + 8, kScalars = 3, kVectorStateWords = kScalarWord + kScalars;

enum class Encoding : std::uint8_t { Sse, Vex, Evex };

struct VectorOpcode {
  Encoding encoding;
  int map, prefix, w, opcode;  // as VEX numbers them
};

std::uint8_t low_byte(auto number) { return static_cast<std::uint8_t>(number); }

void append_number(MachineCode& code, std::uint64_t number, int bytes) {
  for (int i = 0; i < bytes; ++i) code.push_back(low_byte(number >> 8 * i));
}

// Loads the state, runs one instruction in an aligned frame, and stores the state. Some registers
// get constants, or a secret choice of two, since counts, indexes and some masks must be such.
class VectorHarness {
 public:
  explicit VectorHarness(std::mt19937_64& random) : random_(random) {}

  MachineCode around(const MachineCode& instruction) {
    code_ = {0x55, 0x48, 0x89, 0xe5,  // push rbp; mov rbp, rsp
             0x48, 0x81, 0xec, 64 * kFrameVectors,
             0,    0,    0,            // sub rsp, ...
             0x48, 0x83, 0xe4, 0xc0};  // and rsp, -64
    for (int i = 0; i < kFrameVectors; ++i) {
      on_state(vector_move(0, kLoad), 0, kFrameWord + 8 * i);
      on_frame(vector_move(0, kStore), i);
    }
    set_vectors();
    set_masks();
    for (int reg = 0; reg < kScalars; ++reg) on_state({0x48, 0x8b}, reg, kScalarWord + reg);
    append(code_, instruction);
    for (int reg = 0; reg < kScalars; ++reg) on_state({0x48, 0x89}, reg, kScalarWord + reg);
    for (int reg = 0; reg < 8; ++reg) on_state(mask_move(0x91), reg, kMaskWord + reg);
    for (int reg = 0; reg < 32; ++reg) on_state(vector_move(reg, kStore), reg, 8 * reg);
    for (int i = 0; i < kFrameVectors; ++i) {
      on_frame(vector_move(0, kLoad), i);
      on_state(vector_move(0, kStore), 0, kFrameWord + 8 * i);
    }
    append(code_, {0xc9, 0xc5, 0xf8, 0x77, 0xc3});  // leave; vzeroupper; ret
    return code_;
  }

 private:
  static constexpr std::uint8_t kLoad = 0x6f, kStore = 0x7f;

  // vmovdqu64 and kmovq, up to their opcodes.
  static MachineCode vector_move(int reg, std::uint8_t opcode, int mask = 0) {
    return {0x62, low_byte(0xf1 ^ (reg & 8) << 4 ^ (reg & 16)), 0xfe, low_byte(0x48 | mask),
            opcode};
  }
  static MachineCode mask_move(std::uint8_t opcode) { return {0xc4, 0xe1, 0xf8, opcode}; }

  void on_state(const MachineCode& opcode, int reg, int word) {
    append(code_, opcode);
    code_.push_back(low_byte(0x87 | (reg & 7) << 3));
    append_number(code_, 8 * static_cast<std::uint64_t>(word), 4);
  }

  void on_frame(const MachineCode& opcode, int vector) {
    append(code_, opcode);
    append(code_, {0x44, 0x24, low_byte(vector)});
  }

  // The constant lies in the code, behind a jump.
  void on_constant(const MachineCode& opcode, int reg, int words) {
    append(code_, {0xeb, low_byte(8 * words)});
    for (int i = 0; i < words; ++i) {
      append_number(code_, random_() % 3 == 0 ? edgy_word(random_) : random_() % 66, 8);
    }
    append(code_, opcode);
    code_.push_back(low_byte(0x05 | (reg & 7) << 3));
    append_number(code_, -(8 * static_cast<std::uint64_t>(words) + opcode.size() + 5), 4);
  }

  void set_vectors() {
    on_state(mask_move(0x90), 1, kMaskWord);
    on_constant(vector_move(31, kLoad), 31, 8);
    const bool all_secret = random_() % 3 == 0;
    for (int reg = 0; reg < 32; ++reg) {
      if (all_secret || random_() % 2 == 0) {
        on_state(vector_move(reg, kLoad), reg, 8 * reg);
        continue;
      }
      on_constant(vector_move(reg, kLoad), reg, 8);
      if (random_() % 3 != 0) continue;
      append(code_, vector_move(reg, kLoad, 1));  // from zmm31, under k1
      code_[code_.size() - 4] ^= 0x60;
      code_.push_back(low_byte(0xc7 | (reg & 7) << 3));
    }
  }

  void set_masks() {
    const bool all_constant = random_() % 2 == 0;
    for (int reg = 0; reg < 8; ++reg) {
      if (all_constant || random_() % 4 == 0) {
        append(code_, {0xb8});  // mov eax, ...; kmovq k, rax
        append_number(code_, random_(), 4);
        append(code_, {0xc4, 0xe1, 0xfb, 0x92, low_byte(0xc0 | reg << 3)});
      } else {
        on_state(mask_move(0x90), reg, kMaskWord + reg);
      }
    }
  }

  std::mt19937_64& random_;
  MachineCode code_;
};

// The fields of an instruction beside its opcode. The operands are registers or in the frame.
struct Form {
  bool in_memory = false;
  int length = 0;
  int modrm = 0;           // its two register fields
  int high_registers = 0;  // the bits R, X, B and R', where EVEX has them
  int third = 0;           // the register in vvvv
  int masking = 0;         // the bits z, b and aaa, where EVEX has them
  int distance = 0;
  int immediate = 0;
};

Form random_form(Encoding encoding, std::mt19937_64& random) {
  const auto bits = [&](int free) { return static_cast<int>(random() & 0xff) & free; };
  const auto one_in = [&](unsigned count, int number) {
    return random() % count == 0 ? number : 0;
  };
  Form form{.in_memory = random() % 3 == 0, .length = bits(3)};
  // Masks and the harness's general registers have low numbers.
  const bool low = random() % 2 == 0;
  form.modrm = bits(low ? 0x39 : 0x3f);
  form.high_registers = low ? 0 : bits(form.in_memory ? 0x90 : 0xf0);
  form.third = one_in(2, bits(low ? 7 : 31));
  form.masking = random() % 3 == 0 ? 0 : bits(0x87);
  form.masking |= one_in(form.in_memory ? 2 : 6, 0x10);
  const int unit = encoding == Encoding::Evex ? 1 : 32;  // EVEX scales a short distance
  form.distance = one_in(2, unit);
  form.distance += one_in(6, 1);
  form.immediate = bits(random() % 2 == 0 ? 0xff : 0x1f);
  return form;
}

MachineCode encoded(const VectorOpcode& chosen, const Form& form) {
  const auto [encoding, map, prefix, w, opcode] = chosen;
  const int fields = w << 7 | (~form.third & 15) << 3 | prefix;
  MachineCode bytes;
  if (encoding == Encoding::Sse) {
    if (prefix != 0) bytes = {std::array<std::uint8_t, 3>{0x66, 0xf3, 0xf2}[prefix - 1]};
    append(bytes, {low_byte(0x40 | w << 3 | form.high_registers >> 5), 0x0f});
    if (map != 1) bytes.push_back(map == 2 ? 0x38 : 0x3a);
  } else if (encoding == Encoding::Vex) {
    bytes = {0xc4, low_byte((~form.high_registers & 0xe0) | map),
             low_byte(fields | (form.length & 1) << 2)};
  } else {
    bytes = {0x62, low_byte((~form.high_registers & 0xf0) | map), low_byte(fields | 4),
             low_byte(form.masking | form.length << 5 | (~form.third & 16) >> 1)};
  }
  bytes.push_back(low_byte(opcode));
  if (form.in_memory) {
    append(bytes, {low_byte(0x44 | (form.modrm & 0x38)), 0x24, low_byte(form.distance)});
  } else {
    bytes.push_back(low_byte(0xc0 | form.modrm));
  }
  bytes.push_back(low_byte(form.immediate));
  return bytes;
}

class VectorTester {
 public:
  // The plainest forms show whether the opcode is modelled. ModRM may be a part of it.
  void try_opcode(const VectorOpcode& opcode) {
    tries_ = 0;
    for (int i = 0; i < 2 * 3 * 8 && tries_ == 0; ++i) {
      try_bytes(
          encoded(opcode, {.in_memory = i % 2 == 1, .length = i / 2 % 3, .modrm = i / 6 << 3}));
    }
    const int most_tries = opcode.encoding == Encoding::Evex ? 70 : 30;
    for (int draw = 0; draw < 3000 && tries_ > 0 && tries_ < most_tries; ++draw) {
      try_bytes(encoded(opcode, random_form(opcode.encoding, random_)));
    }
  }

  std::optional<std::string> compare(const MachineCode& instruction) {
    INFO(checker::describe(checker::image_of_code(instruction), {}));
    return model_.compare(VectorHarness(random_).around(instruction), 4, random_);
  }

  std::set<std::string> tested;

 private:
  void try_bytes(MachineCode bytes) {
    const auto decoded = first_instruction(bytes);
    if (!decoded || !is_about_vectors(*decoded)) return;
    const std::string name = ZydisMnemonicGetString(decoded->info.mnemonic);
    if (unknown_.contains(name)) return;
    const auto refusal = compare(bytes);
    if (refusal && refusal->ends_with("this instruction")) {
      unknown_.insert(name);
      return;
    }
    ++tries_;
    if (refusal) return;
    tested.insert(name);
    if (decoded->mask) tested.insert(name + "{k}");
  }

  static bool is_about_vectors(const checker::Decoded& decoded) {
    return decoded.info.encoding != ZYDIS_INSTRUCTION_ENCODING_LEGACY ||
           std::ranges::any_of(decoded.operands, [](const ZydisDecodedOperand& operand) {
             return operand.type == ZYDIS_OPERAND_TYPE_REGISTER &&
                    ZydisRegisterGetClass(operand.reg.value) == ZYDIS_REGCLASS_XMM;
           });
  }

  ModelOnCpu model_{kVectorStateWords};
  std::mt19937_64 random_{test_seed()};
  std::set<std::string> unknown_;
  int tries_ = 0;  // of modelled instructions with the present opcode
};

}  // namespace

TEST_CASE("every modelled vector instruction does what this CPU does", "[model][avx512]") {
  if (!runs_avx512()) return;
  VectorTester tester;
  for (const Encoding encoding : {Encoding::Sse, Encoding::Vex, Encoding::Evex}) {
    for (int i = 0; i < 3 << 11; ++i) {
      tester.try_opcode({encoding, 1 + (i >> 11), i >> 9 & 3, i >> 8 & 1, i & 0xff});
    }
  }
  const auto expect = [&](const char* suffix, const char* names) {
    std::istringstream list(names);
    for (std::string name; list >> name;) {
      if (!tester.tested.contains(name + suffix))
        FAIL_CHECK(name << suffix << " was never accepted");
    }
  };
  expect("{k}",
         "vmovdqu64 vmovdqa64 vpbroadcastq vpaddq vpsubq vpandq vpandnq vporq vpxorq vpternlogq "
         "vpsllq vpsrlq vpsraq vpsllvq vpsrlvq vpsravq vpshldq vpshrdq vpmullq vpmuludq "
         "vpmadd52luq vpmadd52huq vpminuq vpmaxuq vpblendmq vpermq vpermt2q vpermi2q valignq "
         "vpunpcklqdq vpunpckhqdq vshufi64x2 vinserti64x2 vinserti64x4 vextracti64x2 vextracti64x4 "
         "vbroadcastsd vbroadcasti64x2 vbroadcasti64x4 vptestmq vptestnmq vpcmpq vpcmpuq vpcmpeqq "
         "vpcmpgtq");
  expect("",
         "vmovdqu8 vmovdqu32 vmovdqa32 vpbroadcastd vpandd vpandnd vpord vpxord vpternlogd vpshufd "
         "vinserti32x4 vextracti32x4 vbroadcasti32x4 vbroadcasti128 vpblendd vperm2i128 palignr "
         "vpalignr pandn vpandn pmuludq pcmpeqd vpcmpeqd vpmovq2m vpmovm2q vzeroupper kmovb kmovw "
         "kmovd kmovq kandb kandw korb korw kxorb kxorw kxnorb kxnorw knotb knotw "
         "psrldq vpsrldq pslldq vpslldq pcmpeqb vpcmpeqb pmovmskb vpmovmskb movmskps vmovmskps");
}

TEST_CASE("the signs of a comparison are gathered as this CPU does", "[model][avx512]") {
  if (!runs_avx512()) return;
  VectorTester tester;
  for (const int compare : {0x74, 0x76}) {
    for (const int gather : {0xf9d7, 0xf850, 0xfdd7}) {
      // vpor ymm0, ymm1, ymm2; vpcmpeqb or vpcmpeqd ymm0, ymm0, ymm1; vpmovmskb or vmovmskps eax
      for (int trial = 0; trial < 8; ++trial) {
        REQUIRE_FALSE(tester.compare({0xc5, 0xf5, 0xeb, 0xc2, 0xc5, 0xfd, low_byte(compare), 0xc1,
                                      0xc5, low_byte(gather >> 8), low_byte(gather), 0xc0}));
      }
    }
  }
}

TEST_CASE("ptest sets the flags as this CPU does", "[model][avx512]") {
  if (!runs_avx512()) return;
  VectorTester tester;
  // Of register 0 and register 1, after these make ZF and CF likely: nop, vpandn, vpor.
  for (const MachineCode& before : {MachineCode{0x90},
                                    {0xc5, 0xf5, 0xdf, 0xc2},
                                    {0xc5, 0xf5, 0xeb, 0xc2},
                                    {0xc5, 0xf1, 0xeb, 0xc2}}) {
    for (const MachineCode& test :
         {MachineCode{0x66, 0x0f, 0x38}, {0xc4, 0xe2, 0x79}, {0xc4, 0xe2, 0x7d}}) {
      MachineCode code = before;
      append(code, test);
      // setz al; setc ah; seto cl; sets ch
      append(code,
             {0x17, 0xc1, 0x0f, 0x94, 0xc0, 0x0f, 0x92, 0xc4, 0x0f, 0x90, 0xc1, 0x0f, 0x98, 0xc5});
      REQUIRE_FALSE(tester.compare(code));
    }
  }
}

TEST_CASE("every table of vpternlogq does what this CPU does", "[model][avx512]") {
  if (!runs_avx512()) return;
  VectorTester tester;
  for (int table = 0; table < 256; ++table) {
    REQUIRE_FALSE(tester.compare({0x62, 0xf3, 0xf5, 0x48, 0x25, 0xc2, low_byte(table)}));
  }
}

}  // namespace fieldforge::test
