// The proofs of the bytes that the text of NAME.S assembles to.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "checker/checker.hpp"
#include "generator/emit/library/edition.hpp"
#include "generator/emit/proofs/certifier.hpp"

namespace fieldforge::emit {

struct ProvedFunction {
  Entry entry;
  checker::Proof proof;
  double seconds;
  bool certified = false;  // the checker that is proved in Coq accepted it too
  std::string doubt{};     // if it was to, and did not: a sentence that names the cause
};

class ProvedAssembly {
 public:
  // Throws NotProved, or BadInput if there is no assembler for all of it.
  ProvedAssembly(const Edition& edition, const std::string& text);

  // Has every function checked again, and throws NotProved if a single field operation on x86-64
  // is refused. Or else just the functions with these symbols, none of which may be refused.
  void certify(const Certifier& certifier, const std::optional<Names>& exactly = {});

  // For each of `edition.assembly()`, target by target.
  [[nodiscard]] const std::vector<ProvedFunction>& functions() const { return functions_; }

 private:
  void prove_target(const Edition& edition, const targets::Dialect& dialect,
                    const std::filesystem::path& source);

  std::map<std::string_view, std::vector<std::uint8_t>> objects_;  // by target
  std::vector<ProvedFunction> functions_;
};

}  // namespace fieldforge::emit
