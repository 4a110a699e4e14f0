// Integers as people write them: exact expressions, and digits pasted from a standard.
#pragma once

#include <gmpxx.h>

#include <stdexcept>
#include <string_view>

namespace fieldforge::description {

// The message gives the cause, and leaves the place to the caller.
class BadExpression : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

mpz_class evaluate(std::string_view text);

}  // namespace fieldforge::description
