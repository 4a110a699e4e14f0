void ff_field_zero(uint64_t out[FF_FIELD_LIMBS]) {
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) out[i] = 0;
}
