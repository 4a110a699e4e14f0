// What registers and memory hold during a symbolic run, and the program that computes it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "checker/spec/word_ir.hpp"

namespace fieldforge::checker {

// The content of 64 bits.
struct Datum {
  enum class Kind : std::uint8_t {
    Undefined,  // anything at all, such as what a scratch register held on entry
    Word,       // the value `id` of the program; each bit that is set in `offset` is anything
    Public,     // expression `id` of what is no secret; `offset` has a bit for each read
    Sealed,     // number `id` of those that only one instruction can use, such as a signed address
    // Each of the rest is plus the offset.
    Argument,     // the address of argument `id`
    Constants,    // the address of what parameter `id` of the interface points to
    Stack,        // the stack pointer on entry, plus padding number `id`: see Stack
    Section,      // the address of section `id` of the file
    Callers,      // what register `id` held on entry, or the return address
    Unexplained,  // what the register for parameter `id` held on entry, though there is none
  };

  Kind kind = Kind::Undefined;
  std::uint32_t id = 0;
  std::uint64_t offset = 0;

  static Datum word(spec::Value value) { return {Kind::Word, value}; }
  [[nodiscard]] std::uint64_t undefined_bits() const {
    return kind == Kind::Word ? offset : ~std::uint64_t{0};
  }
  [[nodiscard]] bool is_word() const { return undefined_bits() == 0; }
  [[nodiscard]] bool has_offset() const { return kind >= Kind::Argument; }
  [[nodiscard]] Datum plus(std::uint64_t bytes) const { return {kind, id, offset + bytes}; }
  bool operator==(const Datum&) const = default;
};

// One byte of a datum. Moves copy these, and so need not know what they move.
struct Byte {
  Datum of;
  unsigned index = 0;
  bool is_result = false;  // tells an undefined result from what was never written

  bool operator==(const Byte&) const = default;
};

using Bytes = std::vector<Byte>;
Bytes bytes_of(const Datum& datum, unsigned count = 8);

struct WordAndOverflow {
  Datum word;
  Datum overflow;
};

struct Choice {
  Datum condition;
  Datum if_zero;
  Datum otherwise;
};

// Writes the word IR. Constants are folded, equal steps are shared, and each bit that an undefined
// bit or an address can reach is undefined.
class Trace {
 public:
  // The read of a Public that stands for the distances between arguments. The others are globals.
  static constexpr unsigned kAddresses = 63;

  Datum constant(std::uint64_t number);
  [[nodiscard]] std::optional<std::uint64_t> constant_in(const Datum& datum) const;
  // The inputs of the Select that made it, if one did.
  [[nodiscard]] std::optional<Choice> choice_in(const Datum& datum) const;
  // Whether it may depend on the inputs.
  [[nodiscard]] bool varies(const Byte& byte) const;
  // Every other bit is zero, whatever the inputs.
  [[nodiscard]] std::uint64_t possible_ones(const Datum& datum) const;
  // What read number `read`, below kAddresses, of a global gives.
  Datum global(unsigned read);
  // A Load or a Scalar.
  Datum input(const spec::Step& step);
  // `count` is that of a shift.
  WordAndOverflow apply(spec::Op op, std::span<const Datum> inputs, unsigned count = 0);

  // An address plus or minus a constant is an address, and two from one base differ by a constant.
  // The difference of two arguments' addresses is public.
  WordAndOverflow add(const Datum& x, const Datum& y, const Datum& carry);
  WordAndOverflow subtract(const Datum& x, const Datum& y, const Datum& borrow);
  Datum add(const Datum& x, const Datum& y) { return add(x, y, constant(0)).word; }
  WordAndOverflow multiply(const Datum& x, const Datum& y);
  // And, Or or Xor.
  Datum combine(spec::Op op, const Datum& x, const Datum& y);
  // Any count below 64.
  Datum shift(spec::Op op, const Datum& x, unsigned count);
  Datum shift_double(const Datum& low, const Datum& high, unsigned count);
  Datum select(const Datum& condition, const Datum& if_zero, const Datum& otherwise);
  Datum low_bits(const Datum& x, unsigned count);
  Datum bit(const Datum& x, unsigned index);
  Datum sign_extend(const Datum& x, unsigned bits);
  Datum is_nonzero(const Datum& x);
  Datum negate_bit(const Datum& x);

  // At most eight bytes, zero-extended.
  Datum join(std::span<const Byte> bytes);

  // Only a whole word can be a landmark; anything else is passed over.
  void mark(const Datum& datum, std::uint32_t number, unsigned lane = 0) {
    if (datum.is_word()) program_.landmarks.push_back({datum.id, number, lane});
  }

  [[nodiscard]] const spec::Program& program() const { return program_; }

 private:
  [[nodiscard]] const spec::Step* step_behind(const Datum& datum, spec::Op op) const;
  [[nodiscard]] std::optional<Datum> taken_from(std::uint64_t number, const Datum& datum) const;
  [[nodiscard]] std::optional<Datum> tested_for_zero(const Datum& datum) const;
  spec::Value intern(const spec::Step& step);
  [[nodiscard]] spec::Result possible_ones(const spec::Step& step) const;
  [[nodiscard]] std::uint64_t undefined_bits(const spec::Step& step,
                                             std::span<const Datum> inputs) const;
  Datum public_expression(std::vector<std::uint64_t> key, std::uint64_t reads);
  std::optional<Datum> public_function(std::vector<std::uint64_t> function,
                                       std::span<const Datum> inputs);
  std::optional<Datum> join_public(std::span<const Byte> bytes);

  spec::Program program_;
  std::map<std::tuple<spec::Op, std::array<spec::Value, 3>, std::uint64_t, unsigned>, spec::Value>
      known_;
  std::vector<std::uint64_t> possible_ones_;  // by value
  std::map<std::vector<std::uint64_t>, std::uint32_t> public_expressions_;
};

}  // namespace fieldforge::checker
