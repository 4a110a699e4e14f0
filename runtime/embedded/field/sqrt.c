/* out = a^((q - 1) / 2), where p - 1 = q 2^s with q odd. The exponent is public. */
static void ff_field_root_power(uint64_t out[FF_FIELD_LIMBS], const uint64_t a[FF_FIELD_LIMBS]) {
  uint64_t powers[16][FF_FIELD_LIMBS];
  ff_field_one(powers[0]);
  for (int i = 1; i < 16; ++i) ff_field_mul(powers[i], powers[i - 1], a);
  ff_field_one(out);
  for (int bit = (FF_FIELD_BITS - ff_field_two_adicity[0] - 1) / 4 * 4; bit >= 0; bit -= 4) {
    const uint64_t window = ff_extract_bits(ff_field_root_exponent, FF_FIELD_WORDS, bit, 4);
    ff_field_square_n(out, out, 4);
    if (window != 0) ff_field_mul(out, out, powers[window]);
  }
}

/* Tonelli and Shanks, with every round taken whatever the input. */
int ff_field_sqrt(uint64_t out[FF_FIELD_LIMBS], const uint64_t a[FF_FIELD_LIMBS]) {
  uint64_t root[FF_FIELD_LIMBS], error[FF_FIELD_LIMBS], unity[FF_FIELD_LIMBS];
  uint64_t scratch[FF_FIELD_LIMBS];
  ff_field_root_power(scratch, a);
  ff_field_mul(root, scratch, a);
  ff_field_mul(error, scratch, root);
  ff_field_carry(unity, ff_field_root_of_unity);

  /* root^2 = a * error. `unity` has order 2^s; for a square, that of `error` divides 2^(s-1). */
  for (int s = ff_field_two_adicity[0]; s >= 2; --s) {
    ff_field_square_n(scratch, error, (unsigned)s - 2);
    const uint64_t is_settled = (uint64_t)ff_field_equal(scratch, ff_field_one_limbs);
    ff_field_mul(scratch, root, unity);
    ff_field_select(root, scratch, root, is_settled);
    ff_field_square(unity, unity);
    ff_field_mul(scratch, error, unity);
    ff_field_select(error, scratch, error, is_settled);
  }
  ff_field_square(scratch, root);
  const int exists = ff_field_equal(scratch, a);
  const uint64_t keep = ff_mask_of((uint64_t)exists);
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) out[i] = root[i] & keep;
  return exists;
}
