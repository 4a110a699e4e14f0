// Where the running command and its data are.
#pragma once

#include <filesystem>
#include <optional>

namespace fieldforge {

// The running executable, by a name that stays valid even if the file is replaced.
inline constexpr const char* kOwnExecutable = "/proc/self/exe";

// Found from the executable, in a build folder or under a prefix, so that either can be moved.
std::optional<std::filesystem::path> shipped_tunings();

// $XDG_CACHE_HOME/fieldforge, or ~/.cache/fieldforge. It need not exist.
std::optional<std::filesystem::path> user_cache_folder();

}  // namespace fieldforge
