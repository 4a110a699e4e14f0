/* Scalar multiplication by windows. An odd k is a sum of odd digits of either sign, so no digit is
 * 0, and after the window at bit i the sum is ((k >> i) | 1) * point. Before the last window that
 * factor is too small to meet n, so only the last additions can be exceptional. */

typedef struct {
  uint64_t x[FF_FIELD_LIMBS], y[FF_FIELD_LIMBS], z[FF_FIELD_LIMBS];
} ff_field_jacobian;

typedef struct {
  ff_field_affine table[FF_FIELD_MULTIPLES];
  uint64_t parts[FF_FIELD_PARTS][FF_FIELD_SCALAR_WORDS];
  uint64_t is_negated;
} ff_field_terms;

/* The point times one digit of a part. Above bit 0, a part's bits 1 and 0 stand for 1 and -1; the
 * top one, which is the sign, does the opposite. */
static void ff_field_term(ff_field_affine* out, const ff_field_terms* terms, int part, int position,
                          int width) {
  const uint64_t top = UINT64_C(1) << (width - 1);
  uint64_t bits = ff_extract_bits(terms->parts[part], FF_FIELD_SCALAR_WORDS, position + 1, width);
  if (position + width == FF_FIELD_PART_BITS) bits ^= top;
  const uint64_t is_negative = (bits >> (width - 1)) ^ 1;
  ff_field_scan(out, terms->table, (bits ^ ff_mask_of(is_negative)) & (top - 1));
  ff_field_negate_if(out->y, is_negative ^ terms->is_negated);
#if FF_FIELD_PARTS == 2
  if (part == 1) ff_field_mul(out->x, out->x, ff_field_beta);
#endif
}

static void ff_field_lift(ff_field_jacobian* out, const ff_field_affine* point) {
  ff_field_carry(out->x, point->x);
  ff_field_carry(out->y, point->y);
  ff_field_one(out->z);
}

static void ff_field_replace_if(ff_field_jacobian* out, const ff_field_jacobian* other, int bit) {
  ff_field_select(out->x, out->x, other->x, (uint64_t)bit);
  ff_field_select(out->y, out->y, other->y, (uint64_t)bit);
  ff_field_select(out->z, out->z, other->z, (uint64_t)bit);
}

/* sum += term, even where the sum is infinity (z = 0), or is the term or its negative. */
static void ff_field_add_any(ff_field_jacobian* sum, const ff_field_affine* term) {
  ff_field_jacobian other;
  const int was_infinite = ff_field_is_zero(sum->z);
  ff_field_point_add(sum->x, sum->y, sum->z, term->x, term->y);
  /* The formula gives z = 0 if the two share an x, and then x = 0 if they share a y too. */
  const int were_equal = ff_field_is_zero(sum->z) & ff_field_is_zero(sum->x) & (was_infinite ^ 1);
  ff_field_lift(&other, term);
  ff_field_replace_if(sum, &other, was_infinite);
  ff_field_point_double(other.x, other.y, other.z);
  ff_field_replace_if(sum, &other, were_equal);
}

/* point *= scalar. Returns 1 if the scalar is in range; if not, 0, and the point is of no use. */
static uint64_t ff_field_scale_point(ff_field_affine* point,
                                     const uint8_t scalar[FF_FIELD_SCALAR_BYTES]) {
  ff_field_terms terms;
  ff_field_jacobian sum;
  ff_field_affine term;
  uint64_t table_z[FF_FIELD_LIMBS], half[FF_FIELD_LIMBS];
  const uint64_t in_range = ff_field_parse_scalar(terms.parts[0], &terms.is_negated, scalar);
#if FF_FIELD_PARTS == 2
  ff_field_split(terms.parts);
#endif
  ff_field_tabulate(terms.table, table_z, point);

  int position = FF_FIELD_PART_BITS - FF_FIELD_WINDOW_BITS;
  ff_field_term(&term, &terms, 0, position, FF_FIELD_WINDOW_BITS);
  ff_field_lift(&sum, &term);
  for (int part = 1; part < FF_FIELD_PARTS; ++part) {
    ff_field_term(&term, &terms, part, position, FF_FIELD_WINDOW_BITS);
    ff_field_point_add(sum.x, sum.y, sum.z, term.x, term.y);
  }
  while (position > 0) {
    const int width = position < FF_FIELD_WINDOW_BITS ? position : FF_FIELD_WINDOW_BITS;
    position -= width;
    for (int i = 0; i < width; ++i) ff_field_point_double(sum.x, sum.y, sum.z);
    for (int part = 0; part < FF_FIELD_PARTS; ++part) {
      ff_field_term(&term, &terms, part, position, width);
      if (position > 0) {
        ff_field_point_add(sum.x, sum.y, sum.z, term.x, term.y);
      } else {
        ff_field_add_any(&sum, &term);
      }
    }
  }

  /* One inversion gives 1 / z, and the half that undoes the doubling of y. */
  ff_field_mul(sum.z, sum.z, table_z);
  ff_field_add(half, sum.z, sum.z);
  ff_field_invert(half, half);
  ff_field_add(sum.z, half, half);
  ff_field_square(sum.z, sum.z);
  ff_field_mul(point->x, sum.x, sum.z);
  ff_field_mul(sum.y, sum.y, half);
  ff_field_mul(point->y, sum.y, sum.z);
  return in_range;
}

static FF_OWN_FRAME int ff_field_scale_encoded(uint8_t* out, size_t out_size, const uint8_t* scalar,
                                               const uint8_t* point, size_t point_size) {
  ff_field_affine product;
  uint64_t valid = ff_field_parse_point(&product, point, point_size);
  valid &= ff_field_scale_point(&product, scalar);
  return ff_field_write_point(out, out_size, &product, valid);
}
