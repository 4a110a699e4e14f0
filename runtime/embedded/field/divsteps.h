/* Bernstein and Yang's division steps, with delta starting at 1/2. Numbers are arrays of digits,
 * all but the last of them in [0, 2^FF_DIGIT_WIDTH); the last one carries the sign. */
#ifndef FIELDFORGE_DIVSTEPS_H
#define FIELDFORGE_DIVSTEPS_H

#if defined(__SIZEOF_INT128__)
#define FF_DIGIT_WIDTH 60
__extension__ typedef __int128 ff_digit_product;
#else
#define FF_DIGIT_WIDTH 20
typedef int64_t ff_digit_product;
#endif
#define FF_DIGIT_MASK ((INT64_C(1) << FF_DIGIT_WIDTH) - 1)
#define FF_DIGITS_FOR(bits) (((bits) + FF_DIGIT_WIDTH - 1) / FF_DIGIT_WIDTH)

/* n steps take (f, g) to (u f + v g, q f + r g) / 2^n, with |u| + |v| and |q| + |r| at most 2^n. */
typedef struct {
  int64_t u, v, q, r;
} ff_transition;

FF_INLINE int64_t ff_sign_mask(int64_t x) { return (int64_t)ff_opaque((uint64_t)(x >> 63)); }

/* Splits f + 2^20 u + 2^42 v, for a signed f of 20 bits. */
FF_INLINE void ff_unpack_row(uint64_t row, int64_t* u, int64_t* v) {
  *v = (int64_t)(row + (UINT64_C(1) << 41)) >> 42;
  *u = (int64_t)((row + (UINT64_C(1) << 19)) << 22) >> 42;
}

/* Twenty steps depend on twenty bits, so each row of the matrix shares one word with its f or g.
 * The rows are independent, so the sum of two stays below 2^63. `zeta` is -(delta + 1/2). */
FF_INLINE ff_transition ff_twenty_steps(uint64_t* zeta, uint64_t f, uint64_t g) {
  ff_transition t;
  uint64_t odd = ff_opaque(ff_signed_shift(g << 63, 63));
  f = ff_signed_shift(f << 44, 44) + (UINT64_C(1) << 40);
  g = ff_signed_shift(g << 44, 44) + (UINT64_C(1) << 62);
#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 8)
#pragma GCC unroll 5
#endif
  for (int i = 0; i < 20; ++i) {
    const uint64_t positive = ff_opaque(ff_signed_shift(*zeta, 63));
    const uint64_t swap = positive & odd;
    const uint64_t sum = (g - swap) + ((f ^ positive) & odd);
    f = ff_choose(f, g, swap);
    *zeta = (*zeta ^ swap) - 1;
    odd = ff_opaque(ff_signed_shift(sum << 62, 63));
    g = ff_signed_shift(sum, 1);
  }
  ff_unpack_row(f, &t.u, &t.v);
  ff_unpack_row(g, &t.q, &t.r);
  return t;
}

/* FF_DIGIT_WIDTH steps, from the lowest digits. */
FF_INLINE ff_transition ff_digit_of_steps(uint64_t* zeta, uint64_t f, uint64_t g) {
  ff_transition all = {1, 0, 0, 1};
  for (int done = 0; done < FF_DIGIT_WIDTH; done += 20) {
    const ff_transition t = ff_twenty_steps(zeta, f, g), before = all;
    const uint64_t next_f = ((uint64_t)t.u * f + (uint64_t)t.v * g) >> 20;
    g = ((uint64_t)t.q * f + (uint64_t)t.r * g) >> 20;
    f = next_f;
    all.u = t.u * before.u + t.v * before.q;
    all.v = t.u * before.v + t.v * before.r;
    all.q = t.q * before.u + t.r * before.q;
    all.r = t.q * before.v + t.r * before.r;
  }
  return all;
}

/* (x, y) = (u x + v y + x_times p, q x + r y + y_times p) / 2^FF_DIGIT_WIDTH, which is exact. */
FF_INLINE void ff_apply_transition(int digits, ff_transition t, int64_t* x, int64_t* y,
                                   const int64_t* p, int64_t x_times, int64_t y_times) {
  ff_digit_product next_x = 0, next_y = 0;
  for (int i = 0; i < digits; ++i) {
    next_x += (ff_digit_product)t.u * x[i] + (ff_digit_product)t.v * y[i] +
              (ff_digit_product)x_times * p[i];
    next_y += (ff_digit_product)t.q * x[i] + (ff_digit_product)t.r * y[i] +
              (ff_digit_product)y_times * p[i];
    if (i > 0) {
      x[i - 1] = (int64_t)(next_x & FF_DIGIT_MASK);
      y[i - 1] = (int64_t)(next_y & FF_DIGIT_MASK);
    }
    next_x >>= FF_DIGIT_WIDTH;
    next_y >>= FF_DIGIT_WIDTH;
  }
  x[digits - 1] = (int64_t)next_x;
  y[digits - 1] = (int64_t)next_y;
}

/* The multiple of p that makes u d + v e divisible by a digit. It starts by lifting d and e from
 * (-2p, p) into (-p, p), and then only subtracts, so that the quotient is in (-2p, p) again. */
FF_INLINE int64_t ff_clearing_multiple(int digits, int64_t u, int64_t v, const int64_t* d,
                                       const int64_t* e, uint64_t p_inverse) {
  const int64_t lift = (u & ff_sign_mask(d[digits - 1])) + (v & ff_sign_mask(e[digits - 1]));
  const uint64_t low = (uint64_t)u * (uint64_t)d[0] + (uint64_t)v * (uint64_t)e[0];
  return lift - (int64_t)((low * p_inverse + (uint64_t)lift) & FF_DIGIT_MASK);
}

/* Adds p if x is negative, then negates under the mask. */
FF_INLINE void ff_lift_digits(int digits, int64_t* x, const int64_t* p, int64_t negation) {
  const int64_t negative = ff_sign_mask(x[digits - 1]);
  int64_t carry = 0;
  for (int i = 0; i < digits; ++i) {
    const int64_t digit = (((x[i] + (p[i] & negative)) ^ negation) - negation) + carry;
    x[i] = i + 1 < digits ? digit & FF_DIGIT_MASK : digit;
    carry = digit >> FF_DIGIT_WIDTH;
  }
}

#endif
