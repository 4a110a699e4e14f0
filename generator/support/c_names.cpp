#include "generator/support/c_names.hpp"

#include <algorithm>
#include <cctype>
#include <string>

namespace fieldforge {

bool has_identifier_form(std::string_view name) {
  const auto is_allowed = [](unsigned char letter) {
    return letter < 0x80 && (std::isalnum(letter) != 0 || letter == '_');
  };
  return !name.empty() && (name[0] < '0' || name[0] > '9') &&
         std::all_of(name.begin(), name.end(), is_allowed);
}

bool is_reserved_word(std::string_view name) {
  constexpr std::string_view kReservedWords =
      " alignas alignof and asm auto bitand bitor bool break case catch char class compl concept "
      "const constexpr continue decltype default delete do double else enum explicit export extern "
      "false float for friend goto if inline int linux long mutable namespace new noexcept not "
      "nullptr operator or private protected public register requires restrict return short signed "
      "sizeof static struct switch template this throw true try typedef typeid typename typeof "
      "uint8_t uint16_t uint32_t uint64_t union unix unsigned using virtual void volatile while "
      "xor ";
  return kReservedWords.find(" " + std::string(name) + " ") != std::string_view::npos;
}

}  // namespace fieldforge
