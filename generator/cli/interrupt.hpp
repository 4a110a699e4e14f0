// Ctrl-C as a request to finish with the best so far.
#pragma once

#include <atomic>

namespace fieldforge::cli {

// From now on SIGINT, SIGTERM and SIGHUP set the flag. Another, two seconds later, ends the
// program at once.
void catch_interrupts();
const std::atomic<bool>& interrupt_flag();

// Ends the program by the signal that was caught, so that a calling shell stops too.
void pass_on_interrupt();

}  // namespace fieldforge::cli
