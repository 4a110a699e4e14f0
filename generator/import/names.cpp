#include "generator/import/names.hpp"

#include <algorithm>
#include <cctype>

#include "generator/support/error.hpp"
#include "generator/support/suggest.hpp"

namespace fieldforge::import {
namespace {

constexpr std::size_t kLongestName = 128;
constexpr std::string_view kReservedWords =
    " and asm auto bool break case catch char class const continue default delete do double else "
    "enum explicit export extern false float for friend goto if inline int long mutable namespace "
    "new not operator or private protected public register restrict return short signed sizeof "
    "static struct switch template this throw true try typedef typename union unsigned using "
    "virtual void volatile while xor uint8_t uint16_t uint32_t uint64_t ";

}  // namespace

bool is_c_identifier(std::string_view name) {
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  return !name.empty() && name.size() <= kLongestName && (name[0] < '0' || name[0] > '9') &&
         std::all_of(name.begin(), name.end(), is_allowed) &&
         kReservedWords.find(" " + std::string(name) + " ") == std::string_view::npos;
}

std::vector<std::size_t> choose_functions(const std::vector<std::string>& defined,
                                          const std::vector<std::string>& wanted,
                                          const std::string& file) {
  if (defined.empty()) throw BadInput(file + ": defines no function");
  std::vector<std::size_t> indices;
  for (const std::string& name : wanted.empty() ? defined : wanted) {
    const auto first = std::find(defined.begin(), defined.end(), name);
    if (first == defined.end())
      throw BadInput(file + ": " + unknown_name("function", name, defined));
    if (std::find(first + 1, defined.end(), name) != defined.end()) {
      throw BadInput(file + ": defines " + in_quotes(name) + " twice");
    }
    const auto index = static_cast<std::size_t>(first - defined.begin());
    if (std::find(indices.begin(), indices.end(), index) == indices.end()) indices.push_back(index);
  }
  return indices;
}

}  // namespace fieldforge::import
