// The arguments of one call, byte by byte.
#pragma once

#include <cstddef>
#include <set>
#include <utility>
#include <vector>

#include "checker/machine/trace.hpp"
#include "checker/spec/computation.hpp"
#include "checker/spec/contract.hpp"

namespace fieldforge::checker {

// For each argument, the first one that is the same array.
using Aliasing = std::vector<std::size_t>;
Aliasing all_disjoint(const spec::Contract& contract);

using ArgumentPair = std::pair<std::size_t, std::size_t>;  // the lower index first

// Every access throws a Fault unless the contract allows it.
class Arrays {
 public:
  Arrays(const spec::Contract& contract, Aliasing aliasing, Trace& trace);

  [[nodiscard]] const spec::Limbs& inputs() const { return inputs_; }
  [[nodiscard]] std::size_t bytes_of_argument(std::size_t argument) const;
  Bytes read(std::size_t argument, std::uint64_t offset, unsigned count);
  void write(std::size_t argument, std::uint64_t offset, const Bytes& bytes);
  // The eight bytes of a parameter's register or stack slot. Those above a narrow scalar are
  // undefined.
  Bytes passed(std::uint32_t parameter);
  // Takes the returned value, if the contract has one, from the low bytes of a register.
  void set_returned(Bytes bytes);
  // Reads every output limb.
  spec::Limbs outputs(Trace& trace);

  // The pairs of which one was touched at an offset at which the other had been written. Making
  // any other pairs the same array changes nothing that is read, and so nothing that is computed.
  [[nodiscard]] const std::set<ArgumentPair>& hazards() const { return hazards_; }

 private:
  void touch(std::size_t argument, std::uint64_t offset, std::size_t count, std::size_t size);

  const spec::Contract& contract_;
  Aliasing aliasing_;
  spec::Limbs inputs_;
  std::vector<Bytes> contents_;
  std::vector<std::vector<bool>> written_;
  std::set<ArgumentPair> hazards_;
};

// Appends one step that touches no argument, with these in the place of its inputs.
WordAndOverflow append_step(Trace& trace, const spec::Step& step, const Datum& x, const Datum& y,
                            const Datum& z);

// Appends a program to the trace, and gives what it leaves in the outputs.
spec::Limbs replay(const spec::Program& program, const spec::Contract& contract,
                   const Aliasing& aliasing, Trace& trace);

}  // namespace fieldforge::checker
