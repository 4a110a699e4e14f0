int ff_field_decode(uint64_t out[FF_FIELD_LIMBS], const uint8_t in[FF_FIELD_BYTES]) {
  uint64_t value[FF_FIELD_WORDS] = {0};
  uint64_t was_below = 1;
  for (int i = 0; i < FF_FIELD_BYTES; ++i) value[i / 8] |= (uint64_t)in[i] << (i % 8 * 8);

  /* Long division: before each round the value is below 2p * 2^shift, and after it half that. */
  for (int shift = 8 * FF_FIELD_BYTES - FF_FIELD_BITS; shift >= 0; --shift) {
    uint64_t rest[FF_FIELD_WORDS];
    ff_bit borrow = 0;
    for (int i = 0; i < FF_FIELD_WORDS; ++i) {
      const uint64_t from_below = i > 0 ? ff_field_prime_words[i - 1] >> 1 >> (63 - shift) : 0;
      const uint64_t multiple = ff_field_prime_words[i] << shift | from_below;
      rest[i] = ff_difference(value[i], multiple, borrow, &borrow);
    }
    const uint64_t keep = ff_mask_of(borrow);
    for (int i = 0; i < FF_FIELD_WORDS; ++i) value[i] = ff_choose(rest[i], value[i], keep);
    was_below &= keep;
  }
  ff_field_from_words(out, value);
  return (int)was_below;
}
