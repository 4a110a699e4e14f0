// One instruction, decoded by an allow-list of bit patterns.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "checker/machine/image.hpp"

namespace fieldforge::checker::aarch64 {

// clang-format off
enum class Kind : std::uint8_t {
  AddImmediate, AddShifted, AddExtended, AddWithCarry, LogicImmediate, LogicShifted, MoveWide,
  Bitfield, Extract, ShiftByRegister, Reverse, Choose, CompareIf, MultiplyAdd, MultiplyHigh,

  Offset, Unscaled, Indexed, RegisterOffset, Pair, Literal,

  FloatMove, Duplicate, Insert, ToGeneral, VectorConstant, VectorLogic, VectorAdd, VectorShift,
  VectorExtract, Zip,

  Address, Branch, Return, Hint, Authenticate, MoveFlags, ConditionalBranch, IndirectBranch,
};
// clang-format on

struct Form {
  Kind kind;
  // From bit 31 down. A letter is a bit of the field of that name, and spaces are ignored.
  std::string_view pattern;
  // By the value of the field `o`. A dash is refused.
  std::string_view names;
  // Two letters for each: how to read a field (see register_in), and which.
  std::string_view registers;
};

std::span<const Form> forms();

struct Register {
  static constexpr unsigned kLink = 30, kZero = 31, kStack = 32, kFirstVector = 33, kCount = 65;

  unsigned number = kZero;
  unsigned bytes = 8;  // that the instruction reads or writes, from the lowest

  [[nodiscard]] bool is_vector() const { return number >= kFirstVector; }
  [[nodiscard]] std::string name() const;
};

struct Instruction {
  std::uint32_t word = 0;
  Form form{};
  std::string_view name{};
  std::vector<Register> registers{};  // as they stand in assembly

  [[nodiscard]] bool bit(unsigned index) const { return (word >> index & 1) != 0; }
  // Zero if the form has no such field.
  [[nodiscard]] unsigned field(char letter) const;
  [[nodiscard]] std::uint64_t signed_field(char letter) const;
  [[nodiscard]] unsigned width() const { return bit(31) ? 64 : 32; }
  [[nodiscard]] bool writes_back() const;
  // The immediate of a logical instruction, or nothing if it is reserved.
  [[nodiscard]] std::optional<std::uint64_t> bit_mask() const;
};

// Nothing unless it is on the list, and the architecture gives it exactly one meaning.
std::optional<Instruction> decode(std::uint32_t word);

// Nothing unless these four bytes are inside the section.
std::optional<std::uint32_t> word_at(const Section& section, std::uint64_t offset);

}  // namespace fieldforge::checker::aarch64
