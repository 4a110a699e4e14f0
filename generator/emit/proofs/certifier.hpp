// Runs `fieldforge-certify`, the checker that is proved in Coq. It is built only on request.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace fieldforge::emit {

struct Claim;

class Certifier {
 public:
  // Takes $FIELDFORGE_CERTIFY, or else the program beside this one. Throws BadInput without it.
  // It runs at most `jobs` processes at once; 0 is one for each physical core.
  explicit Certifier(unsigned jobs = 0);

  [[nodiscard]] const std::filesystem::path& program() const { return program_; }

  // For each claim, nothing if it is certified, or else why not. Throws BadInput if the program
  // does not answer.
  [[nodiscard]] std::vector<std::optional<std::string>> objections(
      std::span<const Claim> claims) const;

 private:
  std::filesystem::path program_;
  unsigned jobs_;
};

}  // namespace fieldforge::emit
