#include "generator/search/cores.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <fstream>
#include <set>
#include <string>

namespace fieldforge::search {

std::vector<int> physical_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return {};
  std::vector<int> cores;
  std::set<std::string> sibling_lists;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &allowed)) continue;
    std::string siblings;
    std::ifstream(
        fmt::format("/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list", cpu)) >>
        siblings;
    if (siblings.empty() || sibling_lists.insert(siblings).second) cores.push_back(cpu);
  }
  return cores;
}

void pin_this_thread(int cpu) {
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(cpu, &only);
  sched_setaffinity(0, sizeof only, &only);
}

}  // namespace fieldforge::search
