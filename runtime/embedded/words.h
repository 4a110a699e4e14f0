/* Arithmetic on words and double words, without branches. */
#ifndef FIELDFORGE_WORDS_H
#define FIELDFORGE_WORDS_H

#include <stdint.h>

#if defined(__GNUC__)
#define FF_INLINE static inline __attribute__((always_inline, unused))
#else
#define FF_INLINE static inline
#endif

/* Hides what is known of a value, so that a compiler cannot turn a mask back into a branch. */
FF_INLINE uint64_t ff_opaque(uint64_t x) {
#if defined(__GNUC__)
  __asm__("" : "+r"(x));
  return x;
#else
  volatile uint64_t hidden = x;
  return hidden;
#endif
}

FF_INLINE uint64_t ff_nonzero_bit(uint64_t x) { return ff_opaque((x | (0 - x)) >> 63); }

FF_INLINE uint64_t ff_mask_of(uint64_t bit) { return ff_opaque(0 - bit); }

/* x under a mask of zeros, y under a mask of ones. */
FF_INLINE uint64_t ff_choose(uint64_t x, uint64_t y, uint64_t mask) { return x ^ ((x ^ y) & mask); }

FF_INLINE uint64_t ff_signed_shift(uint64_t x, int count) {
  return (uint64_t)((int64_t)x >> count);
}

#if defined(__SIZEOF_INT128__)

__extension__ typedef unsigned __int128 ff_wide;

FF_INLINE ff_wide ff_join(uint64_t low, uint64_t high) { return (ff_wide)high << 64 | low; }
FF_INLINE uint64_t ff_low(ff_wide x) { return (uint64_t)x; }
FF_INLINE uint64_t ff_high(ff_wide x) { return (uint64_t)(x >> 64); }
FF_INLINE ff_wide ff_product(uint64_t x, uint64_t y) { return (ff_wide)x * y; }
FF_INLINE ff_wide ff_plus(ff_wide x, ff_wide y) { return x + y; }
FF_INLINE ff_wide ff_minus(ff_wide x, ff_wide y) { return x - y; }
FF_INLINE ff_wide ff_shift(ff_wide x, int count) { return x >> count; }

#else

typedef struct {
  uint64_t low, high;
} ff_wide;

FF_INLINE ff_wide ff_join(uint64_t low, uint64_t high) {
  ff_wide x;
  x.low = low;
  x.high = high;
  return x;
}

FF_INLINE uint64_t ff_low(ff_wide x) { return x.low; }
FF_INLINE uint64_t ff_high(ff_wide x) { return x.high; }

/* Inlining is left to the compiler: hundreds of copies of this would only fill the cache. */
#if defined(__GNUC__)
__attribute__((unused))
#endif
static ff_wide
ff_product(uint64_t x, uint64_t y) {
  const uint64_t x0 = (uint32_t)x, x1 = x >> 32, y0 = (uint32_t)y, y1 = y >> 32;
  /* A product of halves plus two halves is at most 2^64 - 1, so none of these sums wraps. */
  const uint64_t bottom = x0 * y0;
  const uint64_t left = x1 * y0 + (bottom >> 32);
  const uint64_t middle = x0 * y1 + (uint32_t)left;
  return ff_join(middle << 32 | (uint32_t)bottom, x1 * y1 + (left >> 32) + (middle >> 32));
}

/* Carries come from top bits, because compilers may branch to compare two-register numbers. */
FF_INLINE ff_wide ff_plus(ff_wide x, ff_wide y) {
  const uint64_t low = x.low + y.low;
  return ff_join(low, x.high + y.high + (((x.low & y.low) | ((x.low | y.low) & ~low)) >> 63));
}

FF_INLINE ff_wide ff_minus(ff_wide x, ff_wide y) {
  const uint64_t low = x.low - y.low;
  return ff_join(low, x.high - y.high - (((~x.low & y.low) | ((~x.low | y.low) & low)) >> 63));
}

/* For 0 < count < 64. */
FF_INLINE ff_wide ff_shift(ff_wide x, int count) {
  return ff_join(x.low >> count | x.high << (64 - count), x.high >> count);
}

#endif

typedef unsigned char ff_bit;

/* x + y + carry and x - y - borrow. On x86-64 only the built-ins give chains of adc and sbb. */
#if defined(__GNUC__) && defined(__x86_64__) && defined(__SIZEOF_INT128__) && \
    (__GNUC__ >= 8 || __clang_major__ >= 11)

FF_INLINE uint64_t ff_sum(uint64_t x, uint64_t y, ff_bit carry, ff_bit* carry_out) {
  unsigned long long sum;
  *carry_out = __builtin_ia32_addcarryx_u64(carry, x, y, &sum);
  return sum;
}

FF_INLINE uint64_t ff_difference(uint64_t x, uint64_t y, ff_bit borrow, ff_bit* borrow_out) {
  unsigned long long difference;
#if defined(__clang__)
  *borrow_out = __builtin_ia32_subborrow_u64(borrow, x, y, &difference);
#else
  *borrow_out = __builtin_ia32_sbb_u64(borrow, x, y, &difference);
#endif
  return difference;
}

#else

FF_INLINE uint64_t ff_sum(uint64_t x, uint64_t y, ff_bit carry, ff_bit* carry_out) {
  const ff_wide sum = ff_plus(ff_plus(ff_join(x, 0), ff_join(y, 0)), ff_join(carry, 0));
  *carry_out = (ff_bit)ff_high(sum);
  return ff_low(sum);
}

FF_INLINE uint64_t ff_difference(uint64_t x, uint64_t y, ff_bit borrow, ff_bit* borrow_out) {
  const ff_wide difference = ff_minus(ff_minus(ff_join(x, 0), ff_join(y, 0)), ff_join(borrow, 0));
  *borrow_out = (ff_bit)(ff_high(difference) & 1);
  return ff_low(difference);
}

#endif
#endif
