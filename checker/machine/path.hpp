// Which way the conditional branches of one run go, on any instruction set.
//
// A condition that is a constant decides itself. One that depends only on constants, globals and
// the distances between arguments may go either way, and each way is a run of its own. Any other is
// refused.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "checker/machine/fault.hpp"
#include "checker/machine/image.hpp"
#include "checker/machine/trace.hpp"

namespace fieldforge::checker {

// For each such branch in turn, whether it is taken.
using Turns = std::vector<bool>;

// What follows these in the order of all paths, or nothing if they are the last.
std::optional<Turns> next_path(Turns turns);

class Path {
 public:
  struct Read {
    std::pair<Location, unsigned> bytes;  // where they start, and how many
    std::string name;                     // such as "4 bytes at offset 8 of `cpu_flags`"
    Fault objection;                      // which stands unless a branch depends on it
  };

  // It starts with these turns, and takes no later one. Without any, every branch is refused.
  explicit Path(std::optional<Turns> first_turns)
      : may_branch_(first_turns.has_value()), turns_(std::move(first_turns).value_or(Turns{})) {}

  // Each of these three throws a Fault for what is not allowed.
  void allow_branch() const;
  // For a branch that is taken if the condition is zero, or else if it is not.
  bool takes(const Trace& trace, const Datum& condition, bool if_zero);
  // A global is taken to stay the same throughout the call, so the same bytes give equal data.
  Datum read_global(Trace& trace, const Read& read);

  [[nodiscard]] bool may_branch() const { return may_branch_; }
  [[nodiscard]] std::size_t turn_count() const { return is_zero_.size(); }
  [[nodiscard]] const Turns& turns() const { return turns_; }
  [[nodiscard]] const std::vector<Read>& reads() const { return reads_; }
  [[nodiscard]] bool has_steered(std::size_t read) const { return (steering_ >> read & 1) != 0; }

 private:
  bool may_branch_;
  Turns turns_;
  std::map<std::uint32_t, bool> is_zero_;  // by public expression
  std::vector<Read> reads_;
  std::uint64_t steering_ = 0;  // a bit for each read
};

}  // namespace fieldforge::checker
