void ff_field_carry(uint64_t out[FF_FIELD_LIMBS], const uint64_t a[FF_FIELD_LIMBS]) {
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) out[i] = a[i];
}
