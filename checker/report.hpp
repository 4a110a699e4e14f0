// A verdict on each property on its own, for code that other people wrote. Unlike `prove`, it goes
// on after a failure where it can, and allows the red zone, x18, and branches that the data does
// not steer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "checker/machine/image.hpp"
#include "checker/property.hpp"
#include "checker/spec/contract.hpp"
#include "checker/spec/interface.hpp"

namespace fieldforge::checker {

// From best to worst. A property is not checked if another's failure stands in the way.
enum class Status : std::uint8_t { Proved, NotChecked, NotProved };

struct Finding {
  // A property with all arguments disjoint, or else every property under this aliasing.
  std::optional<Property> property;
  std::vector<std::size_t> aliasing;  // for each argument, the first that is the same array
  std::string name;
  Status status = Status::NotChecked;
  std::string cause;
  // If it is the arithmetic that was not proved: what the code computes, to try inputs on.
  std::optional<spec::Program> model;
  std::optional<std::size_t> suspect;  // the step of the model where the trouble seems to start
};

struct Report {
  std::vector<Finding> findings;
  std::size_t instructions = 0;
  std::size_t stack_bytes = 0;
  std::size_t red_zone_bytes = 0;
  // These two are of the instructions that ran, which are all of them only if it returned.
  std::set<std::string> cpu_features{};
  std::vector<std::string> unlisted{};  // see Lifted; such as "`bzhi r9, r9, rax` at +0x4f"
  bool returned = false;
  bool writes_x18 = false;
  InstructionSet instruction_set = InstructionSet::X86_64;
  // With several, the numbers above are the most on any path, and the lists are those of all.
  std::size_t paths = 1;
  std::set<std::string> globals{};  // in words: what chooses the path
};

// Throws std::invalid_argument for a malformed contract or interface.
Report examine(const Image& image, const spec::Contract& contract,
               const spec::Interface& interface = {});

}  // namespace fieldforge::checker
