// The version of Fieldforge.
#pragma once

#include <string_view>

namespace fieldforge {

std::string_view version();

}  // namespace fieldforge
