// What a function promises: the statement that the checker proves of its machine code.
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "checker/spec/word_ir.hpp"

namespace fieldforge::spec {

// How an array stands for a number, and which arrays are allowed. Every bound is inclusive.
struct Layout {
  std::vector<unsigned> weights;  // limb i counts 2^weights[i]
  std::vector<std::uint64_t> limb_max;
  std::optional<mpz_class> value_max;  // of the weighted sum
  unsigned limb_bytes = 8;

  [[nodiscard]] std::size_t size() const { return weights.size(); }
};

enum class Passing : std::uint8_t { Pointer, Scalar };

// One parameter of the C prototype. A scalar has an input layout of one limb.
struct Argument {
  std::string name;
  Passing passing = Passing::Pointer;
  std::optional<Layout> input;   // on entry; without it the array must not be read
  std::optional<Layout> output;  // on return; without it the array must not be written
};

// coefficient * the product of the named arguments' values on entry.
struct Term {
  mpz_class coefficient;
  std::vector<std::size_t> factors;
};

enum class Relation : std::uint8_t {
  Congruent,  // value(result) * 2^scale = the sum of the terms (mod the modulus)
  Limbwise,   // result[i] = the sum of the terms, reading limb i of each array
};

struct Equation {
  std::size_t result = 0;  // an argument's index
  Relation relation = Relation::Congruent;
  unsigned scale = 0;
  std::vector<Term> terms;
};

struct Contract {
  mpz_class modulus;
  std::vector<Argument> arguments;  // in System V order
  std::vector<Equation> equations;
  // Pairs of arguments that may be the very same array. All other arrays are disjoint.
  std::vector<std::pair<std::size_t, std::size_t>> may_coincide;
  // If there is one, every output limb is what this program stores there.
  std::optional<Program> reference;
};

// Whether its parts fit each other. A congruence needs an odd modulus.
bool is_well_formed(const Contract& contract);

}  // namespace fieldforge::spec
