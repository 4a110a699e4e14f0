// Names that users give, and that stand in generated C as they are.
#pragma once

#include <string_view>

namespace fieldforge {

// ASCII letters, digits and _, with no digit first.
bool has_identifier_form(std::string_view name);

// By C, by C++, or by a macro or a type that a generated header meets.
bool is_reserved_word(std::string_view name);

}  // namespace fieldforge
