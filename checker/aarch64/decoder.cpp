#include "checker/aarch64/decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "checker/machine/processor.hpp"

namespace fieldforge::checker::aarch64 {
namespace {

// By size, whether the register is a vector, and opc.
constexpr std::string_view kTransfers =
    "strb ldrb - - - - str ldr strh ldrh - - - - - - str ldr - - str ldr - - str ldr - - str ldr";
constexpr std::string_view kUnscaledTransfers =
    "sturb ldurb - - - - stur ldur sturh ldurh - - - - - - stur ldur - - stur ldur - - "
    "stur ldur - - stur ldur";
constexpr std::string_view kPairs = "stp ldp stp ldp - - stp ldp stp ldp stp ldp";

// clang-format off
constexpr auto kForms = std::to_array<Form>({
    {Kind::AddImmediate,    "zo0 100010 h iiiiiiiiiiii nnnnn ddddd",     "add sub",              "sdsn"},
    {Kind::AddImmediate,    "zo1 100010 h iiiiiiiiiiii nnnnn ddddd",     "adds subs",            "rdsn"},
    {Kind::AddShifted,      "zoo 01011 tt0 mmmmm iiiiii nnnnn ddddd",    "add adds sub subs",    "rdrnrm"},
    {Kind::AddExtended,     "zo0 01011 001 mmmmm eee iii nnnnn ddddd",   "add sub",              "sdsnem"},
    {Kind::AddExtended,     "zo1 01011 001 mmmmm eee iii nnnnn ddddd",   "adds subs",            "rdsnem"},
    {Kind::AddWithCarry,    "zoo 11010000 mmmmm 000000 nnnnn ddddd",     "adc adcs sbc sbcs",    "rdrnrm"},
    {Kind::LogicImmediate,  "zoo 100100 N rrrrrr ssssss nnnnn ddddd",    "and orr eor -",        "sdrn"},
    {Kind::LogicImmediate,  "z11 100100 N rrrrrr ssssss nnnnn ddddd",    "ands",                 "rdrn"},
    {Kind::LogicShifted,    "zoo 01010 tto mmmmm iiiiii nnnnn ddddd",    "and bic orr orn eor eon ands bics", "rdrnrm"},
    {Kind::MoveWide,        "zoo 100101 hh iiiiiiiiiiiiiiii ddddd",      "movn - movz movk",     "rd"},
    {Kind::Bitfield,        "zoo 100110 N rrrrrr ssssss nnnnn ddddd",    "sbfm bfm ubfm -",      "rdrn"},
    {Kind::Extract,         "z00 100111 N0 mmmmm ssssss nnnnn ddddd",    "extr",                 "rdrnrm"},
    {Kind::ShiftByRegister, "z00 11010110 mmmmm 0010oo nnnnn ddddd",     "lslv lsrv asrv rorv",  "rdrnrm"},
    {Kind::Reverse,         "o10 11010110 00000 00001o nnnnn ddddd",     "rev - - rev",          "rdrn"},
    {Kind::Choose,          "zo0 11010100 mmmmm cccc 0o nnnnn ddddd",    "csel csinc csinv csneg", "rdrnrm"},
    {Kind::CompareIf,       "zo1 11010010 mmmmm cccc 00 nnnnn 0 ffff",   "ccmn ccmp",            "rnrm"},
    {Kind::CompareIf,       "zo1 11010010 iiiii cccc 10 nnnnn 0 ffff",   "ccmn ccmp",            "rn"},
    {Kind::MultiplyAdd,     "z00 11011 000 mmmmm o aaaaa nnnnn ddddd",   "madd msub",            "rdrnrmra"},
    {Kind::MultiplyAdd,     "100 11011 101 mmmmm o aaaaa nnnnn ddddd",   "umaddl umsubl",        "rdwnwmra"},
    {Kind::MultiplyHigh,    "100 11011 110 mmmmm 0 11111 nnnnn ddddd",   "umulh",                "rdrnrm"},

    {Kind::Offset,          "oo 111o01 oo iiiiiiiiiiii nnnnn ddddd",     kTransfers,             "tdpn"},
    {Kind::Unscaled,        "oo 111o00 oo0 iiiiiiiii 00 nnnnn ddddd",    kUnscaledTransfers,     "tdpn"},
    {Kind::Indexed,         "oo 111o00 oo0 iiiiiiiii b1 nnnnn ddddd",    kTransfers,             "tdpn"},
    {Kind::RegisterOffset,  "oo 111o00 oo1 mmmmm 011 h 10 nnnnn ddddd",  kTransfers,             "tdpnxm"},
    {Kind::RegisterOffset,  "oo 111o00 oo1 mmmmm e10 h 10 nnnnn ddddd",  kTransfers,             "tdpnwm"},
    {Kind::Pair,            "oo 101o0 10 o iiiiiii aaaaa nnnnn ddddd",   kPairs,                 "tdtapn"},
    {Kind::Pair,            "oo 101o0 b1 o iiiiiii aaaaa nnnnn ddddd",   kPairs,                 "tdtapn"},
    {Kind::Pair,            "01001100 0o 000000 101000 nnnnn ddddd",     "st1 ld1",              "qd+dpn"},
    {Kind::Literal,         "oo 011o00 iiiiiiiiiiiiiiiiiii ddddd",       "ldr ldr ldr ldr - ldr", "td"},

    {Kind::FloatMove,       "10011110 01100111 000000 nnnnn ddddd",      "fmov",                 "ddxn"},
    {Kind::FloatMove,       "10011110 01100110 000000 nnnnn ddddd",      "fmov",                 "xddn"},
    {Kind::FloatMove,       "00011110 01100000 010000 nnnnn ddddd",      "fmov",                 "dddn"},
    {Kind::Duplicate,       "01001110 000 01000 000011 nnnnn ddddd",     "dup",                  "qdxn"},
    {Kind::Duplicate,       "01001110 000 j1000 000001 nnnnn ddddd",     "dup",                  "qdqn"},
    {Kind::Insert,          "01001110 000 k1000 000111 nnnnn ddddd",     "ins",                  "qdxn"},
    {Kind::Insert,          "01101110 000 k1000 0j0001 nnnnn ddddd",     "ins",                  "qdqn"},
    {Kind::Insert,          "01001110 000 kkkk1 000111 nnnnn ddddd",     "ins",                  "qdwn"},
    {Kind::Insert,          "01101110 000 kkkk1 0jjjj1 nnnnn ddddd",     "ins",                  "qdqn"},
    {Kind::ToGeneral,       "01001110 000 j1000 001111 nnnnn ddddd",     "umov",                 "xdqn"},
    {Kind::VectorConstant,  "0z1 0111100000 iii 111001 iiiii ddddd",     "movi",                 "vd"},
    {Kind::VectorConstant,  "0z0 0111100000 000 000001 00000 ddddd",     "movi",                 "vd"},
    {Kind::VectorLogic,     "0zo 01110 oo1 mmmmm 000111 nnnnn ddddd",    "and bic orr orn eor bsl bit bif", "vdvnvm"},
    {Kind::VectorAdd,       "01o 01110 111 mmmmm 100001 nnnnn ddddd",    "add sub",              "qdqnqm"},
    {Kind::VectorShift,     "01o 011110 1iiiiii 0o0o01 nnnnn ddddd",     "- - - shl ushr usra",  "qdqn"},
    {Kind::VectorShift,     "01o 111110 1iiiiii 0o0o01 nnnnn ddddd",     "- - - shl ushr usra",  "dddn"},
    {Kind::VectorExtract,   "01101110 000 mmmmm 0iiii0 nnnnn ddddd",     "ext",                  "qdqnqm"},
    {Kind::Zip,             "01001110 110 mmmmm 0o1110 nnnnn ddddd",     "zip1 zip2",            "qdqnqm"},

    {Kind::Address,         "o ll 10000 iiiiiiiiiiiiiiiiiii ddddd",      "adr adrp",             "xd"},
    {Kind::Branch,          "o00101 iiiiiiiiiiiiiiiiiiiiiiiiii",         "b bl",                 ""},
    {Kind::Return,          "11010110 01011111 000000 11110 00000",      "ret",                  ""},
    {Kind::Return,          "11010110 01011111 00001o 11111 11111",      "retaa retab",          ""},
    {Kind::Hint,            "11010101 00000011 0010 0000 000 11111",     "nop",                  ""},
    {Kind::Hint,            "11010101 00000011 0010 0100 ii0 11111",     "bti",                  ""},
    {Kind::Authenticate,    "11010101 00000011 0010 0011 oo1 11111",     "paciasp pacibsp autiasp autibsp", ""},
    {Kind::MoveFlags,       "11010101 00o11011 0100 0010 000 ddddd",     "msr mrs",              "xd"},
    {Kind::ConditionalBranch, "01010100 iiiiiiiiiiiiiiiiiii 0 cccc",     "b.cond",               ""},
    {Kind::ConditionalBranch, "z011010 o iiiiiiiiiiiiiiiiiii ddddd",     "cbz cbnz",             "rd"},
    {Kind::ConditionalBranch, "z011011 o nnnnn iiiiiiiiiiiiii ddddd",    "tbz tbnz",             "rd"},

    // Known only so that the refusal can say why.
    {Kind::IndirectBranch,  "11010110 0oo11111 000000 nnnnn 00000",      "br blr ret",           "xn"},
});
// clang-format on

// The places of a character in a pattern.
constexpr std::uint32_t mask_of(std::string_view pattern, char letter) {
  std::uint32_t mask = 0;
  for (const char one : pattern) {
    if (one != ' ') mask = mask << 1 | (one == letter ? 1 : 0);
  }
  return mask;
}

static_assert(std::ranges::all_of(kForms, [](const Form& form) {
  return std::ssize(form.pattern) - std::ranges::count(form.pattern, ' ') == 32;
}));

constexpr auto kFixedBits = [] {
  std::array<std::pair<std::uint32_t, std::uint32_t>, kForms.size()> zeros_and_ones{};
  for (std::size_t i = 0; i < kForms.size(); ++i) {
    zeros_and_ones[i] = {mask_of(kForms[i].pattern, '0'), mask_of(kForms[i].pattern, '1')};
  }
  return zeros_and_ones;
}();

std::string_view name_among(std::string_view names, unsigned index) {
  for (; index > 0; --index) {
    if (names.find(' ') == std::string_view::npos) return "-";
    names.remove_prefix(names.find(' ') + 1);
  }
  return names.substr(0, names.find(' '));
}

unsigned bytes_transferred(const Instruction& instruction) {
  const unsigned size = instruction.word >> 30;
  const bool is_vector = instruction.bit(26);
  if (instruction.form.kind == Kind::Pair) return 4U << (is_vector ? size : size / 2);
  if (instruction.form.kind == Kind::Literal) return 4U << size;
  return is_vector && instruction.bit(23) ? 16 : 1U << size;
}

// Number 31 is the zero register, except where this says sp.
Register register_in(const Instruction& instruction, char how, unsigned number) {
  const unsigned or_sp = number == Register::kZero ? Register::kStack : number;
  const unsigned vector = Register::kFirstVector + number;
  switch (how) {
    case 'r': return {number, instruction.width() / 8};
    case 's': return {or_sp, instruction.width() / 8};
    case 'w': return {number, 4};
    case 'x': return {number, 8};
    case 'p': return {or_sp, 8};
    case 'e': return {number, std::min(1U << instruction.field('e') % 4, instruction.width() / 8)};
    case 't': return {instruction.bit(26) ? vector : number, bytes_transferred(instruction)};
    case 'd': return {vector, 8};
    case 'q': return {vector, 16};
    case '+': return {Register::kFirstVector + (number + 1) % 32, 16};
    default: return {vector, instruction.bit(30) ? 16U : 8U};
  }
}

// False for what a pattern lets through, but is UNDEFINED or CONSTRAINED UNPREDICTABLE.
bool has_one_meaning(const Instruction& instruction) {
  const auto field = [&](char letter) { return instruction.field(letter); };
  const auto same = [&](std::size_t one, std::size_t other) {
    return instruction.registers[one].number == instruction.registers[other].number;
  };
  const unsigned width = instruction.width();
  switch (instruction.form.kind) {
    case Kind::AddShifted: return field('t') != 3 && field('i') < width;
    case Kind::LogicShifted: return field('i') < width;
    case Kind::AddExtended: return field('i') <= 4;
    case Kind::LogicImmediate: return instruction.bit_mask().has_value();
    case Kind::MoveWide: return 16 * field('h') < width;
    case Kind::Bitfield:
    case Kind::Extract: return field('N') == field('z') && field('r') < width && field('s') < width;
    case Kind::Indexed: return !same(0, 1);
    case Kind::Pair:
      return !(instruction.name == "ldp" && same(0, 1)) &&
             !(instruction.writes_back() && (same(0, 2) || same(1, 2)));
    default: return true;
  }
}

}  // namespace

std::span<const Form> forms() { return kForms; }

std::string Register::name() const {
  if (is_vector()) return fmt::format("v{}", number - kFirstVector);
  if (number == kStack) return bytes == 8 ? "sp" : "wsp";
  return (bytes == 8 ? "x" : "w") + (number == kZero ? "zr" : std::to_string(number));
}

unsigned Instruction::field(char letter) const {
  const std::uint32_t mask = mask_of(form.pattern, letter);
  unsigned value = 0;
  for (unsigned index = 32; index-- > 0;) {
    if ((mask >> index & 1) != 0) value = value << 1 | (word >> index & 1);
  }
  return value;
}

std::uint64_t Instruction::signed_field(char letter) const {
  const std::uint64_t sign = std::uint64_t{1} << std::popcount(mask_of(form.pattern, letter)) >> 1;
  return (field(letter) ^ sign) - sign;
}

bool Instruction::writes_back() const { return mask_of(form.pattern, 'b') != 0; }

// A run of ones, rotated within an element of 2 to 64 bits, which is repeated.
std::optional<std::uint64_t> Instruction::bit_mask() const {
  const unsigned size = std::bit_floor(field('N') << 6 | (~field('s') & 63));
  if (size < 2 || size > width()) return std::nullopt;
  const unsigned ones = field('s') % size + 1;
  if (ones == size) return std::nullopt;
  std::uint64_t mask = 0;
  for (unsigned i = 0; i < width(); ++i) {
    if ((i + field('r')) % size < ones) mask |= std::uint64_t{1} << i;
  }
  return mask;
}

std::optional<Instruction> decode(std::uint32_t word) {
  for (std::size_t i = 0; i < kForms.size(); ++i) {
    const auto [zeros, ones] = kFixedBits[i];
    if ((word & (zeros | ones)) != ones) continue;
    Instruction instruction{word, kForms[i]};
    instruction.name = name_among(instruction.form.names, instruction.field('o'));
    if (instruction.name == "-") continue;
    for (std::string_view rest = instruction.form.registers; !rest.empty(); rest.remove_prefix(2)) {
      instruction.registers.push_back(
          register_in(instruction, rest[0], instruction.field(rest[1])));
    }
    if (has_one_meaning(instruction)) return instruction;
  }
  return std::nullopt;
}

std::optional<std::uint32_t> word_at(const Section& section, std::uint64_t offset) {
  if (offset > section.bytes.size() || section.bytes.size() - offset < 4) return std::nullopt;
  std::uint32_t word = 0;
  for (unsigned i = 4; i-- > 0;) word = word << 8 | section.bytes[offset + i];
  return word;
}

}  // namespace fieldforge::checker::aarch64

namespace fieldforge::checker {

std::optional<std::string> aarch64_wording(const Section& section, std::uint64_t offset) {
  const std::optional<std::uint32_t> word = aarch64::word_at(section, offset);
  if (!word) return std::nullopt;
  const std::optional<aarch64::Instruction> instruction = aarch64::decode(*word);
  if (!instruction) return fmt::format("`.inst {:#010x}`", *word);
  std::string registers;
  for (const aarch64::Register& one : instruction->registers) {
    registers += (registers.empty() ? " (" : ", ") + one.name();
  }
  return fmt::format("`{}`{}{}", instruction->name, registers, registers.empty() ? "" : ")");
}

}  // namespace fieldforge::checker
