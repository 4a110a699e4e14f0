/* The fused formula `point_add` as calls, for a field so large that its code and the doubling's
 * would not both fit in the CPU's cache of decoded instructions. */
static void ff_field_point_add(uint64_t x[FF_FIELD_LIMBS], uint64_t y[FF_FIELD_LIMBS],
                               uint64_t z[FF_FIELD_LIMBS], const uint64_t x2[FF_FIELD_LIMBS],
                               const uint64_t y2[FF_FIELD_LIMBS]) {
  uint64_t h[FF_FIELD_LIMBS], r[FF_FIELD_LIMBS], i[FF_FIELD_LIMBS], j[FF_FIELD_LIMBS];
  uint64_t v[FF_FIELD_LIMBS], zz[FF_FIELD_LIMBS], twice_h[FF_FIELD_LIMBS];
  ff_field_square(zz, z);
  ff_field_mul(r, y2, z);
  ff_field_mul(h, x2, zz);
  ff_field_mul(r, r, zz);
  ff_field_tight_sub(h, h, x);
  ff_field_sub(r, r, y);
  ff_field_add(twice_h, h, h);
  ff_field_square(i, twice_h);
  ff_field_mul(z, z, twice_h);
  ff_field_mul(j, h, i);
  ff_field_mul(v, x, i);
  ff_field_square(x, r);
  ff_field_tight_sub(x, x, j);
  ff_field_mul(y, y, j);
  ff_field_tight_sub(x, x, v);
  ff_field_tight_sub(x, x, v);
  ff_field_sub(v, v, x);
  ff_field_mul(v, v, r);
  ff_field_tight_sub(y, v, y);
  ff_field_tight_add(y, y, y);
}
