// The contracts of a field's operations other than `mul` and `square`.
#pragma once

#include <cstdint>
#include <vector>

#include "checker/field/field.hpp"
#include "checker/spec/contract.hpp"

namespace fieldforge::field {

// The one array of limbs that stands for each value below p.
spec::Layout reduced_layout(const Field& field);
spec::Layout any_limbs_layout(const Field& field);
// What `reduce` takes. A Montgomery element is reduced already, so there it takes raw words.
spec::Layout reducible_layout(const Field& field);

mpz_class largest_value(const spec::Layout& layout);

// A number below 2^bits, cut at the limbs' weights.
std::vector<std::uint64_t> reduced_limbs(const Field& field, const mpz_class& value);
// The reduced limbs of the element that stands for any integer.
std::vector<std::uint64_t> limbs_for(const Field& field, const mpz_class& value);
// From the top down, each limb takes as much of the number as its bound allows.
std::vector<std::uint64_t> limbs_within(const spec::Layout& layout, mpz_class number);

// Whether every array that `inner` allows is allowed by `outer`.
bool fits_within(const spec::Layout& inner, const spec::Layout& outer);

// Whether sums leave the bounds that `add` and `sub` take.
bool needs_carry(const Field& field);

// out * 2^out_scale = x * 2^in_scale (mod p), where x has this name. The two arrays are disjoint.
spec::Contract conversion_contract(const Field& field, const spec::Layout& gives,
                                   unsigned out_scale, const char* name, const spec::Layout& takes,
                                   unsigned in_scale);

spec::Contract add_contract(const Field& field);
spec::Contract sub_contract(const Field& field);
spec::Contract neg_contract(const Field& field);
// `carry` is the multiple by 1.
spec::Contract multiple_contract(const Field& field, std::uint64_t factor);
spec::Contract to_montgomery_contract(const Field& field);
spec::Contract from_montgomery_contract(const Field& field);
spec::Contract reduce_contract(const Field& field);
spec::Contract select_contract(const Field& field);
spec::Contract cswap_contract(const Field& field);

}  // namespace fieldforge::field
