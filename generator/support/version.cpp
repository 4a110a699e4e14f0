#include "generator/support/version.hpp"

namespace fieldforge {

std::string_view version() { return FIELDFORGE_VERSION; }

}  // namespace fieldforge
