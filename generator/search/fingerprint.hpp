// Short names for contracts and programs. Stored tunings hold them, so they must never change.
// A collision costs a refused proof, and nothing worse.
#pragma once

#include <string>
#include <vector>

#include "checker/spec/contract.hpp"

namespace fieldforge::search {

std::string fingerprint(const spec::Contract& contract);
std::string fingerprint(const std::vector<spec::Step>& steps);

}  // namespace fieldforge::search
