int ff_field_is_zero(const uint64_t a[FF_FIELD_LIMBS]) {
  uint64_t bits = 0;
#if !FF_FIELD_MONTGOMERY
  uint64_t reduced[FF_FIELD_LIMBS];
  ff_field_reduce(reduced, a);
  a = reduced;
#endif
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) bits |= a[i];
  return (int)(ff_nonzero_bit(bits) ^ 1);
}
