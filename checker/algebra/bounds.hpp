// Bounds on forms whose value is an integer. Each is the range, term by term, of the form plus some
// multiples of equations, and so is true however well or badly the multiples were chosen.
#pragma once

#include "checker/algebra/system.hpp"

namespace fieldforge::checker {

// A range for x. Effort goes only into narrowing the range of x / 2^bits, rounded down.
Interval bounds(const System& system, const Linear& x, unsigned bits);

// True only if x <= limit.
bool at_most(const System& system, const Linear& x, const mpz_class& limit);

// An upper bound, by linear programming over the system's facts. The form must be expanded.
mpz_class maximum_under_facts(const System& system, const Linear& expanded);

}  // namespace fieldforge::checker
