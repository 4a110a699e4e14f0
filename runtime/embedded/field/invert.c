void ff_field_invert(uint64_t out[FF_FIELD_LIMBS], const uint64_t a[FF_FIELD_LIMBS]) {
  /* From 0 <= g <= f <= 2^b, g is 0 after n steps if 4096 n >= 9437 b + 1 (a theorem of HOL
   * Light, DIVSTEP_ENDTOEND_BITS_SIMPLE). */
  enum { digits = FF_DIGITS_FOR(FF_FIELD_BITS), steps = (9437 * FF_FIELD_BITS + 4096) / 4096 };
  /* Throughout, f = d a and g = e a (mod p). */
  int64_t p[digits], f[digits], g[digits], d[digits] = {0}, e[digits] = {1};
  uint64_t words[FF_FIELD_WORDS];
  uint64_t zeta = UINT64_MAX;

  ff_field_to_words(words, a);
  for (int i = 0; i < digits; ++i) {
    const int position = i * FF_DIGIT_WIDTH;
    p[i] = (int64_t)ff_extract_bits(ff_field_prime_words, FF_FIELD_WORDS, position, FF_DIGIT_WIDTH);
    f[i] = p[i];
    g[i] = (int64_t)ff_extract_bits(words, FF_FIELD_WORDS, position, FF_DIGIT_WIDTH);
  }
  for (int done = 0; done < steps; done += FF_DIGIT_WIDTH) {
    const ff_transition t = ff_digit_of_steps(&zeta, (uint64_t)f[0], (uint64_t)g[0]);
    ff_apply_transition(digits, t, f, g, p, 0, 0);
    ff_apply_transition(digits, t, d, e, p,
                        ff_clearing_multiple(digits, t.u, t.v, d, e, ff_field_prime_inverse[0]),
                        ff_clearing_multiple(digits, t.q, t.r, d, e, ff_field_prime_inverse[0]));
  }
  /* Now f is 1 or -1; or a is 0, and so is d. */
  ff_lift_digits(digits, d, p, ff_sign_mask(f[digits - 1]));
  ff_lift_digits(digits, d, p, 0);
  for (int i = 0; i < FF_FIELD_WORDS; ++i) words[i] = 0;
  for (int i = 0; i < digits; ++i) {
    ff_deposit_bits(words, FF_FIELD_WORDS, i * FF_DIGIT_WIDTH, (uint64_t)d[i]);
  }
  ff_field_from_words(out, words);
}
