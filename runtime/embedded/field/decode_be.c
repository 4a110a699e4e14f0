int ff_field_decode_be(uint64_t out[FF_FIELD_LIMBS], const uint8_t in[FF_FIELD_BYTES]) {
  uint8_t reversed[FF_FIELD_BYTES];
  for (int i = 0; i < FF_FIELD_BYTES; ++i) reversed[i] = in[FF_FIELD_BYTES - 1 - i];
  return ff_field_decode(out, reversed);
}
