/* Multiplies in a shipped field and in one of our own, and checks the results. */
#include <fieldforge/m127.h>
#include <fieldforge/p256.h>
#include <stdio.h>
#include <string.h>

/* 2^128 * 2^128 = 2^224 - 2^192 - 2^96 + 1 (mod p). */
static int p256_is_right(void) {
  uint8_t bytes[32] = {[16] = 1};
  uint8_t expected[32] = {[0] = 1};
  uint64_t x[FF_P256_LIMBS];
  memset(expected + 12, 0xff, 16);
  expected[24] = 0xfe;

  ff_p256_decode(x, bytes);
  ff_p256_mul(x, x, x);
  ff_p256_encode(bytes, x);
  return memcmp(bytes, expected, sizeof bytes) == 0;
}

/* 2^64 * 2^64 = 2 (mod 2^127 - 1). */
static int m127_is_right(void) {
  uint8_t bytes[16] = {[8] = 1};
  const uint8_t expected[16] = {2};
  uint64_t x[FF_M127_LIMBS];

  ff_m127_decode(x, bytes);
  ff_m127_square(x, x);
  ff_m127_encode(bytes, x);
  return memcmp(bytes, expected, sizeof bytes) == 0;
}

int main(void) {
  const int right = p256_is_right() && m127_is_right();
  puts(right ? "right" : "WRONG");
  return !right;
}
