// Code from any kind of file, linked into a shared object from which it can be called.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fieldforge::bench {

class Module {
 public:
  // `file` is an object, an archive, a shared object, or assembly for GNU as or NASM; with a
  // compiler, it is C. `flags` go to the assembler or the compiler.
  explicit Module(std::filesystem::path file, std::vector<std::string> flags = {},
                  std::string compiler = {});

  // Both come before `build`. A setup function takes no arguments, and runs before any other.
  void require(const std::string& symbol);
  void require_setup(const std::string& symbol);

  // Writes files whose names start with `stem`. Throws BadInput.
  void build(const std::filesystem::path& stem);

  // Runs the file's constructors and setup functions, so call it only in isolation.
  [[nodiscard]] const void* load(const std::string& symbol) const;

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }

 private:
  [[nodiscard]] bool is_shared() const;
  [[nodiscard]] std::filesystem::path linkable(const std::filesystem::path& stem) const;
  [[nodiscard]] const void* find(const std::string& symbol) const;

  std::filesystem::path file_;
  std::vector<std::string> flags_;
  std::string compiler_;
  std::vector<std::string> symbols_;
  std::vector<std::string> setups_;
  std::filesystem::path shared_object_;
  mutable void* handle_ = nullptr;
};

}  // namespace fieldforge::bench
