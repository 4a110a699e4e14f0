// Output of `generate`, read back from its manifest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checker/spec/contract.hpp"
#include "checker/support/json.hpp"
#include "generator/search/tune.hpp"
#include "generator/targets/target.hpp"

namespace fieldforge::bench {

// The speed on one CPU of code that was tuned on a CPU, maybe another.
struct Transfer {
  std::string tuned_on;
  timing::Cycles cycles;
};

struct GeneratedFunction {
  std::string symbol;
  std::string operation;
  std::string prototype;
  std::string assurance;       // "proved" or "tested"
  std::string assurance_of_c;  // empty if it has no C
  bool only_calls = false;     // its C copies limbs, and calls proved code for each item

  // The rest is for functions in assembly.
  std::optional<spec::Contract> contract;
  const targets::Machine* machine = &targets::default_machine();
  std::string formula;
  std::string checker;
  std::uint64_t stack_bytes = 0;
  std::optional<double> proof_seconds;
  std::vector<std::string> listing;
  std::string origin;
  std::string formulation;
  std::string tuned_on;
  std::optional<timing::Cycles> cycles;
  std::optional<timing::Cycles> estimate;
  bool reliable = true;
  std::uint64_t candidates = 0;
  double search_seconds = 0;
  std::vector<search::Trace> traces;
  std::vector<Transfer> stored_tunings;

  [[nodiscard]] std::string assembly_symbol() const { return symbol + machine->suffix(); }
  // Only the default target's assembly is ever raced.
  [[nodiscard]] bool is_raceable() const {
    return contract && machine->dialect.option == targets::default_machine().dialect.option;
  }
  [[nodiscard]] bool is_in_lanes() const { return machine == &targets::lane_machine(); }
};

struct Generated {
  std::filesystem::path manifest;
  std::string name;
  std::string field;                         // for people; empty for imported functions
  std::string host_model;                    // empty if nothing was timed
  std::vector<GeneratedFunction> functions;  // one with assembly for two targets is here twice

  // NAME.S or NAME.c.
  [[nodiscard]] std::filesystem::path file(std::string_view extension) const;
  // A function goes by its operation ("mul"), by "NAME_mul", and by its symbol.
  [[nodiscard]] std::vector<std::string> names_of(const GeneratedFunction& function) const;
  // Products, packed formulas and every imported function.
  [[nodiscard]] bool is_raced_by_default(const GeneratedFunction& function) const;
};

Generated generated_from_json(const Json& document, const std::filesystem::path& manifest);

// Helpers for our stored JSON files.
bool has_format(const Json& document, std::string_view format);
void expect_format(const Json& document, std::string_view format, std::uint64_t version);
std::optional<double> optional_number(const Json& object, std::string_view key);
timing::Cycles read_cycles(const Json& object);

}  // namespace fieldforge::bench
