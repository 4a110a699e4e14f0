// Whole files in and out. Every failure is a BadInput that names the file and the cause.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace fieldforge {

std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

// Readers see the old content or the new, never a part. An unchanged file is left untouched.
void write_file_atomically(const std::filesystem::path& path, std::string_view content);

}  // namespace fieldforge
