int ff_field_equal(const uint64_t a[FF_FIELD_LIMBS], const uint64_t b[FF_FIELD_LIMBS]) {
  uint64_t differences = 0;
#if !FF_FIELD_MONTGOMERY
  uint64_t reduced_a[FF_FIELD_LIMBS], reduced_b[FF_FIELD_LIMBS];
  ff_field_reduce(reduced_a, a);
  ff_field_reduce(reduced_b, b);
  a = reduced_a;
  b = reduced_b;
#endif
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) differences |= a[i] ^ b[i];
  return (int)(ff_nonzero_bit(differences) ^ 1);
}
