/* Watches the secrets of a curve's functions. Compile it with CURVE as the prefix, CURVE_BYTES, and
 * for a Weierstrass curve SCALAR_BYTES.
 *
 * usage: curve_secrets timing|residue adx|portable [leak]
 *   timing   for valgrind, which reports any branch or address that depends on a scalar or a point
 *   residue  prints how many bytes of the dead stack depend on the scalar
 *   leak     leaks on purpose, to show that the watch can fail */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <valgrind/memcheck.h>

#define JOIN(a, b) a##b
#define NAMED(prefix, suffix) JOIN(prefix, suffix)

/* The dispatcher's variable, which the test makes global: valgrind's CPUID hides ADX. */
extern int NAMED(CURVE, _cpu_answer);
int NAMED(CURVE, _public_key)(uint8_t*, const uint8_t*);

#ifdef SCALAR_BYTES
int NAMED(CURVE, _ecdh)(uint8_t*, const uint8_t*, const uint8_t*, size_t);
int NAMED(CURVE, _scalar_mul)(uint8_t*, const uint8_t*, const uint8_t*, size_t);
int NAMED(CURVE, _compress)(uint8_t*, const uint8_t*, size_t);
enum { point_bytes = 1 + 2 * CURVE_BYTES, ways = 3 };
#else
int CURVE(uint8_t*, const uint8_t*, const uint8_t*);
enum { SCALAR_BYTES = CURVE_BYTES, point_bytes = CURVE_BYTES, ways = 2 };
#endif

enum { depth = 1 << 18 };

static uint8_t scalar[SCALAR_BYTES], point[point_bytes], compressed[point_bytes], out[point_bytes];
static uint8_t seen[depth], seen_before[depth];
static volatile int leaks, turn;
static int succeeded;

static __attribute__((noinline)) void leak(void) {
  volatile uint8_t copy[64];
  for (int i = 0; i < 64; ++i) copy[i] = scalar[1];
  if (copy[0] == 0) puts("zero");
}

static __attribute__((noinline)) void multiply(int way) {
  if (way == 0) succeeded = NAMED(CURVE, _public_key)(out, scalar);
#ifdef SCALAR_BYTES
  if (way == 1) succeeded = NAMED(CURVE, _ecdh)(out, scalar, point, point_bytes);
  if (way == 2) succeeded = NAMED(CURVE, _scalar_mul)(out, scalar, compressed, 1 + CURVE_BYTES);
#else
  if (way == 1) succeeded = CURVE(out, scalar, point);
#endif
  if (leaks) leak();
}

static __attribute__((noinline)) void read_and_clear_stack(void) {
  uint8_t area[depth];
  __asm__ volatile("" : "=m"(area));
  memcpy(seen_before, seen, depth);
  memcpy(seen, area, depth);
  memset(area, 0, depth);
  __asm__ volatile("" : : "m"(area));
}

/* No register of the caller may differ between the two scalars, since callees save those. */
static __attribute__((noinline)) void take_turn(int way) {
  for (int i = 1; i < SCALAR_BYTES; ++i) scalar[i] = (uint8_t)(scalar[i] * 5 + i);
  read_and_clear_stack();
  memcpy(seen, seen_before, depth);
  multiply(way);
  read_and_clear_stack();
}

int main(int argc, char** argv) {
  int residue = 0;
  NAMED(CURVE, _cpu_answer) = strcmp(argv[2], "adx") == 0 ? 1 : -1;
  take_turn(0);
  memcpy(point, out, point_bytes);
#ifdef SCALAR_BYTES
  NAMED(CURVE, _compress)(compressed, point, point_bytes);
#endif
  leaks = argc > 3;
  for (int way = 0; way < ways; ++way) {
    if (strcmp(argv[1], "timing") == 0) {
      VALGRIND_MAKE_MEM_UNDEFINED(scalar, sizeof scalar);
      VALGRIND_MAKE_MEM_UNDEFINED(point, sizeof point);
      VALGRIND_MAKE_MEM_UNDEFINED(compressed, sizeof compressed);
      multiply(way);
      VALGRIND_MAKE_MEM_DEFINED(&succeeded, sizeof succeeded);
    } else {
      for (turn = 0; turn < 3; ++turn) take_turn(way);
      for (int i = 0; i < depth; ++i) residue += seen[i] != seen_before[i];
    }
    if (!succeeded) return 1;
  }
  printf("%d\n", residue);
  return 0;
}
