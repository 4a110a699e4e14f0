// Generates fields with `batch: true`, and a program that checks them against GMP's answers.
#pragma once

#include <string>
#include <vector>

#include "tests/emit/workshop.hpp"

namespace fieldforge::test {

// The description of this text, with `batch: true`.
emit::FieldRequest batch_request(const std::string& name, const std::string& text);

class BatchWorkshop : public Workshop {
 public:
  // Every count up to 40 is checked, and these. A formula has at most two bits.
  void add_batch(const emit::FieldRequest& request,
                 const std::vector<std::size_t>& long_counts = {97, 257});

  // Runs the program, in which the bare names, `_portable` and just these suffixes must pass.
  void check(const Command& command, const std::vector<std::string>& suffixes) const;

 private:
  std::vector<std::string> names_;
};

}  // namespace fieldforge::test
