// The separate things that a proof shows.
#pragma once

#include <cstddef>
#include <cstdint>

namespace fieldforge::checker {

enum class Property : std::uint8_t {
  Modelled,           // every instruction is one whose meaning the checker knows
  ConstantTime,       // no branch, address or timing depends on the data
  MemorySafety,       // only the arguments, constants and the function's own stack are touched
  CallingConvention,  // it returns with the callee-saved registers and rsp restored
  DefinedOutput,      // the output depends on the inputs alone
  Equations,          // the contract's congruences and equalities hold
  Equivalence,        // the output is the reference program's
  Bounds,             // the output is within its bounds
};
inline constexpr std::size_t kPropertyCount = static_cast<std::size_t>(Property::Bounds) + 1;

}  // namespace fieldforge::checker
