#include "checker/machine/image.hpp"

#include <algorithm>

namespace fieldforge::checker {

std::vector<std::uint64_t> Section::relocated(std::uint64_t offset, unsigned count) const {
  std::vector<std::uint64_t> found;
  const std::uint64_t from = offset - std::min<std::uint64_t>(offset, Relocation::kWidest);
  for (auto entry = relocations.lower_bound(from);
       entry != relocations.end() && entry->first < offset + count; ++entry) {
    if (entry->first + entry->second.bytes > offset) found.push_back(entry->first);
  }
  return found;
}

Location Image::resolve(Location location) const {
  const std::optional<std::uint64_t> base = sections[location.section].address;
  for (std::size_t i = 0; base && i < sections.size(); ++i) {
    const std::uint64_t offset = *base + location.offset - sections[i].address.value_or(0);
    if (offset < sections[i].bytes.size()) return {i, offset};
  }
  return location;
}

Image image_of_code(std::span<const std::uint8_t> code) {
  Image image;
  image.sections.resize(1);
  image.sections[0].bytes = code;
  image.sections[0].executable = true;
  return image;
}

}  // namespace fieldforge::checker
