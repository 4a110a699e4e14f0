#include "generator/lanes/radix.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "checker/field/curve.hpp"
#include "checker/support/numbers.hpp"
#include "generator/lanes/program.hpp"

namespace fieldforge::lanes {
namespace {

constexpr unsigned kLeastWidth = 42;
// Bounds on the top limb stand for bounds on the whole number, so it must have some precision.
constexpr unsigned kLeastTopBits = 12;
// With these, Montgomery's product needs no last subtraction.
constexpr unsigned kLeastSpareBits = 3;
// A carry of all limbs side by side leaves them this little above their width.
constexpr unsigned kSlackBelowWidth = 6;
// A factor may be a sum of a few elements.
constexpr unsigned kFactorAboveWidth = 3;

Radix make_radix(const mpz_class& prime, unsigned width, std::size_t limbs,
                 Radix::Reduction reduction) {
  Radix radix{prime, width, limbs, reduction};
  const unsigned bits = bit_length(prime), top_weight = radix.top_weight();
  const bool is_near_power = ((power_of_two(bits) - prime) << kLeastTopBits) < prime;
  const mpz_class unit =
      is_near_power ? power_of_two(bits - top_weight) : mpz_class(((prime - 1) >> top_weight) + 1);
  radix.unit = unit.get_ui();
  radix.excess = radix.digits((unit << top_weight) - prime);
  const std::uint64_t most = low_mask(kFactorBits);
  radix.tight.assign(limbs, std::min(most, low_mask(width) + low_mask(width - kSlackBelowWidth)));
  radix.tight.back() = std::min(radix.tight.back(), 2 * radix.unit);
  radix.factor.assign(limbs, std::min(most, low_mask(width + kFactorAboveWidth)));
  return radix;
}

}  // namespace

std::vector<Radix> Radix::candidates(const mpz_class& prime) {
  const unsigned bits = bit_length(prime);
  const unsigned fewest = bits / kFactorBits + 1;
  const unsigned complement_bits = bit_length(power_of_two(bits) - prime);
  std::vector<Radix> found;
  for (unsigned limbs = fewest; limbs <= fewest + 1; ++limbs) {
    const unsigned least = limbs == 1 ? kFactorBits : kLeastWidth;
    for (unsigned width = kFactorBits; width >= (limbs == 2 ? least - 6 : least); --width) {
      if (limbs * width < bits || (limbs > 1 && (limbs - 1) * width + kLeastTopBits > bits))
        continue;
      const unsigned spare = limbs * width - bits;
      if (spare >= kLeastSpareBits)
        found.push_back(make_radix(prime, width, limbs, Reduction::Montgomery));
      if (8 * (complement_bits + spare) <= 5 * limbs * width && 8 * complement_bits <= 5 * bits)
        found.push_back(make_radix(prime, width, limbs, Reduction::Folded));
    }
  }
  return found;
}

std::string Radix::name() const {
  return fmt::format("{} limb{} of {} bits, {}", limbs, limbs == 1 ? "" : "s", width,
                     is_folded() ? "folded" : "Montgomery");
}

Bounds Radix::digits(const mpz_class& number) const {
  Bounds result(limbs);
  for (std::size_t i = 0; i < limbs; ++i)
    result[i] = words_of(number >> width * i, 1)[0] & low_mask(i + 1 < limbs ? width : 64);
  return result;
}

mpz_class Radix::value(const Bounds& limb_values) const {
  mpz_class sum;
  for (std::size_t i = 0; i < limb_values.size(); ++i)
    sum += mpz_class(limb_values[i]) << width * i;
  return sum;
}

Bounds Radix::padded(const Bounds& least, const mpz_class& number) const {
  Bounds result = digits(field::residue(number - value(least), prime));
  result.resize(least.size());
  for (std::size_t i = 0; i < least.size(); ++i) result[i] += least[i];
  return result;
}

spec::Layout Radix::layout(const Bounds& bounds) const {
  spec::Layout result{{}, bounds, std::nullopt};
  for (unsigned i = 0; i < bounds.size(); ++i) result.weights.push_back(width * i);
  return result;
}

}  // namespace fieldforge::lanes
