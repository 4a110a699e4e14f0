#include "checker/machine/path.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace fieldforge::checker {
namespace {

constexpr std::size_t kMostTurns = 4;

}  // namespace

std::optional<Turns> next_path(Turns turns) {
  while (!turns.empty() && turns.back()) turns.pop_back();
  if (turns.empty()) return std::nullopt;
  turns.back() = true;
  return turns;
}

void Path::allow_branch() const {
  if (!may_branch_) throw Fault{Property::ConstantTime, "it is a conditional branch"};
}

bool Path::takes(const Trace& trace, const Datum& condition, bool if_zero) {
  allow_branch();
  if (const auto number = trace.constant_in(condition)) return (*number == 0) == if_zero;
  if (condition.kind != Datum::Kind::Public) {
    throw Fault{Property::ConstantTime,
                condition.is_word()
                    ? "it is a conditional branch on the data"
                    : "it is a conditional branch on an address, or on something undefined"};
  }
  steering_ |= condition.offset;
  if (!is_zero_.contains(condition.id)) {
    const std::size_t turn = turn_count();
    if (turn == kMostTurns)
      throw unmodelled(
          fmt::format("more than {} branches on globals or addresses in one run", kMostTurns));
    if (turn == turns_.size()) turns_.push_back(false);
    is_zero_[condition.id] = turns_[turn] == if_zero;
  }
  return is_zero_[condition.id] == if_zero;
}

Datum Path::read_global(Trace& trace, const Read& read) {
  const auto number =
      static_cast<unsigned>(std::ranges::find(reads_, read.bytes, &Read::bytes) - reads_.begin());
  if (!may_branch_ || number == Trace::kAddresses) throw Fault(read.objection);
  if (number == reads_.size()) reads_.push_back(read);
  return trace.global(number);
}

}  // namespace fieldforge::checker
