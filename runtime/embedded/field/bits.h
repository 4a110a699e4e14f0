/* Runs of bits in a number of `count` words. Positions and widths are public. */
#ifndef FIELDFORGE_BITS_H
#define FIELDFORGE_BITS_H

FF_INLINE uint64_t ff_extract_bits(const uint64_t* words, int count, int position, int width) {
  const int index = position / 64, shift = position % 64;
  uint64_t bits = words[index] >> shift;
  if (shift != 0 && index + 1 < count) bits |= words[index + 1] << (64 - shift);
  return bits & (UINT64_MAX >> (64 - width));
}

/* The bits that it lands on must be zero. */
FF_INLINE void ff_deposit_bits(uint64_t* words, int count, int position, uint64_t bits) {
  const int index = position / 64, shift = position % 64;
  words[index] |= bits << shift;
  if (shift != 0 && index + 1 < count) words[index + 1] |= bits >> (64 - shift);
}

#endif
