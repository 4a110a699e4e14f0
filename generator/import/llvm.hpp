// LLVM IR in its text form, and C by way of Clang.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "generator/import/import.hpp"

namespace fieldforge::import {

// `file` is for messages.
std::vector<Imported> read_llvm(std::string_view text, const std::string& file,
                                const Options& options);

std::vector<Imported> read_c(const std::filesystem::path& file, const Options& options);

}  // namespace fieldforge::import
