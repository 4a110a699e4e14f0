#include "checker/machine/memory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/machine/fault.hpp"

namespace fieldforge::checker {
namespace {

Fault bad_address(const Datum& address) {
  if (address.kind == Datum::Kind::Word || address.kind == Datum::Kind::Undefined) {
    return {Property::ConstantTime,
            "the address is not a fixed distance from an argument, the stack or a constant"};
  }
  if (address.kind == Datum::Kind::Unexplained) {
    return {
        Property::MemorySafety,
        fmt::format("the address comes from argument {}, which the contract lacks; if it "
                    "points to a constant such as p, say so with 'arguments' in the key 'check'",
                    address.id + 1)};
  }
  return {Property::MemorySafety, "the address is not one that the function may use"};
}

}  // namespace

std::vector<Bytes> Memory::parameters(std::size_t registers) {
  std::vector<spec::Parameter> all = interface_.parameters;
  for (std::size_t i = 0; interface_.parameters.empty() && i < contract_.parameters().size(); ++i)
    all.push_back({i});
  std::vector<Bytes> passed;
  for (std::uint32_t i = 0; i < std::max(all.size(), registers); ++i) {
    if (i >= all.size()) {
      passed.push_back(bytes_of({Datum::Kind::Unexplained, i}));
    } else if (const std::optional<std::size_t> argument = all[i].argument) {
      passed.push_back(arrays.passed(static_cast<std::uint32_t>(*argument)));
    } else {
      passed.push_back(bytes_of(all[i].is_pointer ? Datum{Datum::Kind::Constants, i}
                                                  : trace.constant(all[i].words.at(0))));
    }
  }
  return passed;
}

void Memory::check_alignment(const Datum& address, unsigned alignment) const {
  if (alignment == 1) return;
  const bool on_stack = address.kind == Datum::Kind::Stack && stack.is_aligned(address, alignment);
  const bool in_file = address.kind == Datum::Kind::Section &&
                       image_.sections[address.id].alignment % alignment == 0 &&
                       address.offset % alignment == 0;
  const bool in_array = address.kind == Datum::Kind::Argument &&
                        contract_.alignment % alignment == 0 && address.offset % alignment == 0;
  if (!on_stack && !in_file && !in_array) {
    throw Fault{Property::MemorySafety,
                fmt::format("the address may not be aligned to {} bytes", alignment)};
  }
}

bool Memory::is_inside_or_at_end(const Datum& address) const {
  switch (address.kind) {
    case Datum::Kind::Argument: return address.offset <= arrays.bytes_of_argument(address.id);
    case Datum::Kind::Constants:
      return address.offset <= 8 * interface_.parameters.at(address.id).words.size();
    case Datum::Kind::Stack: return stack.is_own(address);
    default: return false;
  }
}

// As in C, no array wraps around the end of memory, nor does the address just after it.
WordAndOverflow Memory::subtract(const Datum& x, const Datum& y, const Datum& borrow) {
  WordAndOverflow result = trace.subtract(x, y, borrow);
  const std::optional<std::uint64_t> distance = trace.constant_in(result.word);
  if (distance && is_inside_or_at_end(x) && is_inside_or_at_end(y))
    result.overflow = trace.constant(*distance >> 63);
  return result;
}

Bytes Memory::constant_bytes(std::span<const std::uint8_t> numbers) {
  Bytes bytes;
  for (std::size_t start = 0; start < numbers.size(); start += 8) {
    const auto size = static_cast<unsigned>(std::min<std::size_t>(8, numbers.size() - start));
    std::uint64_t word = 0;
    for (unsigned i = size; i-- > 0;) word = word << 8 | numbers[start + i];
    const Datum constant = trace.constant(word);
    for (unsigned i = 0; i < size; ++i) bytes.push_back({constant, i});
  }
  return bytes;
}

Bytes Memory::load_stated(const std::vector<std::uint64_t>& words, std::uint64_t offset,
                          unsigned count, const std::string& name) {
  const std::size_t size = 8 * words.size();
  if (offset > size || count > size - offset) {
    throw Fault{Property::MemorySafety,
                fmt::format("{} bytes at offset {} of {} are outside its {} bytes", count,
                            static_cast<std::int64_t>(offset), name, size)};
  }
  std::vector<std::uint8_t> numbers;
  for (std::uint64_t at = offset; at < offset + count; ++at)
    numbers.push_back(static_cast<std::uint8_t>(words[at / 8] >> 8 * (at % 8)));
  return constant_bytes(numbers);
}

Bytes Memory::load_from_file(const Datum& address, unsigned count, unsigned alignment) {
  const Location place = image_.resolve({address.id, address.offset});
  const Section& section = image_.sections[place.section];
  const std::optional<std::string> doubt = section.doubt_as_data(place.offset, count);
  const auto stated = interface_.symbols.find(section.symbol);
  const bool is_elsewhere = !section.symbol.empty();
  if (!doubt || (is_elsewhere && stated != interface_.symbols.end())) {
    Bytes bytes = doubt ? load_stated(stated->second, place.offset, count, section.name)
                        : constant_bytes(section.bytes.subspan(place.offset, count));
    check_alignment(address, alignment);
    return bytes;
  }
  Fault objection{Property::MemorySafety,
                  "the address is not that of a constant in this file: " + *doubt};
  if (is_elsewhere) {
    objection = {
        Property::Modelled,
        *doubt + "; if it is a constant such as p, say so with 'symbols' in the key 'check'"};
  }
  // No load of so few bytes faults for its alignment.
  const std::optional<Location> global =
      count <= 8 ? image_.variable_at(place, count) : std::nullopt;
  if (!global) throw Fault(objection);
  const std::string name = fmt::format("{} bytes at offset {} of {}", count, global->offset,
                                       image_.sections[global->section].name);
  return bytes_of(path.read_global(trace, {{*global, count}, name, objection}), count);
}

Bytes Memory::load(const Datum& address, unsigned count, unsigned alignment) {
  Bytes bytes;
  if (address.kind == Datum::Kind::Argument) {
    bytes = arrays.read(address.id, address.offset, count);
  } else if (address.kind == Datum::Kind::Stack) {
    bytes = stack.load(address, count);
  } else if (address.kind == Datum::Kind::Section) {
    return load_from_file(address, count, alignment);
  } else if (address.kind == Datum::Kind::Constants) {
    bytes = load_stated(interface_.parameters.at(address.id).words, address.offset, count,
                        fmt::format("argument {}", address.id + 1));
  } else {
    throw bad_address(address);
  }
  check_alignment(address, alignment);
  return bytes;
}

void Memory::store(const Datum& address, const Bytes& bytes, unsigned alignment) {
  if (address.kind == Datum::Kind::Argument) {
    arrays.write(address.id, address.offset, bytes);
  } else if (address.kind == Datum::Kind::Stack) {
    stack.store(address, bytes);
  } else if (address.kind == Datum::Kind::Constants) {
    throw Fault{
        Property::MemorySafety,
        fmt::format("argument {} points to constants, which may not be written", address.id + 1)};
  } else {
    throw bad_address(address);
  }
  check_alignment(address, alignment);
}

}  // namespace fieldforge::checker
