#include "generator/support/installation.hpp"

#include <cstdlib>

namespace fieldforge {

std::optional<std::filesystem::path> shipped_tunings() {
  std::error_code error;
  const auto home = std::filesystem::read_symlink(kOwnExecutable, error).parent_path();
  if (error) return std::nullopt;
  for (const char* way : {"shipped-tunings", FIELDFORGE_DATA_FROM_BIN "/curves/tunings"}) {
    if (std::filesystem::is_directory(home / way, error)) return home / way;
  }
  return std::nullopt;
}

std::optional<std::filesystem::path> user_cache_folder() {
  for (const auto& [variable, below] :
       {std::pair{"XDG_CACHE_HOME", "fieldforge"}, std::pair{"HOME", ".cache/fieldforge"}}) {
    const char* value = std::getenv(variable);
    if (value != nullptr && value[0] == '/') return std::filesystem::path(value) / below;
  }
  return std::nullopt;
}

}  // namespace fieldforge
