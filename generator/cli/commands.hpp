// The subcommands, each defined in a file of its own.
#pragma once

#include <vector>

#include "generator/cli/command.hpp"

namespace fieldforge::cli {

Command generate_command();
Command describe_command();
Command check_command();
Command bench_command();
Command report_command();
Command completion_command();
Command manual_command();

inline std::vector<Command> all_commands() {
  std::vector<Command> commands;
  commands.push_back(generate_command());
  commands.push_back(describe_command());

  commands.push_back(check_command());

  commands.push_back(bench_command());
  commands.push_back(report_command());

  commands.push_back(completion_command());
  commands.push_back(manual_command());
  return commands;
}

}  // namespace fieldforge::cli
