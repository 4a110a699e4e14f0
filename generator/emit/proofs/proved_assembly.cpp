#include "generator/emit/proofs/proved_assembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "checker/machine/image.hpp"
#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "checker/support/process.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/proofs/assembler.hpp"

namespace fieldforge::emit {
namespace {

ProvedFunction prove(std::span<const std::uint8_t> object, const Entry& entry) {
  const std::string symbol = entry.symbol();
  const auto start = std::chrono::steady_clock::now();
  checker::Verdict verdict = checker::prove_symbol(object, symbol, entry.function->job.contract);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  if (const auto* refusal = std::get_if<checker::Refusal>(&verdict)) {
    throw NotProved(symbol + " is not proved: " + refusal->message);
  }
  return {entry, std::get<checker::Proof>(std::move(verdict)), elapsed.count()};
}

// The C wipes as much stack as the listing shows, and Windows has a limit to it.
void require_true_frame(const ProvedFunction& proved) {
  constexpr std::size_t kMostWiped = 128 << 10;
  const std::size_t shown = proved.entry.machine().stack_bytes(proved.entry.tuned->code);
  if (shown < proved.proof.stack_bytes() || shown > kMostWiped) {
    throw NotProved(fmt::format("{} takes {} bytes of stack, but its frame shows {}",
                                proved.entry.symbol(), proved.proof.stack_bytes(), shown));
  }
}

bool same_constants(const checker::Section& one, const checker::Section& other) {
  return std::ranges::equal(one.bytes, other.bytes) && one.alignment == other.alignment &&
         !other.refusal && other.relocations.empty();
}

// With checked branches the file must give the proved bytes again, behind a landing pad, and they
// must refer to the same constants.
bool is_same_behind_pad(const checker::Image& plain, const checker::Image& padded,
                        const targets::Protection& protection, const checker::Proof& proof) {
  const std::span<const std::uint8_t> pad = protection.landing_pad;
  const std::span<const std::uint8_t> before_return = protection.before_return;
  const checker::Section& before = plain.sections.at(plain.entry.section);
  const checker::Section& after = padded.sections.at(padded.entry.section);
  std::vector<std::uint8_t> expected = proof.code();
  expected.insert(expected.end() - std::ssize(before_return), before_return.begin(),
                  before_return.end());
  expected.insert(expected.begin(), pad.begin(), pad.end());
  if (after.refusal || padded.entry.offset + expected.size() > after.bytes.size() ||
      !std::ranges::equal(expected, after.bytes.subspan(padded.entry.offset, expected.size()))) {
    return false;
  }
  const auto same_reference = [&](std::uint64_t one, std::uint64_t other) {
    const std::optional<checker::Location>& first = before.relocations.at(one).target;
    const std::optional<checker::Location>& second = after.relocations.at(other).target;
    return one - plain.entry.offset + pad.size() == other - padded.entry.offset && first &&
           second && first->offset == second->offset &&
           same_constants(plain.sections.at(first->section), padded.sections.at(second->section));
  };
  return std::ranges::equal(
      before.relocated(plain.entry.offset, static_cast<unsigned>(proof.code().size())),
      after.relocated(padded.entry.offset, static_cast<unsigned>(expected.size())), same_reference);
}

// No bytes can be compared if code calls pieces of itself, and so does not lie in the order in
// which it runs, or if what precedes its return moves the landmarks that follow. It is proved once
// more.
bool is_proved_behind_pad(const checker::Image& plain, const ProvedFunction& proved,
                          std::span<const std::uint8_t> padded,
                          const targets::Protection& protection) {
  const auto starts_with = [](std::span<const std::uint8_t> bytes,
                              std::span<const std::uint8_t> start) {
    return bytes.size() >= start.size() && std::ranges::equal(bytes.first(start.size()), start);
  };
  const auto in_place = plain.sections.at(plain.entry.section).bytes.subspan(plain.entry.offset);
  if (protection.before_return.empty() && starts_with(in_place, proved.proof.code())) return false;
  const checker::Proof again = prove(padded, proved.entry).proof;
  return starts_with(again.code(), protection.landing_pad) &&
         again.stack_bytes() == proved.proof.stack_bytes();
}

// The assembler's own message would be thousands of lines on unknown instructions.
std::vector<std::uint8_t> assemble_plain(const Library& library, const targets::Dialect& dialect,
                                         const std::filesystem::path& source) {
  try {
    return assemble(source, {std::string(dialect.plain_flag)}, dialect);
  } catch (const BadInput& error) {
    if (library.lane_machine == nullptr || library.lane_machine->dialect.option != dialect.option)
      throw;
    assemble(source, {"-DFIELDFORGE_NO" + in_capitals(library.lane_machine->suffix())}, dialect);
    constexpr std::size_t kQuotedBytes = 400;
    throw BadInput(fmt::format(
        "{}: 'batch: true' needs an assembler that knows {}: name a newer C compiler in "
        "FIELDFORGE_CC, or leave the vector code out with --no-ifma (in Meson, -Difma=false)\n{}",
        library.name, library.lane_machine->dialect.features,
        std::string_view(error.what()).substr(0, kQuotedBytes)));
  }
}

}  // namespace

ProvedAssembly::ProvedAssembly(const Edition& edition, const std::string& text) {
  const ScratchFolder folder;
  const std::filesystem::path source = folder.path() / "code.S";
  write_file_atomically(source, text);
  for (const targets::Machine* machine : edition.library.scalar_machines())
    prove_target(edition, machine->dialect, source);
}

void ProvedAssembly::prove_target(const Edition& edition, const targets::Dialect& dialect,
                                  const std::filesystem::path& source) {
  const auto& object = objects_[dialect.option] = assemble_plain(edition.library, dialect, source);
  const std::size_t first = functions_.size();
  for (const Entry& entry : edition.assembly()) {
    if (entry.machine().dialect.option != dialect.option) continue;
    functions_.push_back(prove(object, entry));
    require_true_frame(functions_.back());
  }
  for (const targets::Protection& protection : dialect.protections) {
    const std::vector<std::uint8_t> padded =
        assemble(source, {std::string(protection.flag)}, dialect);
    for (const ProvedFunction& proved : std::span(functions_).subspan(first)) {
      const std::string symbol = proved.entry.symbol();
      const checker::Image plain = checker::image_of_symbol(object, symbol);
      if (!is_same_behind_pad(plain, checker::image_of_symbol(padded, symbol), protection,
                              proved.proof) &&
          !is_proved_behind_pad(plain, proved, padded, protection)) {
        throw NotProved(fmt::format("{} assembles to other bytes or constants under {}", symbol,
                                    protection.flag));
      }
    }
  }
}

}  // namespace fieldforge::emit
