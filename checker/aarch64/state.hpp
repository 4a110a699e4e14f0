// Registers, flags and memory during a symbolic run, as AArch64's instructions see them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "checker/aarch64/decoder.hpp"
#include "checker/machine/memory.hpp"

namespace fieldforge::checker::aarch64 {

// NZCV, as the last sum that set them; most are never read. By default all are undefined.
struct Flags {
  Datum x, y, result;
  Datum carry;                 // or the borrow, which is the inverse of C
  bool is_difference = false;  // x - y, so `carry` is the borrow
  bool is_comparison = false;  // a difference with no borrow in
  unsigned width = 64;
  // After a conditional comparison: a bit that says if NZCV are these four bits instead.
  std::optional<Datum> is_skipped{};
  unsigned if_skipped = 0;
};

// A register's content that stands for an address or the flags, and that only the right instruction
// can use. It is a datum of the kind Sealed.
struct Seal {
  // adrp in an object; the same, for the slot of the GOT that holds the address; paciasp; pacibsp.
  enum class By : std::uint8_t { Page, PageOfSlot, KeyA, KeyB, Mrs };

  By by;
  Datum address;
  Datum modifier{};  // sp, when it was signed
  Flags flags{};
};

// Everything here throws a Fault for what is forbidden or not modelled.
class State : public Memory {
 public:
  // As on entry to an AAPCS64 function.
  explicit State(const Call& call);

  Bytes read(Register reg);
  // The rest of the register is cleared.
  void write(Register reg, Bytes bytes);
  // Zero-extended, of at most eight bytes.
  Datum get(Register reg) { return trace.join(read(reg)); }
  void set(Register reg, const Datum& value) { write(reg, bytes_of(value, reg.bytes)); }

  Datum seal(const Seal& seal);
  [[nodiscard]] std::optional<Seal> seal_in(Register reg, Seal::By by);
  // A register that adrp set, plus the low 12 bits of the target's address, which a linker
  // supplies.
  Datum within_page(Register reg, Location target);

  [[nodiscard]] static Datum return_address();
  void check_restored();

  Flags flags;
  bool wrote_x18 = false;

 private:
  const Image& image_;
  std::array<Bytes, Register::kCount> registers_;
  std::vector<Seal> seals_;
};

// 1 or 0: the condition in the field `c`, before its low bit negates it.
Datum unnegated_condition(State& state, const Instruction& instruction);

// Each runs the instruction if it is one of its kind, and says whether it was. `target` is the
// place that the instruction names by its distance or by a relocation.
bool run_integer(State& state, const Instruction& instruction, std::optional<Location> target);
bool run_transfer(State& state, const Instruction& instruction, std::optional<Location> target);
bool run_vector(State& state, const Instruction& instruction);

}  // namespace fieldforge::checker::aarch64
