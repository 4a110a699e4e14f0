// The bytes of a claim. The theorem knows no linker, so this does its work.
#include <algorithm>
#include <map>
#include <set>

#include "checker/object/bytes.hpp"
#include "generator/emit/proofs/claim.hpp"

namespace fieldforge::emit {
namespace {

constexpr std::size_t kLongestCode = std::size_t{1} << 20;  // that a request can hold
constexpr unsigned kWordBytes = 8, kDistanceBytes = 4, kLongestImmediate = 4, kVectorBytes = 64;
// How far behind the last place that the code names it may still read.
constexpr std::uint64_t kReach = 128;
// So far that a distance within the code's own section, which has no relocation, leads to none.
constexpr std::size_t kConstantsAt = std::size_t{1} << 30;

// The place that a 32-bit distance leads to from its own end, if one starts at this offset, and if
// the place is among read-only words. It lies just before them if an immediate follows the
// distance.
std::optional<checker::Location> constant_named_at(const checker::Image& image,
                                                   std::uint64_t offset) {
  const checker::Section& code = image.sections.at(image.entry.section);
  if (image.instruction_set != checker::InstructionSet::X86_64 || code.refusal ||
      code.relocated(offset, kDistanceBytes) != std::vector{offset}) {
    return std::nullopt;
  }
  const auto& [bytes, target, cause, is_through_got] = code.relocations.at(offset);
  if (bytes != kDistanceBytes || !target || is_through_got) return std::nullopt;
  const checker::Section& data = image.sections.at(target->section);
  const std::uint64_t place = target->offset + kDistanceBytes;
  if (data.executable || data.refusal || data.alignment % kWordBytes != 0 ||
      place + kLongestImmediate >= data.bytes.size() + kLongestImmediate) {
    return std::nullopt;
  }
  return checker::Location{target->section, place};
}

// `places` gives, for the offset of each distance in the code, where it leads in `data`.
void link_constants(LinkedCode& code, const checker::Section& data,
                    const std::map<std::size_t, std::uint64_t>& places) {
  std::uint64_t first = data.bytes.size(), last = 0;
  for (const auto& [offset, place] : places) {
    const std::uint64_t inside = place < data.bytes.size() ? place : 0;
    first = std::min(first, inside - inside % kVectorBytes);
    last = std::max(last, inside);
  }
  for (std::uint64_t at = first;
       at < std::min(last + kReach, first + kLongestCode) && !data.doubt_as_data(at, kWordBytes);
       at += kWordBytes) {
    code.constants.push_back(checker::object::little_endian(data.bytes, at, kWordBytes));
  }
  code.constants_at = kConstantsAt;
  for (const auto& [offset, place] : places) {
    const std::uint64_t distance = code.constants_at + (place - first) - (offset + kDistanceBytes);
    for (unsigned i = 0; i < kDistanceBytes; ++i)
      code.bytes[offset + i] = static_cast<std::uint8_t>(distance >> (8 * i));
  }
}

}  // namespace

LinkedCode linked_code(const checker::Image& image, std::size_t longest) {
  const checker::Section& section = image.sections.at(image.entry.section);
  LinkedCode code{image.instruction_set, {}};
  std::optional<std::size_t> data;
  std::map<std::size_t, std::uint64_t> places;
  while (code.bytes.size() < std::min(longest, kLongestCode - kDistanceBytes)) {
    const std::uint64_t offset = image.entry.offset + code.bytes.size();
    if (!section.doubt(offset, 1)) {
      code.bytes.push_back(section.bytes[offset]);
      continue;
    }
    const std::optional<checker::Location> constant = constant_named_at(image, offset);
    if (!constant || constant->section != data.value_or(constant->section)) break;
    data = constant->section;
    places[code.bytes.size()] = constant->offset;
    code.bytes.resize(code.bytes.size() + kDistanceBytes);
  }
  if (data) link_constants(code, image.sections[*data], places);
  return code;
}

std::vector<LinkedCode> linked_code(std::span<const std::uint8_t> object,
                                    std::span<const std::string> symbols) {
  std::vector<checker::Image> images;
  std::set<std::uint64_t> starts;
  for (const std::string& symbol : symbols)
    starts.insert(images.emplace_back(checker::image_of_symbol(object, symbol)).entry.offset);
  std::vector<LinkedCode> codes;
  for (const checker::Image& image : images) {
    const auto next = starts.upper_bound(image.entry.offset);
    codes.push_back(
        linked_code(image, next == starts.end() ? kLongestCode : *next - image.entry.offset));
  }
  return codes;
}

}  // namespace fieldforge::emit
