// A field as its YAML file describes it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "generator/field/field.hpp"

namespace fieldforge::description {

// An entry of `operations`. Whoever knows the operations checks it, and blames `place`.
struct OperationName {
  std::string name;
  std::string place;  // "file:line"
};

// An entry of `small_constants`, for the function PREFIX_mul_NAME.
struct SmallConstant {
  std::string name;         // "121666" from a list, or "a24" from a mapping
  std::uint64_t value = 0;  // from 2 to 2^32 - 1
  std::string place;
};

// The key `check`: how the contract of foreign code differs from ours. `generate` ignores it.
struct ContractOverrides {
  std::optional<std::vector<std::uint64_t>> input_limb_max;   // inclusive, one for each limb
  std::optional<std::vector<std::uint64_t>> output_limb_max;  // likewise
  bool reduced_inputs = false;                                // each input is below p
  bool reduced_output = false;                                // the result is below p
};

struct Description {
  std::string name;    // a C identifier, and the stem of the output files
  std::string prefix;  // a C identifier; functions are PREFIX_mul and so on
  field::Field field;
  bool representation_is_auto = false;
  std::filesystem::path source;
  std::optional<std::vector<OperationName>> operations;  // absent: all
  std::vector<SmallConstant> small_constants;
  ContractOverrides check;
};

// Both throw a BadInput with the file, the line and the cause.
Description load(const std::filesystem::path& file);
Description parse(std::string_view bytes, const std::filesystem::path& file);

}  // namespace fieldforge::description
