// The checker's interface. Only `prove` can make a `Proof`.
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "checker/spec/contract.hpp"

namespace fieldforge::checker {

// A file that is not a well-formed object, or that lacks the symbol.
class BadObject : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Why code was not proved. The message names the instruction or the obligation.
struct Refusal {
  std::string message;
};

class Proof;
using Verdict = std::variant<Proof, Refusal>;

// Proves the function that starts at the first byte.
Verdict prove(std::span<const std::uint8_t> code, const spec::Contract& contract);

// Proves a function of an object file. Throws BadObject.
Verdict prove_symbol(std::span<const std::uint8_t> object, const std::string& symbol,
                     const spec::Contract& contract);

// These bytes meet their contract for all inputs, in constant time.
class Proof {
 public:
  [[nodiscard]] const std::vector<std::uint8_t>& code() const { return code_; }
  [[nodiscard]] std::size_t instructions() const { return instructions_; }
  [[nodiscard]] std::size_t stack_bytes() const { return stack_bytes_; }

 private:
  friend class Prover;
  Proof() = default;

  std::vector<std::uint8_t> code_;
  std::size_t instructions_ = 0;
  std::size_t stack_bytes_ = 0;
};

}  // namespace fieldforge::checker
