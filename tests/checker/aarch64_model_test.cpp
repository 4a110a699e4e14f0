// The model of AArch64 against qemu-user, on random instructions and edge states.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "checker/machine/lift.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "tests/checker/aarch64_draws.hpp"
#include "tests/checker/on_qemu.hpp"

namespace fieldforge::test {
namespace {

// Compares functions of one array of words.
class ModelOnQemu {
 public:
  // In it: four vectors, four general registers, two words for the flags, and memory to access.
  static constexpr unsigned kGeneral = 8, kFlags = 12, kWindow = 14, kWords = 20;

  ModelOnQemu() {
    const spec::Layout any{std::vector<unsigned>(kWords), std::vector(kWords, kWordMax), {}};
    contract_.arguments = {{"state", spec::Passing::Pointer, any, any}};
  }

  // False if the checker refuses the code. It need not preserve any register.
  bool add(const Instructions& code, const std::string& label, int trials) {
    const std::vector<std::uint8_t> bytes = bytes_in(code);
    const checker::Lifted lifted = checker::lift(
        checker::image_of_code(bytes, checker::InstructionSet::AArch64), contract_, {0});
    if (!lifted.computation) return false;
    const spec::Program model = spec::with_stores(*lifted.computation, contract_);
    qemu_.define(code);
    for (int trial = 0; trial < trials; ++trial) {
      std::vector<std::uint64_t> state(kWords);
      for (std::uint64_t& word : state) word = edgy_word(random_);
      // Equal operands are an edge too.
      if (trial % 4 == 0) std::fill_n(&state[kGeneral], kWindow - kGeneral, state[0]);
      qemu_.plan({state});
      spec::interpret(model, {reinterpret_cast<std::uintptr_t>(state.data())});
      expected_.emplace_back(label, std::move(state));
    }
    return true;
  }

  void compare(const std::string& cpu) const {
    const std::vector<OnQemu::Outcome> outcomes = qemu_.run(cpu);
    REQUIRE(outcomes.size() == expected_.size());
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (outcomes[i].memory == expected_[i].second) continue;
      INFO(expected_[i].first);
      REQUIRE(outcomes[i].memory == expected_[i].second);
    }
  }

 private:
  spec::Contract contract_;
  OnQemu qemu_;
  std::vector<std::pair<std::string, std::vector<std::uint64_t>>> expected_;
  std::mt19937_64 random_{test_seed()};
};

// Loads all that the instruction's fields may name, runs it, and stores that and the conditions.
class Harness {
 public:
  Harness(const arm::Instruction& instruction, std::mt19937_64& random) {
    using enum arm::Kind;
    const std::uint32_t word = instruction.word;
    named_ = {word & 31, word >> 5 & 31, word >> 10 & 31, word >> 16 & 31};
    if (instruction.name.ends_with('1') && instruction.form.kind == Pair)
      named_[3] = (word + 1) & 31;
    for (unsigned reg = 1; spare_.size() < 3; ++reg) {
      if (std::ranges::count(named_, reg) == 0) spare_.push_back(reg);
    }
    emit(kOrr, state(), kZero, 0);
    emit(kOrr, link(), kZero, arm::Register::kLink);
    set_flags(random);
    move_registers(kLoad);

    const arm::Kind kind = instruction.form.kind;
    const std::uint64_t constant = edgy_word(random);
    if (kind == ShiftByRegister || kind == RegisterOffset || random() % 4 == 0) {
      set_constant(named_[3], constant);
    }
    if (kind == RegisterOffset) {
      std::uint64_t index = word >> 13 & 1 ? constant : constant & 0xffffffff;
      if ((word >> 13 & 7) == 6) index = (index ^ 0x80000000) - 0x80000000;
      const std::uint64_t offset = index * (word >> 12 & 1 ? instruction.registers[0].bytes : 1);
      access_window(instruction, offset, 0, random);
    } else if (kind == Offset || kind == Unscaled || kind == Indexed || kind == Pair) {
      const bool moves_after = instruction.writes_back() && instruction.field('b') == 0;
      const std::uint64_t offset = displacement(instruction);
      access_window(instruction, moves_after ? 0 : offset, instruction.writes_back() ? offset : 0,
                    random);
    } else {
      code.push_back(word);
    }

    move_registers(0);
    for (unsigned condition = 0; condition < 7; ++condition) {
      emit(kSetUnless | (2 * condition + random() % 2) << 12, scratch(), kZero, kZero);
      at_state(kStoreByte, scratch(), 8 * ModelOnQemu::kFlags + condition);
    }
    emit(kOrr, arm::Register::kLink, kZero, link());
    code.push_back(kReturn);
  }

  Instructions code;

 private:
  static constexpr unsigned kZero = arm::Register::kZero;
  static constexpr std::uint32_t kOrr = 0xaa000000, kAdd = 0x8b000000, kSetUnless = 0x9a800400,
                                 kMoveZero = 0xd2800000, kMoveKeep = 0xf2800000,
                                 kStore = 0xf9000000, kStoreByte = 0x39000000,
                                 kStoreVector = 0x3d800000, kLoad = 0x00400000,
                                 kReturn = 0xd65f03c0;

  [[nodiscard]] unsigned state() const { return spare_[0]; }
  [[nodiscard]] unsigned link() const { return spare_[1]; }
  [[nodiscard]] unsigned scratch() const { return spare_[2]; }

  void emit(std::uint64_t opcode, unsigned d, unsigned n = 0, unsigned m = 0) {
    code.push_back(static_cast<std::uint32_t>(opcode | m << 16 | n << 5 | d));
  }
  void at_state(std::uint32_t opcode, unsigned reg, unsigned index) {
    emit(opcode | index << 10, reg, state());
  }

  void set_constant(unsigned reg, std::uint64_t value) {
    for (std::uint64_t part = 0; part < 4; ++part) {
      emit((part == 0 ? kMoveZero : kMoveKeep) | part << 21 | (value >> 16 * part & 0xffff) << 5,
           reg);
    }
  }

  void move_registers(std::uint32_t direction) {
    for (unsigned i = 0; i < 4; ++i) {
      at_state(kStoreVector | direction, named_[i], i);
      at_state(kStore | direction, named_[i], ModelOnQemu::kGeneral + i);
    }
  }

  // By adds, subs or ands of either width: the model keeps their flags in different ways.
  void set_flags(std::mt19937_64& random) {
    constexpr std::array<std::uint32_t, 3> kSetters{0x2b000000, 0x6b000000, 0x6a000000};
    const unsigned other = named_[0] == kZero ? 0 : named_[0];
    at_state(kStore | kLoad, scratch(), ModelOnQemu::kFlags);
    at_state(kStore | kLoad, other, ModelOnQemu::kFlags + 1);
    const std::uint64_t width = random() % 2 << 31;
    emit(kSetters[random() % 3] | width, kZero, scratch(), other);
    // Then at times by ccmp or ccmn with an immediate, on any condition but al and nv.
    const std::uint64_t fields = random() & 0xc01f000f;
    if (random() % 3 == 0) emit(0x3a400800 | fields | random() % 14 << 12, 0, scratch());
  }

  // The base register starts so that the access is inside the window. An address is no result, so
  // afterwards the register is replaced with a word that it leads to.
  void access_window(const arm::Instruction& instruction, std::uint64_t offset, std::uint64_t moved,
                     std::mt19937_64& random) {
    const unsigned base = named_[1];
    set_constant(scratch(), 8 * ModelOnQemu::kWindow + random() % 8 - offset);
    emit(kAdd, base, state(), scratch());
    code.push_back(instruction.word);
    const auto data = std::span(instruction.registers).first(instruction.name == "ldp" ? 2 : 1);
    if (instruction.name.starts_with("ld") &&
        std::ranges::count(data, base, &arm::Register::number) > 0)
      return;
    set_constant(scratch(), offset - moved);
    emit(kAdd, base, base, scratch());
    emit(kStore | kLoad, base, base);
  }

  std::array<unsigned, 4> named_{};
  std::vector<unsigned> spare_;
};

}  // namespace

TEST_CASE("every modelled AArch64 instruction does what qemu does", "[aarch64][model]") {
  constexpr int kRunsPerName = 24;
  std::mt19937_64 random(test_seed());
  ModelOnQemu model;
  for (const arm::Form& form : arm::forms()) {
    if (form.kind >= arm::Kind::Address) continue;  // those of control are in the next test
    std::map<std::string, int, std::less<>> runs;
    std::istringstream names{std::string(form.names)};
    for (std::string name; names >> name;) runs[name] -= name == "-" ? 0 : kRunsPerName;
    const auto is_wanted = [](const auto& entry) { return entry.second < 0; };
    for (int draw = 0; draw < 20'000 && std::ranges::any_of(runs, is_wanted); ++draw) {
      const auto instruction = arm::decode(random_instruction(form, random));
      if (!instruction || instruction->form.pattern != form.pattern) continue;
      int& count = runs.find(instruction->name)->second;
      const std::string label = fmt::format("{} {:#010x}", instruction->name, instruction->word);
      if (count < 0 && model.add(Harness(*instruction, random).code, label, 12)) ++count;
    }
    for (const auto& [name, count] : runs) {
      if (count < 0) FAIL_CHECK(name << " of " << form.pattern << " was too seldom accepted");
    }
  }
  model.compare("cortex-a53");  // it has nothing beyond Armv8.0-A
}

TEST_CASE("AArch64 frames, calls and signed returns do what qemu does", "[aarch64][model]") {
  const std::vector<std::string> bodies{
      R"(stp x1, x2, [sp, #-32]!; str x1, [sp, #24]; ldr x2, [sp, #24]; ldr x1, [sp, #8]
         ldr x3, [sp], #32; add x2, x2, x3; RESULT; ret)",
      R"(sub sp, sp, #1, lsl #12; str x1, [sp, #4088]; mov x3, #4080; add sp, sp, x3
         str w2, [sp, #8]; ldr x1, [sp, #8]; add sp, sp, #16; RESULT; ret)",
      R"(mov x4, sp; sub x3, sp, #80; and sp, x3, #-64; stp x1, x2, [sp, #16]; ldur q0, [sp, #16]
         mov sp, x4; umov x1, v0.d[1]; fmov x2, d0; RESULT; ret)",
      "bti c; nop; b 2f; 1: add x1, x1, x2; RESULT; ret; 2: mvn x2, x2; b 1b",
      R"(mov x9, x30; bl 1f; bl 1f; mov x30, x9; RESULT; ret
         1: adds x1, x1, x2; cinc x2, x2, cs; ret)",
      "adr x3, 1f + 1; ldr x1, [x3]; ldr w2, 1f + 4; RESULT; ret; 1: .quad 0x123456789abcdef, -7",
      R"(paciasp; stp x29, x30, [sp, #-16]!; bl 1f; ldp x29, x30, [sp], #16; RESULT; autiasp; ret
         1: pacibsp; mul x1, x1, x2; retab)",
      R"(adds x1, x1, x2; mrs x3, nzcv; str x3, [sp, #-16]!; cmp x2, x1; cinc x2, x2, hi
         ldr x4, [sp], #16; msr nzcv, x4; adc x1, x1, x2; cinc x2, x2, lt; RESULT; ret)",
      "pacibsp; autibsp; paciasp; neg x1, x1; RESULT; retaa"};
  const ScratchFolder folder;
  ModelOnQemu model;
  for (std::string body : bodies) {
    body.replace(body.find("RESULT"), 6, "stp x1, x2, [x0, #16]");
    write_file_atomically(folder.path() / "f.s",
                          ".arch armv8.5-a\nf: ldp x1, x2, [x0]; " + body + '\n');
    const auto object =
        emit::assemble(folder.path() / "f.s", {}, targets::machine_for("aarch64")->dialect);
    const checker::Image image = checker::image_of_symbol(object, "f");
    INFO(body);
    CHECK(model.add(instructions_in(image.sections[image.entry.section].bytes), body, 16));
  }
  model.compare("max");
}

}  // namespace fieldforge::test
