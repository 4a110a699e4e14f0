// From a library and its tuned code to the contents of the output files.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "generator/emit/library/edition.hpp"
#include "generator/emit/proofs/certifier.hpp"
#include "generator/search/options.hpp"
#include "generator/search/tune.hpp"

namespace fieldforge::emit {

struct OutputFile {
  std::string name;  // "p256.S"
  std::string content;
};

// A function of NAME.S. It borrows the library and the code.
struct OutputProof {
  Entry entry;
  bool certified = false;
  std::string doubt{};  // see ProvedFunction
};

struct Output {
  std::vector<OutputFile> files;  // NAME.S, NAME.h, NAME.c and NAME.json; or NAME.rs
  std::vector<OutputProof> proofs;
};

// `tuned` answers `library.jobs()`. Assembles NAME.S and proves every function in it.
// A certifier checks each one again: see ProvedAssembly::certify.
// Throws NotProved, or BadInput if no assembler for the target is installed.
Output make_output(const Library& library, std::span<const search::Tuned> tuned,
                   const search::Options& options, const std::optional<Certifier>& certifier = {});

// The same, once the races are decided. `certified` may name all that the certifier is to check.
Output output_of(const Edition& edition, const search::Options& options,
                 const std::optional<Certifier>& certifier,
                 const std::optional<Names>& certified = {});

// The same files without any assembly, for CPUs that have no machine. Needs no assembler.
Output make_portable_output(const Library& library);

}  // namespace fieldforge::emit
