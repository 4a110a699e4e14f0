int ff_field_public_key(uint8_t out[FF_FIELD_BYTES], const uint8_t scalar[FF_FIELD_BYTES]) {
  uint8_t base[FF_FIELD_BYTES];
  ff_field_encode(base, ff_field_base_x);
  return ff_field(out, scalar, base);
}
