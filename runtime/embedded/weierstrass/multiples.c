/* The table of a point's odd multiples. Here and in windows.c, every y is held doubled, which saves
 * three additions in a doubling: (x, y, z) stands for the point (x / z^2, y / (2 z^3)). */

#define FF_FIELD_MULTIPLES (1 << (FF_FIELD_WINDOW_BITS - 1))

/* (x, y) = (x s^2, y s^3) */
static void ff_field_rescale(ff_field_affine* point, const uint64_t s[FF_FIELD_LIMBS]) {
  uint64_t power[FF_FIELD_LIMBS];
  ff_field_square(power, s);
  ff_field_mul(point->x, point->x, power);
  ff_field_mul(power, power, s);
  ff_field_mul(point->y, point->y, power);
}

/* Meloni's addition of two points that share a z, and differ in x. The sum and the updated p share
 * z * ratio. */
static void ff_field_add_co_z(ff_field_affine* sum, uint64_t ratio[FF_FIELD_LIMBS],
                              ff_field_affine* p, const ff_field_affine* q) {
  uint64_t r[FF_FIELD_LIMBS], c[FF_FIELD_LIMBS], t[FF_FIELD_LIMBS];
  ff_field_tight_sub(ratio, q->x, p->x);
  ff_field_sub(r, q->y, p->y);
  ff_field_add(ratio, ratio, ratio);
  ff_field_square(t, ratio);
  ff_field_square(sum->x, r);
  ff_field_mul(p->x, p->x, t);
  ff_field_mul(c, q->x, t);
  ff_field_tight_sub(sum->x, sum->x, p->x);
  ff_field_sub(t, c, p->x);
  ff_field_tight_sub(sum->x, sum->x, c);
  ff_field_mul(p->y, p->y, t);
  ff_field_sub(t, p->x, sum->x);
  ff_field_mul(t, t, r);
  ff_field_tight_sub(t, t, p->y);
  ff_field_tight_add(p->y, p->y, p->y);
  ff_field_tight_add(sum->y, t, t);
}

/* table[i] = (2i + 1) * point, all with the same z. That is 1 unless a is 0, where the formulas do
 * not depend on z, so that it can be multiplied in at the end. */
static void ff_field_tabulate(ff_field_affine table[FF_FIELD_MULTIPLES], uint64_t z[FF_FIELD_LIMBS],
                              const ff_field_affine* point) {
  uint64_t ratios[FF_FIELD_MULTIPLES][FF_FIELD_LIMBS], scale[FF_FIELD_LIMBS];
  ff_field_affine twice = *point;
  ff_field_tight_add(twice.y, twice.y, twice.y);
  table[0] = twice;
  ff_field_one(z);
  ff_field_point_double(twice.x, twice.y, z);
  ff_field_rescale(&table[0], z);
  for (int i = 1; i < FF_FIELD_MULTIPLES; ++i) {
    ff_field_add_co_z(&table[i], ratios[i], &twice, &table[i - 1]);
    ff_field_mul(z, z, ratios[i]);
  }

  if (FF_FIELD_A_IS_ZERO) {
    ff_field_one(scale);
  } else {
    ff_field_invert(scale, z);
    ff_field_one(z);
  }
  for (int i = FF_FIELD_MULTIPLES - 1; i > 0; --i) {
    ff_field_rescale(&table[i], scale);
    ff_field_mul(scale, scale, ratios[i]);
  }
  ff_field_rescale(&table[0], scale);
}

/* out = table[index], reading every entry. */
static void ff_field_scan(ff_field_affine* out, const ff_field_affine table[FF_FIELD_MULTIPLES],
                          uint64_t index) {
#if defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))
  typedef uint32_t lanes __attribute__((vector_size(16), aligned(4), may_alias));
  const uint32_t wanted = (uint32_t)index;
  const lanes one = {1, 1, 1, 1}, zero = {0, 0, 0, 0};
  lanes distance = {wanted, wanted, wanted, wanted};
  lanes found[FF_FIELD_LIMBS];
  for (int j = 0; j < FF_FIELD_LIMBS; ++j) found[j] = zero;
  for (int i = 0; i < FF_FIELD_MULTIPLES; ++i, distance -= one) {
    lanes mask = (lanes)(distance == zero);
#if defined(__SSE2__)
    __asm__("" : "+x"(mask), "+x"(distance));
#else
    __asm__("" : "+w"(mask), "+w"(distance));
#endif
#if defined(__clang__) || __GNUC__ >= 8
#pragma GCC unroll 16
#endif
    for (int j = 0; j < FF_FIELD_LIMBS; ++j) found[j] |= ((const lanes*)&table[i])[j] & mask;
  }
  for (int j = 0; j < FF_FIELD_LIMBS; ++j) ((lanes*)out)[j] = found[j];
#else
  *out = table[0];
  for (int i = 1; i < FF_FIELD_MULTIPLES; ++i) {
    const uint64_t other = ff_mask_of(ff_nonzero_bit(index ^ ff_opaque((uint64_t)i)));
    for (int j = 0; j < FF_FIELD_LIMBS; ++j) {
      out->x[j] = ff_choose(table[i].x[j], out->x[j], other);
      out->y[j] = ff_choose(table[i].y[j], out->y[j], other);
    }
  }
#endif
}
