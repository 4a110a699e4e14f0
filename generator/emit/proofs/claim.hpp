// What the checker that is proved in Coq is asked. The theorem speaks only of what it is given, so
// all of this is trusted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "checker/machine/image.hpp"
#include "checker/spec/contract.hpp"

namespace fieldforge::emit {

// A function starts at the first byte. Its constants lie so far from that byte.
struct LinkedCode {
  checker::InstructionSet instruction_set = checker::InstructionSet::X86_64;
  std::vector<std::uint8_t> bytes;
  std::size_t constants_at = 0;
  std::vector<std::uint64_t> constants{};
};

// That the code meets the contract, within this much stack.
struct Claim {
  LinkedCode code;
  std::size_t stack_bytes = 0;
  const spec::Contract* contract = nullptr;
};

// At most `longest` bytes from the entry on, linked with the constants that they name in one
// read-only section. They end before any other byte that a linker or loader may change, so there
// are none if it may replace the function. Too few bytes can only cause a refusal.
// A real link gives other distances, so the code must use them only to address the constants. The
// theorem does not say that; the ordinary checker refuses any other use.
LinkedCode linked_code(const checker::Image& image, std::size_t longest);

// The same for these functions of one object, each up to the next. Throws BadObject.
std::vector<LinkedCode> linked_code(std::span<const std::uint8_t> object,
                                    std::span<const std::string> symbols);

// What the contract has that the theorem cannot state exactly, such as "a returned value".
std::optional<std::string> unstatable_part(const spec::Contract& contract);

// The claims in the form that checker/coq/program/request.ml reads. None may have such a part.
std::string certifier_request(std::span<const Claim> claims);

}  // namespace fieldforge::emit
