// Runs machine code for semantics_test.ml, in one block of memory that holds its data too.
#include <caml/mlvalues.h>
#include <cpuid.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

static unsigned char* block;
static sigjmp_buf attempt;
static volatile sig_atomic_t attempts_left;

// A hypervisor that emulates a store may, rarely, report a valid instruction as invalid. One that
// is invalid fails every time, and then the signal ends the test.
static void try_again(int number) {
  if (attempts_left-- > 0) siglongjmp(attempt, 1);
  signal(number, SIG_DFL);
}

// The code under test has no usable stack pointer.
static void catch_invalid_instructions(void) {
  static unsigned char room[1 << 16];
  const stack_t stack = {.ss_sp = room, .ss_size = sizeof room};
  const struct sigaction action = {.sa_handler = try_again, .sa_flags = SA_ONSTACK};
  sigaltstack(&stack, NULL);
  sigaction(SIGILL, &action, NULL);
}

// The block's address, or 0 if this machine cannot run the instructions.
value native_block(value size) {
  unsigned a, b, c, d;
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_BMI2) || !(b & bit_ADX)) {
    return Val_long(0);
  }
  catch_invalid_instructions();
  block = mmap(NULL, Long_val(size), PROT_READ | PROT_WRITE | PROT_EXEC,
               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return Val_long(block == MAP_FAILED ? 0 : (intptr_t)block);
}

value native_call(value image) {
  attempts_left = 3;
  sigsetjmp(attempt, 1);
  memcpy(block, Bytes_val(image), caml_string_length(image));
  ((void (*)(void))block)();
  memcpy(Bytes_val(image), block, caml_string_length(image));
  return Val_unit;
}
