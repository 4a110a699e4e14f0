// The CPU that the generator runs on.
#pragma once

#include <string>

namespace fieldforge::x86 {

// Whether generated code can run here: x86-64 with BMI2 and ADX.
bool host_runs_generated_code();

// Vendor, family and model, fit for a file name: "amd-26-2".
std::string host_model();

// The brand string, for people.
std::string host_brand();

}  // namespace fieldforge::x86
