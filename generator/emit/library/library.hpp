// What one set of output files holds, before any of it is tuned.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "checker/field/extension.hpp"
#include "checker/field/field.hpp"
#include "checker/spec/contract.hpp"
#include "generator/search/tune.hpp"
#include "generator/targets/portable/portable.hpp"
#include "generator/targets/target.hpp"

namespace fieldforge::emit {

using Names = std::vector<std::string>;

// Short functions converge at once, and conversions are seldom on a hot path.
inline constexpr double kMinorBudgetShare = 0.04;

// A function in proved assembly (SYMBOL_adx, SYMBOL_a64) and in C (SYMBOL_portable), and SYMBOL,
// which picks. For one in lanes the assembly is SYMBOL_ifma, and the C gives the other suffixes;
// without any C, the assembly is all that there is.
struct Function {
  std::string symbol;     // "ff_p256_mul"
  std::string operation;  // "mul"
  std::string formula;    // for people: "out = a * b / R (mod p)"
  search::Job job;
  mutable std::shared_ptr<const portable::Twin> known_twin{};
  std::string portable_text{};  // the twin's body, if that is calls of other functions
  std::string result_type = "void";
  std::string parameters{};       // in brackets, where their types are not the contract's arrays
  Names needs{};                  // the operations that its C calls
  Names calls_for_each_item{};    // in lanes: all that its C does, but for copying limbs
  std::string portable_helper{};  // C text that goes before that of a function in lanes
  std::string lanes_win = "1";    // a condition in C: SYMBOL picks the lanes where they can run
  bool is_internal = false;       // it is left out if it runs in races, and wins none
  std::vector<search::Job> other_jobs{};  // for each of the library's other machines

  [[nodiscard]] bool is_in_lanes() const { return job.machine == &targets::lane_machine(); }
  [[nodiscard]] bool has_twins() const { return !is_in_lanes() || !portable_text.empty(); }
  // For one without `portable_text`. It is proved on first use. Throws NotProved.
  [[nodiscard]] const portable::Twin& twin() const;
};

// A contract in words. What is empty is left out.
struct Terms {
  std::string inputs;
  std::string aliasing;
  std::string bounds;
  std::string equation;
  std::string outputs;
  std::string items{};  // where they lie in the arrays
};

inline constexpr std::string_view kAnyAliasing = "arrays may be the same, but not overlap in part";

// A function that exists only in C, on top of the others.
struct CFunction {
  std::string symbol;
  std::string operation;
  std::string prototype;  // without the semicolon
  Terms terms;
  bool has_ways = false;  // it also exists with each suffix
  bool is_of_curve = false;
  bool is_proved = false;  // as source; else it is only tested
};

// Ways to do one piece of work, of which the fastest is known only after the tuning. For each, the
// C text gets the macros PREFIX_RACE_BY_ALTERNATIVE, 1 or 0, and PREFIX_RACE_ALTERNATIVE_CYCLES.
// PREFIX_RACE_CYCLES are the winner's.
struct Race {
  struct Calls {
    std::string operation;  // of a function of the library
    double count = 1;
  };
  struct Alternative {
    std::string name;
    std::vector<Calls> calls;
  };

  std::string name;
  search::Objective shape = search::Objective::Independent;  // of the calls
  std::vector<Alternative> alternatives;  // the first wins ties, and where no assembly is written
};

// Bounds that the comments call by name.
struct NamedLayout {
  std::string name;
  spec::Layout layout;
};

// One function's assembly for one machine.
struct Entry {
  const Function* function = nullptr;
  const search::Job* job = nullptr;
  const search::Tuned* tuned = nullptr;  // null before the search

  [[nodiscard]] const targets::Machine& machine() const { return *job->machine; }
  [[nodiscard]] std::string symbol() const { return function->symbol + machine().suffix(); }
};

enum class Language : std::uint8_t { C, Rust };

struct Library {
  std::string name;                   // the files' stem
  std::string prefix;                 // in capitals, it starts the header's macros
  std::vector<std::string> overview;  // the paragraphs that open the header
  std::optional<field::Field> field;
  std::optional<field::Extension> extension;
  Language language = Language::C;
  std::vector<NamedLayout> layouts;
  std::vector<Function> functions;
  std::vector<CFunction> c_functions;
  std::string c_macros;       // C text for the header
  std::string c_types;        // more of it, for the functions in lanes
  std::string c_definitions;  // C text that defines `c_functions`
  const targets::Machine* machine = &targets::default_machine();  // of each function's `job`
  std::vector<const targets::Machine*> other_machines;
  const targets::Machine* lane_machine = nullptr;  // only with functions in lanes
  std::string lane_outline;                        // "5 limbs of 51 bits, folded"
  std::size_t x8_words = 0;
  bool assembles_lanes = true;  // if not, those functions have only their C
  bool is_hidden = false;       // from the users of a shared library
  std::vector<Race> races;
  std::vector<std::string> warnings;  // about its source, for the user

  // Takes over the scalar jobs of the same library, made for another machine.
  void add_target(Library other);

  // One for each target.
  [[nodiscard]] std::vector<const targets::Machine*> scalar_machines() const;
  // Those whose suffixes the header declares. The default is among them whatever the targets.
  [[nodiscard]] std::vector<const targets::Machine*> machines() const;

  // Of those of these operations that it has.
  [[nodiscard]] std::map<std::string, spec::Contract> contracts_of(const Names& operations) const;

  // What to pass to search::tune.
  [[nodiscard]] std::vector<search::Job> jobs() const;
  // For each of the jobs. `tuned` answers them, or is empty.
  [[nodiscard]] std::vector<Entry> entries(std::span<const search::Tuned> tuned = {}) const;
};

}  // namespace fieldforge::emit
