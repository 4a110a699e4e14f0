/* The encodings of SEC 1. Refusals are masks, so the time depends on nothing but a size. */

typedef struct {
  uint64_t x[FF_FIELD_LIMBS], y[FF_FIELD_LIMBS];
} ff_field_affine;

/* Returns 1 for a point of the curve, else 0. The result is tight either way. */
static uint64_t ff_field_parse_point(ff_field_affine* out, const uint8_t* in, size_t size) {
  uint64_t right[FF_FIELD_LIMBS], left[FF_FIELD_LIMBS];
  if (size != FF_FIELD_POINT_BYTES && size != FF_FIELD_COMPRESSED_BYTES) {
    ff_field_zero(out->x);
    ff_field_zero(out->y);
    return 0;
  }
  const uint64_t tag = in[0];
  int valid = ff_field_decode_be(out->x, in + 1);
  ff_field_square(right, out->x);
  ff_field_add(right, right, ff_field_curve_a);
  ff_field_mul(right, right, out->x);
  ff_field_add(right, right, ff_field_curve_b);

  if (size == FF_FIELD_POINT_BYTES) {
    valid &= ff_field_decode_be(out->y, in + 1 + FF_FIELD_BYTES);
    ff_field_square(left, out->y);
    valid &= ff_field_equal(left, right);
    return (uint64_t)valid & ~ff_nonzero_bit(tag ^ 4);
  }
  /* The order is odd, so y is not 0, and one of the two roots has the parity that is asked for. */
  uint8_t root[FF_FIELD_BYTES];
  valid &= ff_field_sqrt(out->y, right);
  ff_field_encode_be(root, out->y);
  ff_field_negate_if(out->y, (root[FF_FIELD_BYTES - 1] ^ tag) & 1);
  return (uint64_t)valid & ~ff_nonzero_bit((tag | 1) ^ 3);
}

/* Writes x alone, or either form of the point, as `size` says; or zeros if `valid` is 0. */
static int ff_field_write_point(uint8_t* out, size_t size, const ff_field_affine* point,
                                uint64_t valid) {
  uint8_t whole[FF_FIELD_POINT_BYTES];
  const uint8_t* start = size == FF_FIELD_BYTES ? whole + 1 : whole;
  const uint64_t keep = ff_mask_of(valid);
  ff_field_encode_be(whole + 1, point->x);
  ff_field_encode_be(whole + 1 + FF_FIELD_BYTES, point->y);
  whole[0] = (uint8_t)(size == FF_FIELD_POINT_BYTES ? 4 : 2 | (whole[2 * FF_FIELD_BYTES] & 1));
  for (size_t i = 0; i < size; ++i) out[i] = (uint8_t)(start[i] & keep);
  return (int)valid;
}

/* Gives whichever of k and n - k is odd, and says which. Returns 1 if 0 < k < n, else 0. */
static uint64_t ff_field_parse_scalar(uint64_t odd[FF_FIELD_SCALAR_WORDS], uint64_t* is_negated,
                                      const uint8_t in[FF_FIELD_SCALAR_BYTES]) {
  uint64_t k[FF_FIELD_SCALAR_WORDS] = {0};
  uint64_t k_bits = 0, rest_bits = 0;
  ff_bit borrow = 0;
  for (int i = 0; i < FF_FIELD_SCALAR_BYTES; ++i) {
    k[i / 8] |= (uint64_t)in[FF_FIELD_SCALAR_BYTES - 1 - i] << (i % 8 * 8);
  }
  *is_negated = ~k[0] & 1;
  const uint64_t negation = ff_mask_of(*is_negated);
  for (int i = 0; i < FF_FIELD_SCALAR_WORDS; ++i) {
    const uint64_t rest = ff_difference(ff_field_order[i], k[i], borrow, &borrow);
    odd[i] = ff_choose(k[i], rest, negation);
    k_bits |= k[i];
    rest_bits |= rest;
  }
  return ff_nonzero_bit(k_bits) & ff_nonzero_bit(rest_bits) & ~(uint64_t)borrow;
}
