// What must hold of the parsers for any bytes. The seeded tests and libFuzzer share it.
#pragma once

#include <string>
#include <string_view>

namespace fieldforge::test {

// Each gives the property that the bytes break, or an empty string.
std::string fuzz_description(std::string_view bytes);
std::string fuzz_json(std::string_view bytes);

}  // namespace fieldforge::test
