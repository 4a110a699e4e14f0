// Runs machine code on unknown data, from its entry to its `ret`.
//
// A run has one path, which the data does not steer: see Path. Every address is an
// argument, the stack or a constant of the file plus a known offset, so memory is a table of bytes.
// Each byte is part of an address, part of a value that the inputs determine, or undefined. If the
// run ends without a fault, the outputs are a program in the word IR, and all that is left to prove
// is arithmetic.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "checker/machine/arrays.hpp"
#include "checker/machine/fault.hpp"
#include "checker/machine/image.hpp"
#include "checker/spec/computation.hpp"
#include "checker/spec/interface.hpp"

namespace fieldforge::checker {

inline constexpr std::size_t kMostInstructions = 100'000;

struct Lifted {
  std::vector<Fault> faults;
  bool returned = false;                          // if not, the only fault stopped the run
  std::optional<spec::Computation> computation;   // absent if an output is not defined
  std::vector<Location> origins;                  // the instruction behind each step that has one
  std::set<ArgumentPair> hazards;                 // see Arrays
  std::map<ArgumentPair, Location> hazard_sites;  // the first instruction with each hazard
  std::set<std::string> cpu_features;             // beyond those of the base instruction set
  std::vector<Location> unlisted;  // instructions on secret data outside the vendor's timing list
  std::vector<std::uint8_t> code;
  std::size_t instructions = 0;
  std::size_t stack_bytes = 0;
  std::size_t red_zone_bytes = 0;
  bool writes_x18 = false;                       // which AAPCS64 lets a platform reserve
  std::vector<std::pair<Location, bool>> turns;  // each public branch, and whether it is taken
  bool compares_addresses = false;   // to choose its path, which may then be one that no call takes
  std::vector<std::string> globals;  // in words
};

// The contract must be well formed. Every conditional branch is refused.
Lifted lift(const Image& image, const spec::Contract& contract, const Aliasing& aliasing);

// A run for each way in which its public branches can go. The interface must pass each of the
// contract's parameters once.
std::vector<Lifted> lift_paths(const Image& image, const spec::Contract& contract,
                               const Aliasing& aliasing, const spec::Interface& interface);

// As `lift`, for a program in the word IR, with disjoint arguments. Throws a Fault.
spec::Computation computation_of(const spec::Program& program, const spec::Contract& contract);

// What a finished trace computes, beside what the contract's reference does. Throws a Fault.
spec::Computation with_reference(spec::Limbs inputs, spec::Limbs outputs, Trace& trace,
                                 const spec::Contract& contract, const Aliasing& aliasing);

// Such as "`adc r9, rax` at +0x4f".
std::string describe(const Image& image, Location location);

}  // namespace fieldforge::checker
