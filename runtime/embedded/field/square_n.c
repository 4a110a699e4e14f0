void ff_field_square_n(uint64_t out[FF_FIELD_LIMBS], const uint64_t a[FF_FIELD_LIMBS], unsigned n) {
  if (n == 0) ff_field_carry(out, a);
  for (; n > 0; --n, a = out) ff_field_square(out, a);
}
