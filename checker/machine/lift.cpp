// The part of a run that no instruction set has a say in.
#include "checker/machine/lift.hpp"

#include <fmt/format.h>

#include "checker/machine/processor.hpp"

namespace fieldforge::checker {
namespace {

bool is_x86(const Image& image) { return image.instruction_set == InstructionSet::X86_64; }

Fault located(const Fault& fault, const Image& image, Location location) {
  return {fault.property, describe(image, location) + ": " + fault.cause};
}

// Only a branch may depend on a global. Any other use is blamed on the read, whatever came of it.
void refuse_idle_reads(const Image& image, const Path& path, const std::vector<Location>& sites) {
  for (std::size_t i = 0; i < sites.size(); ++i) {
    if (!path.has_steered(i)) throw located(path.reads()[i].objection, image, sites[i]);
  }
}

void run_to_return(const Image& image, Processor& processor, Lifted& lifted) {
  const Memory& memory = processor.memory();
  const Path& path = memory.path;
  std::vector<Location> read_sites;
  for (std::optional<Location> next = image.entry; next;) {
    const Location location = *next;
    try {
      if (++lifted.instructions > kMostInstructions) {
        throw unmodelled(fmt::format("a run of more than {} instructions", kMostInstructions));
      }
      const Processor::Step step = processor.run(location, lifted);
      next = step.next;
      const auto bytes =
          image.sections[location.section].bytes.subspan(location.offset, step.length);
      lifted.code.insert(lifted.code.end(), bytes.begin(), bytes.end());
      lifted.origins.resize(memory.trace.program().steps.size(), location);
      for (const ArgumentPair& pair : memory.arrays.hazards()) {
        lifted.hazard_sites.try_emplace(pair, location);
      }
      read_sites.resize(path.reads().size(), location);
      if (lifted.turns.size() < path.turn_count())
        lifted.turns.emplace_back(location, path.turns()[lifted.turns.size()]);
    } catch (const Fault& fault) {
      refuse_idle_reads(image, path, read_sites);
      throw located(fault, image, location);
    }
  }
  refuse_idle_reads(image, path, read_sites);
  for (const Path::Read& read : path.reads()) lifted.globals.push_back(read.name);
  lifted.compares_addresses = path.has_steered(Trace::kAddresses);
}

Lifted lift_one(const Call& call) {
  Lifted lifted;
  try {
    const auto processor = (is_x86(call.image) ? x86_processor : aarch64_processor)(call);
    Memory& memory = processor->memory();
    run_to_return(call.image, *processor, lifted);
    lifted.returned = true;
    lifted.stack_bytes = memory.stack.bytes_used();
    lifted.red_zone_bytes = memory.stack.red_zone_used();
    try {
      processor->check_restored();
    } catch (const Fault& fault) {
      lifted.faults.push_back(fault);
    }
    memory.arrays.set_returned(processor->returned());
    spec::Limbs outputs = memory.arrays.outputs(memory.trace);
    lifted.hazards = memory.arrays.hazards();
    lifted.computation = with_reference(memory.arrays.inputs(), std::move(outputs), memory.trace,
                                        call.contract, call.aliasing);
  } catch (const Fault& fault) {
    lifted.faults.push_back(fault);
  }
  return lifted;
}

}  // namespace

Lifted lift(const Image& image, const spec::Contract& contract, const Aliasing& aliasing) {
  return lift_one({image, contract, aliasing, {}, std::nullopt});
}

std::vector<Lifted> lift_paths(const Image& image, const spec::Contract& contract,
                               const Aliasing& aliasing, const spec::Interface& interface) {
  std::vector<Lifted> paths;
  for (std::optional<Turns> turns = Turns{}; turns;) {
    paths.push_back(lift_one({image, contract, aliasing, interface, turns}));
    Turns taken;
    for (const auto& turn : paths.back().turns) taken.push_back(turn.second);
    turns = next_path(taken);
  }
  return paths;
}

std::string describe(const Image& image, Location location) {
  const bool follows_entry =
      location.section == image.entry.section && location.offset >= image.entry.offset;
  const std::string place =
      follows_entry ? fmt::format("+{:#x}", location.offset - image.entry.offset)
                    : fmt::format("{:#x} in section {}", location.offset, location.section);
  const std::optional<std::string> wording = (is_x86(image) ? x86_wording : aarch64_wording)(
      image.sections[location.section], location.offset);
  return wording ? *wording + " at " + place : place;
}

spec::Computation with_reference(spec::Limbs inputs, spec::Limbs outputs, Trace& trace,
                                 const spec::Contract& contract, const Aliasing& aliasing) {
  spec::Limbs expected;
  try {
    if (contract.reference) expected = replay(*contract.reference, contract, aliasing, trace);
  } catch (const Fault& fault) {
    throw Fault{Property::Equivalence, "in the reference program, " + fault.cause};
  }
  return {trace.program(), std::move(inputs), std::move(outputs), std::move(expected)};
}

spec::Computation computation_of(const spec::Program& program, const spec::Contract& contract) {
  Trace trace;
  const Aliasing aliasing = all_disjoint(contract);
  const Arrays arrays(contract, aliasing, trace);
  return with_reference(arrays.inputs(), replay(program, contract, aliasing, trace), trace,
                        contract, aliasing);
}

}  // namespace fieldforge::checker
