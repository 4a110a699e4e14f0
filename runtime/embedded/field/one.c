void ff_field_one(uint64_t out[FF_FIELD_LIMBS]) {
  for (int i = 0; i < FF_FIELD_LIMBS; ++i) out[i] = ff_field_one_limbs[i];
}
