void ff_field_encode_be(uint8_t out[FF_FIELD_BYTES], const uint64_t in[FF_FIELD_LIMBS]) {
  uint8_t reversed[FF_FIELD_BYTES];
  ff_field_encode(reversed, in);
  for (int i = 0; i < FF_FIELD_BYTES; ++i) out[i] = reversed[FF_FIELD_BYTES - 1 - i];
}
