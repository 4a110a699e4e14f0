// The AArch64 decoder against binutils' disassembler.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "tests/checker/aarch64_draws.hpp"
#include "tests/checker/on_qemu.hpp"

namespace fieldforge::test {
namespace {

// What both sides say of an instruction. A vector register is given with its size, as in "v3:16".
struct Reading {
  std::string name;
  std::string registers{};
  std::optional<std::uint64_t> number{};  // a mask, a displacement or a target, for some kinds
  bool writes_back = false;
};

Reading reading_of(const arm::Instruction& instruction, std::uint64_t address) {
  using enum arm::Kind;
  Reading reading{std::string(instruction.name)};
  for (const arm::Register& reg : instruction.registers) {
    reading.registers += reg.name() + (reg.is_vector() ? fmt::format(":{} ", reg.bytes) : " ");
  }
  reading.writes_back = instruction.writes_back();
  const std::uint64_t distance = 4 * instruction.signed_field('i') + instruction.field('l');
  switch (instruction.form.kind) {
    case LogicImmediate: reading.number = instruction.bit_mask(); break;
    case Offset:
    case Unscaled:
    case Indexed:
    case Pair: reading.number = displacement(instruction); break;
    case Address:
    case Branch:
    case ConditionalBranch:
    case Literal:
      reading.number =
          instruction.name == "adrp" ? (address / 4096 + distance) * 4096 : address + distance;
      break;
    default: break;
  }
  return reading;
}

// From such as "ldp\tq0, q1, [x2], #32". The number is the last one, or else zero.
Reading reading_of(std::string text) {
  text.erase(std::min(text.find("//"), text.size()));
  Reading reading;
  reading.writes_back = text.find("]!") != std::string::npos ||
                        (text.find("], #") != std::string::npos && text.find('.') == text.npos);
  std::ranges::replace_if(
      text, [](char one) { return std::string_view(",[]{}!#").find(one) != std::string::npos; },
      ' ');
  std::istringstream words(text);
  words >> reading.name;
  reading.number = 0;
  for (std::string word; words >> word;) {
    const bool is_numbered = word.size() > 1 && std::isdigit(word[1]) != 0;
    if (std::isdigit(word[0]) != 0 || word[0] == '-') {
      reading.number = std::strtoull(word.c_str(), nullptr, 0);
    } else if (word.ends_with("sp") || word.ends_with("zr") ||
               (is_numbered && (word[0] == 'x' || word[0] == 'w'))) {
      reading.registers += word + ' ';
    } else if (is_numbered) {
      const bool is_half = word[0] == 'd' || word.ends_with(".8b") || word.ends_with(".2s");
      const int bytes = word[0] == 's' ? 4 : is_half ? 8 : 16;
      reading.registers += fmt::format("v{}:{} ", std::stoi(word.substr(1)), bytes);
    }
  }
  return reading;
}

std::vector<std::string> disassembled(const Instructions& code, const std::string& style) {
  const ScratchFolder folder;
  write_words(folder.path() / "code", code);
  const ProcessResult dump =
      run_process({"aarch64-linux-gnu-objdump", "-Dz", "-bbinary", "-maarch64", "-M" + style,
                   "--no-show-raw-insn", folder.path() / "code"});
  REQUIRE(dump.status == 0);
  std::vector<std::string> texts;
  std::istringstream lines(dump.output);
  for (std::string line; std::getline(lines, line);) {
    if (const std::size_t colon = line.find(":\t"); colon != std::string::npos) {
      texts.push_back(line.substr(colon + 2));
    }
  }
  REQUIRE(texts.size() == code.size());
  return texts;
}

// Each form, its neighbours by one bit, and any words at all; but only those that are decoded.
Instructions accepted_words(std::mt19937_64& random) {
  Instructions code;
  for (const arm::Form& form : arm::forms()) {
    for (unsigned draw = 0; draw < 256; ++draw) {
      const std::uint32_t word = random_instruction(form, random);
      code.insert(code.end(), {word, word ^ 1U << draw % 32, static_cast<std::uint32_t>(random())});
    }
  }
  std::erase_if(code, [](std::uint32_t word) { return !arm::decode(word); });
  return code;
}

}  // namespace

TEST_CASE("binutils reads every accepted AArch64 instruction alike", "[aarch64][decoder]") {
  std::mt19937_64 random(test_seed());
  const Instructions code = accepted_words(random);
  const std::vector<std::string> plain = disassembled(code, "no-aliases");
  const std::vector<std::string> aliases = disassembled(code, "aliases");
  std::set<std::string_view> patterns;
  for (std::size_t i = 0; i < code.size(); ++i) {
    const arm::Instruction instruction = arm::decode(code[i]).value();
    patterns.insert(instruction.form.pattern);
    // Without aliases, a hint has only a number, and `ret` names x30.
    const bool is_bare = plain[i].starts_with("hint") || plain[i] == "ret\tx30";
    const Reading ours = reading_of(instruction, 4 * i);
    Reading theirs = reading_of(is_bare ? aliases[i] : plain[i]);
    if (theirs.name.starts_with("b.")) theirs.name = "b.cond";
    if (ours.name == theirs.name && ours.registers == theirs.registers &&
        ours.writes_back == theirs.writes_back && (!ours.number || ours.number == theirs.number)) {
      continue;
    }
    FAIL(fmt::format("{:#010x} is `{}`, and not {} {}{:#x}", code[i], plain[i], ours.name,
                     ours.registers, ours.number.value_or(0)));
  }
  CHECK(patterns.size() == arm::forms().size());
  CHECK(code.size() > 15'000);
}

}  // namespace fieldforge::test
