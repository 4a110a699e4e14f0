// The two stages of a proof put together, for one aliasing of the arguments.
#pragma once

#include <optional>
#include <string>

#include "checker/machine/lift.hpp"

namespace fieldforge::checker {

// Why the arithmetic of code that has a computation is not proved: all of it, or `only` one
// property.
std::optional<Fault> arithmetic_fault(const Image& image, const Lifted& lifted,
                                      const spec::Contract& contract,
                                      std::optional<Property> only = std::nullopt);

// Nothing if every property holds.
std::optional<Fault> first_fault(const Image& image, const Lifted& lifted,
                                 const spec::Contract& contract);

// Names the instruction at which this aliasing begins to matter, to follow the cause of a fault.
std::string hazard_note(const Image& image, const Lifted& lifted, const Aliasing& aliasing);

}  // namespace fieldforge::checker
