/* Montgomery's ladder. Clamping sets the scalar's top bit, and clears the cofactor's bits. */
static FF_OWN_FRAME int ff_field_ladder(uint8_t out[FF_FIELD_BYTES],
                                        const uint8_t scalar[FF_FIELD_BYTES],
                                        const uint8_t point[FF_FIELD_BYTES]) {
  uint8_t masked[FF_FIELD_BYTES];
  uint64_t x1[FF_FIELD_LIMBS];
  uint64_t x2[FF_FIELD_LIMBS], z2[FF_FIELD_LIMBS], x3[FF_FIELD_LIMBS], z3[FF_FIELD_LIMBS];
  uint64_t previous = 0;

  for (int i = 0; i < FF_FIELD_BYTES; ++i) masked[i] = point[i];
  masked[FF_FIELD_BYTES - 1] &= 0xff >> (8 * FF_FIELD_BYTES - FF_FIELD_BITS);
  ff_field_decode(x1, masked);
  ff_field_one(x2);
  ff_field_zero(z2);
  ff_field_carry(x3, x1);
  ff_field_one(z3);
  for (int i = FF_FIELD_BITS - 1; i >= 0; --i) {
    uint64_t bit = (uint64_t)scalar[i / 8] >> (i % 8) & 1;
    if (i == FF_FIELD_BITS - 1) bit = 1;
    if (i < FF_FIELD_COFACTOR_BITS) bit = 0;
    ff_field_ladder_step(x2, z2, x3, z3, x1, bit ^ previous);
    previous = bit;
  }
  /* The last bit is 0, so no swap is left over. */
  ff_field_invert(z2, z2);
  ff_field_mul(x2, x2, z2);
  ff_field_encode(out, x2);
  return ff_field_is_zero(x2) ^ 1;
}

int ff_field(uint8_t out[FF_FIELD_BYTES], const uint8_t scalar[FF_FIELD_BYTES],
             const uint8_t point[FF_FIELD_BYTES]) {
  const int is_nonzero = ff_field_ladder(out, scalar, point);
  ff_field_wipe_stack();
  return is_nonzero;
}
