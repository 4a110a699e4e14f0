#include "generator/cli/interrupt.hpp"

#include <csignal>
#include <cstdio>
#include <ctime>

namespace fieldforge::cli {
namespace {

std::atomic<bool> interrupted;
std::atomic<int> caught_signal;
std::atomic<std::time_t> caught_at;

void die_by(int number) {
  std::signal(number, SIG_DFL);
  std::raise(number);
}

// timeout(1) and build tools send one request twice: to the process and to its group.
void on_interrupt(int number) {
  const std::time_t now = std::time(nullptr);
  if (!interrupted) {
    caught_at = now;
    caught_signal = number;
    interrupted = true;
  } else if (now > caught_at + 1) {
    die_by(number);
  }
}

}  // namespace

const std::atomic<bool>& interrupt_flag() { return interrupted; }

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before {};
    sigaction(number, &action, &before);
    if (number == SIGHUP && before.sa_handler == SIG_IGN)
      sigaction(number, &before, nullptr);  // nohup
  }
}

void pass_on_interrupt() {
  if (!interrupted) return;
  std::fflush(nullptr);
  die_by(caught_signal);
}

}  // namespace fieldforge::cli
