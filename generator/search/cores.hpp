// The cores that searches may run on side by side.
#pragma once

#include <vector>

namespace fieldforge::search {

// One logical CPU of each physical core that this process may use. Two searches on one core would
// each slow the other's stopwatch, and unevenly.
std::vector<int> physical_cores();

// Best effort: an unpinned search is only noisier.
void pin_this_thread(int cpu);

}  // namespace fieldforge::search
