// Runs machine code for semantics_test.ml, in one block of memory that holds its data too.
#include <caml/mlvalues.h>
#include <cpuid.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

static unsigned char* block;

// The block's address, or 0 if this machine cannot run the instructions.
value native_block(value size) {
  unsigned a, b, c, d;
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_BMI2) || !(b & bit_ADX)) {
    return Val_long(0);
  }
  block = mmap(NULL, Long_val(size), PROT_READ | PROT_WRITE | PROT_EXEC,
               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return Val_long(block == MAP_FAILED ? 0 : (intptr_t)block);
}

value native_call(value image) {
  memcpy(block, Bytes_val(image), caml_string_length(image));
  ((void (*)(void))block)();
  memcpy(Bytes_val(image), block, caml_string_length(image));
  return Val_unit;
}
