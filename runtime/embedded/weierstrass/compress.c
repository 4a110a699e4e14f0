int ff_field_compress(uint8_t out[FF_FIELD_COMPRESSED_BYTES], const uint8_t* point,
                      size_t point_size) {
  ff_field_affine parsed;
  const uint64_t valid = ff_field_parse_point(&parsed, point, point_size);
  return ff_field_write_point(out, FF_FIELD_COMPRESSED_BYTES, &parsed, valid);
}
