// The meaning of each step of the word IR, as splits and products.
#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "checker/algebra/arithmetic.hpp"
#include "checker/spec/computation.hpp"
#include "checker/spec/contract.hpp"

namespace fieldforge::checker {

// One of the restrictions that make up a case.
struct Assumption {
  spec::Value value;
  Interval range;
};

// A computation, run on all inputs of one case at once. A copy goes on from the same step.
// Throws ImpossibleCase and OutOfWork.
class Evaluation {
 public:
  // The computation must outlive this.
  Evaluation(const spec::Computation& computation, const spec::Contract& contract, Budget& budget);

  // Runs the steps before `end` that have not run yet, under the assumptions about them.
  void run(std::size_t end, const std::vector<Assumption>& assumptions);
  [[nodiscard]] std::size_t steps_run() const { return variables_before_step_.size() - 1; }

  [[nodiscard]] System& system() { return arithmetic_.system(); }
  // The named form of an input, or of a value on which an output depends.
  [[nodiscard]] Linear form(spec::Value value) const {
    return arithmetic_.system().folded(forms_[value]);
  }

  // The same value. A sum that a case makes constant is given by its terms, so that they can
  // cancel.
  [[nodiscard]] Linear open_form(spec::Value value) const {
    return open_forms_.contains(value) ? open_forms_.at(value) : form(value);
  }

  // The rest helps to choose the next case, and to word a refusal.

  [[nodiscard]] bool is_needed(spec::Value value) const { return needed_[value]; }
  // The bits that choose between words, in the order of their use.
  [[nodiscard]] const std::vector<Var>& gates() const { return gates_; }
  // The first value in use that depends on this variable alone.
  [[nodiscard]] std::optional<spec::Value> value_of(Var var) const;
  [[nodiscard]] std::optional<std::size_t> step_that_made(Var var) const;

 private:
  void mark_needed(const spec::Computation& computation);
  void declare_input(const std::vector<spec::Value>& limbs, const spec::Layout& layout);
  Parts evaluate(const spec::Step& step, Hint sum_hint);
  Linear word(const Linear& form) { return arithmetic_.split(form, 64).remainder; }
  Linear choose(const Linear& bit, const Linear& if_zero, const Linear& if_one);
  Linear masked(const Linear& x, const mpz_class& bits);
  Linear both_set(const Linear& x, const Linear& y);
  Linear either_set(const Linear& x, const Linear& y);
  Linear one_set(const Linear& x, const Linear& y);

  struct Bitwise {
    Linear x;
    Linear y;
    Linear result;
  };

  using Gated = std::pair<Linear, Linear>;  // a word, and a bit without which it is zero

  const std::vector<spec::Step>& steps_;
  Arithmetic arithmetic_;
  std::vector<bool> carry_varies_;
  bool is_a_case_ = false;
  bool is_restricted_ = false;  // by an assumption about a step that has run
  std::vector<Linear> forms_;
  std::map<spec::Value, Linear> open_forms_;
  std::vector<bool> needed_;
  std::vector<Bitwise> unknown_ands_;
  std::vector<Bitwise> xors_;
  std::vector<Gated> gated_;
  std::vector<Var> gates_;
  std::map<Var, spec::Value> first_value_;
  std::vector<Var> variables_before_step_;
};

}  // namespace fieldforge::checker
