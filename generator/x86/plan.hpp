// Every decision that the search may revisit. Lowering turns any plan into correct code.
#pragma once

#include <cstdint>
#include <vector>

#include "generator/x86/dataflow.hpp"

namespace fieldforge::x86 {

// The choices for one step, as bits. With none set, lowering does what is usually best.
using Choices = std::uint8_t;
inline constexpr Choices kTemplateBits = 3;    // which of up to four instruction templates
inline constexpr Choices kSwapOperands = 4;    // overwrite, or load, the other operand
inline constexpr Choices kKeepInRegister = 8;  // load the word, not use it as a memory operand
inline constexpr Choices kSpillEarly = 16;     // evict the word first; park a constant on the stack
inline constexpr Choices kSpillToVector = 32;  // to an xmm register instead of the stack
inline constexpr Choices kContinueFromFlag =
    64;                                    // start a chain on a flag that is known to be clear
inline constexpr Choices kAvoidRdx = 128;  // keep the word out of `mulx`'s own register

enum class AddTemplate : std::uint8_t { Add, Lea, Adcx, Adox };
enum class ConstantProductTemplate : std::uint8_t { Shortest, Multiply, Shift, Mulx };
enum class ShiftTemplate : std::uint8_t { Shortest, Shift, Multiply };
enum class DoubleShiftTemplate : std::uint8_t { Shrd, Shld, TwoShifts };
enum class MaskTemplate : std::uint8_t { And, Bzhi, TwoShifts };

struct Plan {
  std::vector<StepIndex> order;      // a topological order of Dataflow::operations
  std::vector<Choices> choices;      // by step
  std::uint8_t saved_registers = 6;  // the most callee-saved registers to use

  bool operator==(const Plan&) const = default;
};

// The program's own order, with every choice at its default.
Plan default_plan(const Dataflow& dataflow);

// Whether a plan from a file can be lowered for this program.
bool plan_fits(const Plan& plan, const Dataflow& dataflow);

// How many templates the step has, and which of the other bits can change its code.
unsigned template_count(const Dataflow& dataflow, StepIndex index);
Choices useful_choices(const Dataflow& dataflow, StepIndex index);

}  // namespace fieldforge::x86
