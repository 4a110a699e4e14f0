// NAME.S. Its text can be had only together with the proofs of the bytes that it assembles to.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "checker/checker.hpp"
#include "generator/emit/certifier.hpp"
#include "generator/emit/library.hpp"
#include "generator/search/tune.hpp"

namespace fieldforge::emit {

struct ProvedFunction {
  checker::Proof proof;
  double seconds;
  bool certified = false;  // the checker that is proved in Coq accepted it too
};

class AssemblyFile {
 public:
  // `tuned` has the code of each function, or is empty for a file without code.
  // Throws NotProved, or BadInput if there is no assembler.
  AssemblyFile(const Library& library, std::span<const search::Tuned> tuned);

  // Has every certifiable function checked again. Throws NotProved if one is refused.
  void certify(const Library& library, const Certifier& certifier);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::vector<ProvedFunction>& functions() const { return functions_; }

 private:
  std::string text_;
  std::vector<std::uint8_t> object_;
  std::vector<ProvedFunction> functions_;
};

// Preprocessor lines that define PREFIX_HAS_ADX: whether NAME.S holds code on this target.
std::string target_test(const Library& library, std::span<const search::Tuned> tuned);

}  // namespace fieldforge::emit
