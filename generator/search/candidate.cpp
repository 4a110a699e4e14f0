#include "generator/search/candidate.hpp"

#include <algorithm>

#include "generator/search/estimate.hpp"
#include "generator/search/moves.hpp"
#include "generator/x86/lower.hpp"

namespace fieldforge::search {
namespace {

using spec::Op;
using x86::StepIndex;

// Improves a candidate by the estimate alone.
class Shortener {
 public:
  Shortener(Candidate& candidate, bool frame_pointer)
      : candidate_(candidate), lowering_(*candidate.dataflow, frame_pointer) {
    lowering_.lower(candidate.plan, candidate.code);
    cost_ = estimate(candidate.code);
  }

  void offer(const x86::Plan& plan, bool takes_ties) {
    if (plan == candidate_.plan) return;
    lowering_.lower(plan, code_);
    const int cost = estimate(code_);
    if (cost > cost_ || (cost == cost_ && !takes_ties)) return;
    cost_ = cost;
    candidate_.plan = plan;
    candidate_.code.swap(code_);
  }

 private:
  Candidate& candidate_;
  x86::Lowering lowering_;
  x86::Code code_;
  int cost_ = 0;
};

// Each store follows its word, or the last use of an input that it might overwrite.
x86::Plan with_early_stores(x86::Plan plan, const x86::Dataflow& dataflow) {
  const auto holds_back = [&](StepIndex earlier, const spec::Step& store) {
    if (earlier == spec::step_of(store.inputs[0])) return true;
    const auto& inputs = dataflow.steps[earlier].inputs;
    return std::any_of(inputs.begin(), inputs.end(), [&](spec::Value input) {
      return input != spec::kNoValue && dataflow.definition(input).op == Op::Load &&
             dataflow.definition(input).immediate / 8 == store.immediate / 8;
    });
  };
  for (std::size_t i = 0; i < plan.order.size(); ++i) {
    const spec::Step& store = dataflow.steps[plan.order[i]];
    for (std::size_t at = i;
         store.op == Op::Store && at > 0 && !holds_back(plan.order[at - 1], store); --at) {
      std::swap(plan.order[at - 1], plan.order[at]);
    }
  }
  return plan;
}

template <typename Template>
x86::Plan with_template(x86::Plan plan, const x86::Dataflow& dataflow, Op op, Template chosen) {
  for (const StepIndex step : plan.order) {
    if (dataflow.steps[step].op == op && x86::template_count(dataflow, step) > 1) {
      plan.choices[step] = static_cast<x86::Choices>(chosen);
    }
  }
  return plan;
}

// A long constant that several products share is cheaper on the stack than loaded each time.
x86::Plan with_parked_constants(x86::Plan plan, const x86::Dataflow& dataflow) {
  for (StepIndex step = 0; step < dataflow.steps.size(); ++step) {
    if (dataflow.constant(spec::word_of(step)).value_or(0) > INT32_MAX &&
        dataflow.users[spec::word_of(step)].size() > 2) {
      plan.choices[step] = x86::kSpillEarly;
    }
  }
  return plan;
}

}  // namespace

Candidate tidy_start(const formula::Formulation& formulation, bool frame_pointer) {
  const auto dataflow = std::make_shared<const x86::Dataflow>(formulation.build());
  Candidate start{formulation.name, dataflow, x86::default_plan(*dataflow), {}};
  Shortener shortener(start, frame_pointer);
  const x86::Plan& plan = start.plan;
  shortener.offer(with_early_stores(plan, *dataflow), false);
  shortener.offer(
      with_template(plan, *dataflow, Op::ShiftRightDouble, x86::DoubleShiftTemplate::TwoShifts),
      false);
  shortener.offer(with_parked_constants(plan, *dataflow), false);
  for (bool gained = true; gained && plan.saved_registers > 0;) {
    x86::Plan fewer = plan;
    --fewer.saved_registers;
    shortener.offer(fewer, true);
    gained = plan == fewer;
  }
  return start;
}

void shorten(Candidate& candidate, std::size_t proposals, bool frame_pointer, Random random) {
  Shortener shortener(candidate, frame_pointer);
  Moves moves(*candidate.dataflow);
  x86::Plan plan;
  for (std::size_t i = 0; i < proposals; ++i) {
    plan = candidate.plan;
    moves.make_any(plan, random);
    shortener.offer(plan, false);
  }
}

}  // namespace fieldforge::search
