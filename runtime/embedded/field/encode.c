void ff_field_encode(uint8_t out[FF_FIELD_BYTES], const uint64_t in[FF_FIELD_LIMBS]) {
  uint64_t value[FF_FIELD_WORDS];
  ff_field_to_words(value, in);
  for (int i = 0; i < FF_FIELD_BYTES; ++i) out[i] = (uint8_t)(value[i / 8] >> (i % 8 * 8));
}
