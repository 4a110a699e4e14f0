#include "checker/machine/arrays.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "checker/machine/fault.hpp"

namespace fieldforge::checker {
namespace {

using spec::Op;

std::size_t bytes_in(const std::optional<spec::Layout>& layout) {
  return layout ? layout->size() * layout->limb_bytes : 0;
}

std::size_t bytes_in(const spec::Argument& argument) {
  return std::max(bytes_in(argument.input), bytes_in(argument.output));
}

bool is_well_formed(const spec::Step& step, std::size_t index, const spec::Contract& contract) {
  for (const spec::Value input : step.inputs) {
    if (input != spec::kNoValue && spec::step_of(input) >= index) return false;
  }
  if (step.op >= Op::ShiftLeft && step.op <= Op::ShiftRightDouble) {
    return step.immediate > 0 && step.immediate < 64;
  }
  if (step.op != Op::Scalar && step.op != Op::Load && step.op != Op::Store) return true;
  return step.bytes >= 1 && step.bytes <= 8 && step.argument < contract.arguments.size() &&
         (contract.arguments[step.argument].passing == spec::Passing::Scalar) ==
             (step.op == Op::Scalar);
}

}  // namespace

Aliasing all_disjoint(const spec::Contract& contract) {
  Aliasing aliasing(contract.arguments.size());
  std::iota(aliasing.begin(), aliasing.end(), 0);
  return aliasing;
}

Arrays::Arrays(const spec::Contract& contract, Aliasing aliasing, Trace& trace)
    : contract_(contract), aliasing_(std::move(aliasing)), inputs_(aliasing_.size()) {
  std::size_t longest = 0;
  for (const spec::Argument& argument : contract.arguments) {
    longest = std::max(longest, bytes_in(argument));
  }
  contents_.assign(aliasing_.size(), Bytes(longest));
  written_.assign(aliasing_.size(), std::vector<bool>(longest));
  std::vector<std::optional<std::size_t>> filled_by(aliasing_.size());
  for (std::size_t i = 0; i < aliasing_.size(); ++i) {
    const auto& [name, passing, layout, output] = contract.arguments[i];
    if (!layout) continue;
    const std::size_t source = filled_by[aliasing_[i]].value_or(i);
    filled_by[aliasing_[i]] = source;
    const spec::Layout& shape = *contract.arguments[source].input;
    if (shape.size() != layout->size() || shape.limb_bytes != layout->limb_bytes) {
      throw unmodelled("two inputs of different shapes in one array");
    }
    spec::Step step{passing == spec::Passing::Scalar ? Op::Scalar : Op::Load,
                    static_cast<std::uint8_t>(source), static_cast<std::uint8_t>(shape.limb_bytes)};
    for (; step.immediate < bytes_in(layout); step.immediate += step.bytes) {
      const Datum limb = trace.input(step);
      inputs_[i].push_back(limb.id);
      std::ranges::copy(bytes_of(limb, step.bytes), &contents_[aliasing_[i]][step.immediate]);
    }
  }
}

void Arrays::touch(std::size_t argument, std::uint64_t offset, std::size_t count,
                   std::size_t size) {
  if (offset > size || count > size - offset) {
    throw Fault{
        Property::MemorySafety,
        fmt::format("{} bytes at offset {} of `{}` are outside its {} bytes", count,
                    static_cast<std::int64_t>(offset), contract_.arguments[argument].name, size)};
  }
  for (std::size_t other = 0; other < written_.size(); ++other) {
    for (std::size_t i = 0; other != argument && i < count; ++i) {
      if (written_[other][offset + i]) hazards_.insert(std::minmax(argument, other));
    }
  }
}

std::size_t Arrays::bytes_of_argument(std::size_t argument) const {
  return bytes_in(contract_.arguments[argument]);
}

Bytes Arrays::read(std::size_t argument, std::uint64_t offset, unsigned count) {
  touch(argument, offset, count, bytes_of_argument(argument));
  const Byte* first = &contents_[aliasing_[argument]][offset];
  return {first, first + count};
}

void Arrays::write(std::size_t argument, std::uint64_t offset, const Bytes& bytes) {
  const spec::Argument& declared = contract_.arguments[argument];
  if (!declared.output) {
    throw Fault{Property::MemorySafety,
                fmt::format("`{}` may not be written; if the function takes its arguments in "
                            "another order, say so with 'arguments' in the key 'check'",
                            declared.name)};
  }
  touch(argument, offset, bytes.size(), bytes_in(declared.output));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    contents_[aliasing_[argument]][offset + i] = bytes[i];
    written_[argument][offset + i] = true;
  }
}

Bytes Arrays::passed(std::uint32_t parameter) {
  const spec::Argument& argument = contract_.arguments[parameter];
  if (argument.passing != spec::Passing::Scalar) {
    return bytes_of({Datum::Kind::Argument, parameter});
  }
  Bytes bytes = read(parameter, 0, argument.input->limb_bytes);
  bytes.resize(8);
  return bytes;
}

void Arrays::set_returned(Bytes bytes) {
  if (!contract_.returns_value()) return;
  bytes.resize(bytes_in(contract_.arguments.back()));
  write(contract_.arguments.size() - 1, 0, bytes);
}

spec::Limbs Arrays::outputs(Trace& trace) {
  spec::Limbs limbs(aliasing_.size());
  for (std::size_t argument = 0; argument < limbs.size(); ++argument) {
    const auto& [name, passing, input, layout] = contract_.arguments[argument];
    for (std::size_t i = 0; layout && i < layout->size(); ++i) {
      const Datum limb = trace.join(read(argument, i * layout->limb_bytes, layout->limb_bytes));
      if (!limb.is_word()) {
        throw Fault{Property::DefinedOutput,
                    (passing == spec::Passing::Returned ? "the returned value"
                                                        : fmt::format("`{}[{}]`", name, i)) +
                        " is left unwritten, or depends on an address or on an undefined "
                        "register, flag or byte"};
      }
      limbs[argument].push_back(limb.id);
    }
  }
  return limbs;
}

WordAndOverflow append_step(Trace& trace, const spec::Step& step, const Datum& x, const Datum& y,
                            const Datum& z) {
  const auto count = static_cast<unsigned>(step.immediate);
  const Datum zero = trace.constant(0);
  switch (step.op) {
    case Op::Constant: return {trace.constant(step.immediate), zero};
    case Op::Add: return trace.add(x, y, z);
    case Op::Sub: return trace.subtract(x, y, z);
    case Op::Mul: return trace.multiply(x, y);
    case Op::Mul52: return trace.apply(step.op, std::array{x, y});
    case Op::And:
    case Op::Or:
    case Op::Xor: return {trace.combine(step.op, x, y), zero};
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::ShiftRightSigned: return {trace.shift(step.op, x, count), zero};
    case Op::ShiftRightDouble: return {trace.shift_double(x, y, count), zero};
    case Op::Select: return {trace.select(z, x, y), zero};
    case Op::Scalar:
    case Op::Load:
    case Op::Store: break;
  }
  return {};
}

spec::Limbs replay(const spec::Program& program, const spec::Contract& contract,
                   const Aliasing& aliasing, Trace& trace) {
  Arrays on_entry(contract, aliasing, trace);
  Arrays on_return = on_entry;
  std::vector<Datum> values;
  for (const spec::Step& step : program.steps) {
    if (!is_well_formed(step, values.size() / 2, contract)) {
      throw Fault{Property::Modelled, fmt::format("step {} is malformed", values.size() / 2)};
    }
    const auto input = [&](std::size_t n) {
      return step.inputs[n] == spec::kNoValue ? trace.constant(0) : values[step.inputs[n]];
    };
    WordAndOverflow result{trace.constant(0), trace.constant(0)};
    switch (step.op) {
      case Op::Scalar: result.word = trace.join(on_entry.read(step.argument, 0, step.bytes)); break;
      case Op::Load:
        result.word = trace.join(on_entry.read(step.argument, step.immediate, step.bytes));
        break;
      case Op::Store:
        on_return.write(step.argument, step.immediate, bytes_of(input(0), step.bytes));
        break;
      default: result = append_step(trace, step, input(0), input(1), input(2));
    }
    values.push_back(result.word);
    values.push_back(result.overflow);
  }
  for (const auto& [value, number, lane] : program.landmarks) {
    if (value < values.size()) trace.mark(values[value], number, lane);
  }
  return on_return.outputs(trace);
}

}  // namespace fieldforge::checker
