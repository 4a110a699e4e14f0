// Fetches each instruction, and follows the ones that decide where the code goes.
#include "checker/machine/processor.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "checker/aarch64/state.hpp"

namespace fieldforge::checker::aarch64 {
namespace {

constexpr unsigned kLength = 4;
constexpr std::uint64_t kPageBytes = 4096;

class Runner final : public Processor {
 public:
  explicit Runner(const Call& call) : image_(call.image), state_(call) {}

  Memory& memory() override { return state_; }
  void check_restored() override { state_.check_restored(); }
  Bytes returned() override { return state_.read({0}); }

  Step run(Location location, Lifted& notes) override {
    const Instruction instruction = fetch(location);
    const Relocation* relocation = relocation_at(location);
    mark_before(location);
    const bool is_unlisted = is_off_timing_list(instruction);
    const Location following{location.section, location.offset + kLength};
    std::optional<Location> next = following;
    if (relocation != nullptr && relocation->is_through_got) {
      reach_through_got(instruction, location, relocation->target.value());
    } else {
      next =
          execute(instruction, location, relocation != nullptr ? relocation->target : std::nullopt);
    }
    after_last_ = following;
    if (is_unlisted) notes.unlisted.push_back(location);
    if (std::ranges::any_of(instruction.registers, &Register::is_vector)) {
      notes.cpu_features.emplace("AdvSIMD");
    }
    // Without their features, the hints of BTI and PAuth do nothing; but these two are no hints.
    if (instruction.name.starts_with("reta")) notes.cpu_features.emplace("PAuth");
    notes.writes_x18 = state_.wrote_x18;
    return {kLength, next};
  }

 private:
  [[nodiscard]] Instruction fetch(Location location) const {
    const Section& section = image_.sections[location.section];
    const std::optional<std::uint32_t> word = word_at(section, location.offset);
    if (section.refusal || !section.executable || !word) {
      throw Fault{Property::Modelled,
                  section.refusal.value_or("the function runs into bytes that are no instruction")};
    }
    const std::uint64_t address = section.address.value_or(section.alignment) + location.offset;
    if (address % kLength != 0 || (!section.address && section.alignment < kLength)) {
      throw Fault{Property::Modelled, "the instruction may not be aligned to 4 bytes"};
    }
    const std::optional<Instruction> instruction = decode(*word);
    if (!instruction) throw unmodelled("this instruction");
    return *instruction;
  }

  // The object reader gives a relocation a target only on the instruction that it is meant for.
  [[nodiscard]] const Relocation* relocation_at(Location location) const {
    const Section& section = image_.sections[location.section];
    const Relocation* found = nullptr;
    for (const std::uint64_t offset : section.relocated(location.offset, kLength)) {
      const Relocation& relocation = section.relocations.at(offset);
      if (offset != location.offset || !relocation.target) {
        throw Fault{Property::Modelled, relocation.cause};
      }
      found = &relocation;
    }
    return found;
  }

  // An adrp, and then a load of the address. A linker may rewrite the load together with the
  // instruction before it, so that one must have run.
  void reach_through_got(const Instruction& instruction, Location here, Location target) {
    const Register result = instruction.registers[0];
    if (instruction.name == "adrp")
      return state_.set(result, state_.seal({Seal::By::PageOfSlot, address_of(target)}));
    const std::optional<Seal> page = state_.seal_in(instruction.registers[1], Seal::By::PageOfSlot);
    if (!page || page->address != address_of(target) || here != after_last_)
      throw unmodelled("a :got_lo12: that is branched to, or without its own `adrp`");
    state_.set(result, page->address);
  }

  void move_flags(const Instruction& instruction) {
    const Register reg = instruction.registers[0];
    if (instruction.name == "mrs")
      return state_.set(reg, state_.seal({Seal::By::Mrs, {}, {}, state_.flags}));
    const std::optional<Seal> saved = state_.seal_in(reg, Seal::By::Mrs);
    if (!saved) throw unmodelled("an `msr` of anything but flags that `mrs` saved");
    state_.flags = saved->flags;
  }

  // Gives the next instruction's place, or nothing for the function's own `ret`.
  std::optional<Location> execute(const Instruction& instruction, Location here,
                                  std::optional<Location> linked) {
    const Location following{here.section, here.offset + kLength};
    const auto target = [&](std::uint64_t low_bits = 0) {
      const std::uint64_t distance = instruction.signed_field('i') * kLength + low_bits;
      return linked.value_or(image_.resolve({here.section, here.offset + distance}));
    };
    const Kind kind = instruction.form.kind;
    switch (kind) {
      case Kind::ConditionalBranch: return takes(instruction) ? target() : following;
      case Kind::IndirectBranch: throw Fault{Property::ConstantTime, "it is an indirect branch"};
      case Kind::Hint: break;
      case Kind::MoveFlags: move_flags(instruction); break;
      case Kind::Authenticate: {
        const Seal::By key = instruction.bit(6) ? Seal::By::KeyB : Seal::By::KeyA;
        instruction.bit(7) ? authenticate(key) : sign(key);
        break;
      }
      case Kind::Address:
        if (instruction.name == "adrp") {
          state_.set(instruction.registers[0], page(instruction, here, linked));
        } else if (instruction.registers[0].number == Register::kZero) {
          read_landmarks(here, target(instruction.field('l')));
        } else {
          state_.set(instruction.registers[0], address_of(target(instruction.field('l'))));
        }
        break;
      case Kind::Branch:
        if (linked) pass_through_veneer();
        if (instruction.name == "bl") {
          calls_.push_back(following);
          state_.set({Register::kLink}, address_of(following));
        }
        return target();
      case Kind::Return:
        if (instruction.bit(11)) {
          // These leave x30 signed.
          const Datum signed_address = state_.get({Register::kLink});
          authenticate(instruction.bit(10) ? Seal::By::KeyB : Seal::By::KeyA);
          const std::optional<Location> caller = leave_function();
          state_.set({Register::kLink}, signed_address);
          return caller;
        }
        return leave_function();
      default:
        if (!run_integer(state_, instruction, linked) &&
            !run_transfer(state_, instruction, kind == Kind::Literal ? target() : linked) &&
            !run_vector(state_, instruction)) {
          throw unmodelled("this instruction");
        }
    }
    return following;
  }

  bool takes(const Instruction& branch) {
    state_.path.allow_branch();
    Trace& trace = state_.trace;
    if (branch.name == "b.cond")
      return state_.path.takes(trace, unnegated_condition(state_, branch), branch.bit(0));
    Datum tested = state_.get(branch.registers[0]);
    if (branch.name.starts_with("tb"))
      tested = trace.bit(tested, 32 * branch.field('z') + branch.field('n'));
    return state_.path.takes(trace, tested, !branch.bit(24));
  }

  // A linked file is loaded at a multiple of the page, so there a page is a place like any other.
  Datum page(const Instruction& instruction, Location here, std::optional<Location> linked) {
    if (linked) return state_.seal({Seal::By::Page, address_of(*linked)});
    const std::optional<std::uint64_t> start = image_.sections[here.section].address;
    if (!start) throw unmodelled("an `adrp` without a relocation, outside a linked file");
    const std::uint64_t pages = instruction.signed_field('i') * 4 + instruction.field('l');
    const std::uint64_t address = ((*start + here.offset) / kPageBytes + pages) * kPageBytes;
    return address_of({here.section, address - *start});
  }

  // A linker may lead any branch that it relocates through code of its own, which may change these.
  void pass_through_veneer() {
    state_.set({16}, {});
    state_.set({17}, {});
    state_.flags = {};
  }

  // A processor without the feature does nothing here. What passes is right on both kinds.
  void sign(Seal::By key) {
    const Datum address = state_.get({Register::kLink});
    if (address != expected_return()) throw unmodelled("signing anything but the return address");
    state_.set({Register::kLink}, state_.seal({key, address, state_.get({Register::kStack})}));
  }

  void authenticate(Seal::By key) {
    const std::optional<Seal> seal = state_.seal_in({Register::kLink}, key);
    if (!seal || seal->modifier != state_.get({Register::kStack})) {
      throw Fault{Property::CallingConvention, "x30 was not signed with this key and this sp"};
    }
    state_.set({Register::kLink}, seal->address);
  }

  [[nodiscard]] Datum expected_return() const {
    return calls_.empty() ? State::return_address() : address_of(calls_.back());
  }

  // Each `ret` answers its own `bl`, as a guarded control stack demands.
  std::optional<Location> leave_function() {
    if (state_.get({Register::kLink}) != expected_return()) {
      throw Fault{Property::CallingConvention, "x30 is not the return address"};
    }
    if (calls_.empty()) return std::nullopt;
    const Location caller = calls_.back();
    calls_.pop_back();
    return caller;
  }

  // See spec::Landmark. Only the first table counts. Nothing in it is trusted, so any bytes will
  // do.
  void read_landmarks(Location origin, Location table) {
    if (std::exchange(has_landmarks_, true)) return;
    const Section& section = image_.sections[table.section];
    for (std::uint64_t at = table.offset; word_at(section, at).value_or(0) != 0; at += 8) {
      const std::uint32_t place = word_at(section, at).value();
      const std::uint64_t offset = origin.offset + std::uint64_t{place / 32} * kLength;
      landmarks_[{origin.section, offset}].emplace_back(place % 32,
                                                        word_at(section, at + 4).value_or(0));
    }
  }

  void mark_before(Location location) {
    const auto due = landmarks_.extract({location.section, location.offset});
    if (!due) return;
    for (const auto& [reg, number] : due.mapped()) state_.trace.mark(state_.get({reg}), number);
  }

  // Arm's list for PSTATE.DIT has every modelled instruction that reads data, but for `fmov` and
  // the moves of the flags.
  bool is_off_timing_list(const Instruction& instruction) {
    if (instruction.form.kind == Kind::MoveFlags) return true;
    return instruction.form.kind == Kind::FloatMove &&
           std::ranges::any_of(state_.read(instruction.registers[1]),
                               [&](const Byte& byte) { return state_.trace.varies(byte); });
  }

  const Image& image_;
  State state_;
  std::optional<Location> after_last_;  // the instruction that ran last
  std::vector<Location> calls_;
  // Registers and numbers, by section and offset.
  std::map<std::pair<std::size_t, std::uint64_t>, std::vector<std::pair<unsigned, std::uint32_t>>>
      landmarks_;
  bool has_landmarks_ = false;
};

}  // namespace
}  // namespace fieldforge::checker::aarch64

namespace fieldforge::checker {

std::unique_ptr<Processor> aarch64_processor(const Call& call) {
  return std::make_unique<aarch64::Runner>(call);
}

}  // namespace fieldforge::checker
