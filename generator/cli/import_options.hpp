// The options of `generate` and `check` that concern imported functions.
#pragma once

#include "generator/cli/command.hpp"
#include "generator/import/options.hpp"

namespace fieldforge::cli {

void declare_import_options(Command& command, import::Options& options);

}  // namespace fieldforge::cli
