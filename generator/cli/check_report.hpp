// What `check` prints: the checker's findings, with a counterexample where one can be found, and
// the contracts that they are about.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "checker/report.hpp"

namespace fieldforge::cli {

// A contract, and what a reader needs beside it.
struct Statement {
  std::string file;
  std::string name;      // of the operation or the imported function
  std::string equation;  // in words
  spec::Contract contract;
  std::optional<std::string> scale{};  // R in words, if it matters; absent for an import
  std::string caveat{};  // follows the cause if the arithmetic is neither proved nor wrong
  spec::Interface interface {};
};

class CheckReport {
 public:
  CheckReport(std::string file, std::string symbol)
      : file_(std::move(file)), symbol_(std::move(symbol)) {}

  // Of two findings on one property, the worse counts.
  void add(const checker::Report& report, const Statement& statement);
  // The answer of the checker that is proved in Coq, on the latest statement.
  void add_certification(const std::optional<std::string>& objection);

  [[nodiscard]] bool is_proved() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json() const;

 private:
  // From best to worst.
  enum class Outcome : std::uint8_t { Proved, NotChecked, NotProved, Wrong };

  using Input = std::vector<std::pair<std::string, std::vector<std::string>>>;  // hex limbs by name

  struct Line {
    std::string name;
    Outcome outcome = Outcome::NotChecked;
    std::string cause;
    Input input{};
    std::optional<std::size_t> item{};  // the one that goes wrong, if the contract has items
    Input item_input{};
  };

  static Line line_for(const checker::Finding& finding, const Statement& statement);
  static const char* word_for(Outcome outcome);
  [[nodiscard]] Outcome verdict() const;
  [[nodiscard]] bool is_certified() const { return has_certification_ && is_proved(); }
  [[nodiscard]] std::string processor_text() const;

  std::string file_;
  std::string symbol_;
  std::vector<Line> lines_;
  std::vector<Statement> statements_;
  std::set<std::string> cpu_features_;
  std::vector<std::string> unlisted_;
  std::set<std::string> globals_;
  std::size_t paths_ = 1;
  bool is_aarch64_ = false;
  bool writes_x18_ = false;
  bool returned_ = false;
  bool has_certification_ = false;
  std::size_t instructions_ = 0;
  std::size_t stack_bytes_ = 0;
  std::size_t red_zone_bytes_ = 0;
};

}  // namespace fieldforge::cli
