// Runs other people's code in a child process, so that a crash or a hang is only a result.
#pragma once

#include <functional>
#include <string>

namespace fieldforge::bench {

struct Isolated {
  std::string answer;
  std::string failure;  // such as "crashes (Segmentation fault)"; empty if `work` returned
};

// An exception in `work` comes back as a BadInput. What it prints goes to standard error.
Isolated run_isolated(const std::function<std::string()>& work, unsigned most_seconds);

}  // namespace fieldforge::bench
