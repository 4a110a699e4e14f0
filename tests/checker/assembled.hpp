// Verdicts on functions that a test writes as assembly.
#pragma once

#include <string>

#include "checker/checker.hpp"
#include "checker/support/files.hpp"
#include "checker/support/process.hpp"
#include "generator/emit/proofs/assembler.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {

// An object whose function `f` is this text, in Intel's syntax.
inline std::vector<std::uint8_t> assembled(const std::string& text) {
  const ScratchFolder folder;
  write_file_atomically(folder.path() / "f.s", ".intel_syntax noprefix\nf:\n" + text + '\n');
  return emit::assemble(folder.path() / "f.s");
}

// "proved", or why not.
inline std::string wording_of(const checker::Verdict& verdict) {
  const auto* refusal = std::get_if<checker::Refusal>(&verdict);
  return refusal != nullptr ? refusal->message : "proved";
}

// A text with its first `from` replaced, and a part of the verdict on that.
struct Change {
  std::string from;
  std::string to;
  std::string verdict;
};

// The text itself must be proved.
inline void check_changes(const std::string& text, const spec::Contract& contract,
                          const std::vector<Change>& changes) {
  const auto verdict_on = [&](const std::string& source) {
    return wording_of(checker::prove_symbol(assembled(source), "f", contract));
  };
  REQUIRE(verdict_on(text) == "proved");
  for (const auto& [from, to, verdict] : changes) {
    INFO(from << " -> " << to);
    const std::size_t place = text.find(from);
    REQUIRE(place != std::string::npos);
    CHECK_THAT(verdict_on(std::string(text).replace(place, from.size(), to)), has_text(verdict));
  }
}

// out = a, for so many words.
inline spec::Contract copy_contract(std::size_t words) {
  const spec::Layout any{std::vector<unsigned>(words), std::vector(words, ~std::uint64_t{0}), {}};
  spec::Contract contract;
  contract.arguments = {{"out", spec::Passing::Pointer, std::nullopt, any},
                        {"a", spec::Passing::Pointer, any, std::nullopt}};
  contract.equations = {{0, spec::Relation::Limbwise, 0, {{1, {1}}}}};
  return contract;
}

}  // namespace fieldforge::test
