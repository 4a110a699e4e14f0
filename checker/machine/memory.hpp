// What a function may read and write, on any instruction set: its arguments, its own stack,
// constants, and the globals on which it branches. Everything here throws a Fault for what is
// forbidden or not modelled.
#pragma once

#include "checker/machine/arrays.hpp"
#include "checker/machine/image.hpp"
#include "checker/machine/path.hpp"
#include "checker/machine/stack.hpp"
#include "checker/machine/trace.hpp"
#include "checker/spec/interface.hpp"

namespace fieldforge::checker {

inline Datum address_of(Location location) {
  return {Datum::Kind::Section, static_cast<std::uint32_t>(location.section), location.offset};
}

// All that a run starts from.
struct Call {
  const Image& image;
  const spec::Contract& contract;
  const Aliasing& aliasing;
  const spec::Interface& interface;
  std::optional<Turns> first_turns;  // see Path
};

class Memory {
 public:
  Memory(const Call& call, StackRules rules)
      : arrays(call.contract, call.aliasing, trace),
        stack(rules),
        path(call.first_turns),
        image_(call.image),
        contract_(call.contract),
        interface_(call.interface) {}
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;

  // The eight bytes of each parameter's register or stack slot, and of the registers left over.
  std::vector<Bytes> parameters(std::size_t registers);
  // `alignment` is what the instruction needs so as not to fault.
  Bytes load(const Datum& address, unsigned count, unsigned alignment = 1);
  void store(const Datum& address, const Bytes& bytes, unsigned alignment = 1);
  void check_alignment(const Datum& address, unsigned alignment) const;
  // As the trace's, but it also knows which of two addresses in one array or frame is the lower.
  WordAndOverflow subtract(const Datum& x, const Datum& y, const Datum& borrow);

  Trace trace;
  Arrays arrays;
  Stack stack;
  Path path;

 private:
  [[nodiscard]] bool is_inside_or_at_end(const Datum& address) const;
  Bytes constant_bytes(std::span<const std::uint8_t> numbers);
  Bytes load_stated(const std::vector<std::uint64_t>& words, std::uint64_t offset, unsigned count,
                    const std::string& name);
  Bytes load_from_file(const Datum& address, unsigned count, unsigned alignment);

  const Image& image_;
  const spec::Contract& contract_;
  const spec::Interface& interface_;
};

}  // namespace fieldforge::checker
