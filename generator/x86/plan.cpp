#include "generator/x86/plan.hpp"

#include <bit>

#include "generator/x86/abi.hpp"

namespace fieldforge::x86 {

using spec::Op;

Plan default_plan(const Dataflow& dataflow) {
  return {dataflow.operations, std::vector<Choices>(dataflow.steps.size())};
}

bool plan_fits(const Plan& plan, const Dataflow& dataflow) {
  if (plan.order.size() != dataflow.operations.size() ||
      plan.choices.size() != dataflow.steps.size() || plan.saved_registers > kCalleeSaved.size()) {
    return false;
  }
  std::vector<bool> done(dataflow.steps.size());
  for (const StepIndex index : plan.order) {
    if (index >= done.size() || done[index] || !dataflow.is_scheduled(index)) return false;
    for (const Value input : dataflow.steps[index].inputs) {
      if (input == kNoValue) continue;
      const auto source = static_cast<StepIndex>(spec::step_of(input));
      if (dataflow.is_scheduled(source) && !done[source]) return false;
    }
    done[index] = true;
  }
  return true;
}

unsigned template_count(const Dataflow& dataflow, StepIndex index) {
  const spec::Step& step = dataflow.steps[index];
  switch (step.op) {
    case Op::Add: return step.inputs[2] == kNoValue && step.immediate == 0 ? 4 : 1;
    case Op::Mul: {
      if (!dataflow.is_used(spec::overflow_of(index))) return 4;
      return std::has_single_bit(dataflow.constant(step.inputs[1]).value_or(0)) ? 3 : 1;
    }
    case Op::And: return dataflow.mask_width[index] == kNoValue ? 1 : 3;
    case Op::ShiftLeft:
    case Op::ShiftRightDouble: return 3;
    default: return 1;
  }
}

Choices useful_choices(const Dataflow& dataflow, StepIndex index) {
  const spec::Step& step = dataflow.steps[index];
  const std::size_t uses = dataflow.users[spec::word_of(index)].size();
  const auto shared = static_cast<Choices>(uses > 1 ? kKeepInRegister | kSpillEarly : 0);
  constexpr Choices kComputed = kSpillEarly | kSpillToVector | kAvoidRdx;
  switch (step.op) {
    case Op::Constant:
    case Op::Load: return shared;
    case Op::Scalar: return kSpillEarly | kSpillToVector;
    case Op::Store: return 0;
    case Op::Add:
      return shared | kComputed | kSwapOperands |
             (step.inputs[2] == kNoValue ? kContinueFromFlag : 0);
    case Op::Mul:
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::Select: return shared | kComputed | kSwapOperands;
    default: return shared | kComputed;
  }
}

}  // namespace fieldforge::x86
