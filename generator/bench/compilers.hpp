// The C compilers that are installed.
#pragma once

#include <string>
#include <vector>

namespace fieldforge::bench {

struct Compiler {
  std::string program;
  std::string label;  // "GCC 12"
};

// Throws BadInput if the program does not run.
Compiler identify_compiler(const std::string& program);

// Each version of GCC and of Clang on the PATH, once.
std::vector<Compiler> installed_compilers();

// The program that links for this machine.
std::string link_driver();

}  // namespace fieldforge::bench
