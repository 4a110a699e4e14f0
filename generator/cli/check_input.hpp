// The object file that `check` reads, made with the right assembler if it is given source.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "checker/machine/image.hpp"

namespace fieldforge::cli {

struct CheckInput {
  std::filesystem::path code;
  std::string symbol;
  std::string target;  // as in `--target`; empty to find out
  std::vector<std::string> assembler_flags;
};

// The image borrows the bytes, so this may be moved but not copied.
struct FunctionInObject {
  FunctionInObject(std::vector<std::uint8_t> object, const std::string& symbol)
      : bytes(std::move(object)), image(checker::image_of_symbol(bytes, symbol)) {}
  FunctionInObject(FunctionInObject&&) = default;

  std::vector<std::uint8_t> bytes;
  checker::Image image;
};

// Source that serves both architectures counts as x86-64. Throws BadInput and checker::BadObject.
FunctionInObject function_to_check(const CheckInput& input);

}  // namespace fieldforge::cli
