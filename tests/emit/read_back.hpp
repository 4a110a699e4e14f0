// What C and Rust compute, as their compilers and the importer read them.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "generator/emit/library/library.hpp"

namespace fieldforge::test {

// By name. Each has what its text computes as its reference.
using ReadBack = std::map<std::string, spec::Contract>;

// Which code of the runtime's words.h or words.rs is read.
enum class Variant : std::uint8_t {
  OfX86,
  WithoutBuiltIns,  // for carries
  OfNarrowCpus,     // with no double words either
};

ReadBack read_c(const std::string& text, const emit::Names& names,
                Variant variant = Variant::OfX86);
// Of functions whose lines start with `unsafe fn op_`, by the rest of their names.
ReadBack read_rust(std::string text, const emit::Names& names, Variant variant = Variant::OfX86);

// By operation: each portable twin, and each other function that is proved as source.
ReadBack read_back(const emit::Library& library, Variant variant = Variant::OfX86);

}  // namespace fieldforge::test
