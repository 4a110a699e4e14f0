int ff_field_public_key(uint8_t out[FF_FIELD_POINT_BYTES],
                        const uint8_t scalar[FF_FIELD_SCALAR_BYTES]) {
  uint8_t base[FF_FIELD_POINT_BYTES] = {4};
  ff_field_encode_be(base + 1, ff_field_base_x);
  ff_field_encode_be(base + 1 + FF_FIELD_BYTES, ff_field_base_y);
  return ff_field_scalar_mul(out, scalar, base, sizeof base);
}
