#include "checker/field/operation_contracts.hpp"

#include <algorithm>
#include <functional>

#include "checker/field/curve.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::field {
namespace {

using spec::Passing;

void allow_all_aliasing(spec::Contract& contract) {
  for (std::size_t second = 1; second < contract.arguments.size(); ++second) {
    if (contract.arguments[second].passing != Passing::Pointer) continue;
    for (std::size_t first = 0; first < second; ++first) {
      contract.may_coincide.emplace_back(first, second);
    }
  }
}

// out * 2^scale = coefficients[0] * a + coefficients[1] * b (mod p)
spec::Contract linear_contract(const Field& field, const spec::Layout& takes,
                               const spec::Layout& gives,
                               const std::vector<mpz_class>& coefficients, unsigned scale = 0) {
  spec::Contract contract;
  contract.modulus = field.prime;
  contract.arguments = {{"out", Passing::Pointer, std::nullopt, gives}};
  contract.equations = {{0, spec::Relation::Congruent, scale, {}}};
  for (std::size_t i = 0; i < coefficients.size(); ++i) {
    contract.arguments.push_back({i == 0 ? "a" : "b", Passing::Pointer, takes, std::nullopt});
    contract.equations[0].terms.push_back({coefficients[i], {i + 1}});
  }
  allow_all_aliasing(contract);
  return contract;
}

spec::Equation choice(std::size_t result, std::size_t if_zero, std::size_t if_one,
                      std::size_t bit) {
  return {result,
          spec::Relation::Limbwise,
          0,
          {{1, {if_zero}}, {1, {bit, if_one}}, {-1, {bit, if_zero}}}};
}

spec::Contract choice_contract(const Field& field, std::vector<spec::Argument> arrays,
                               std::vector<spec::Equation> equations) {
  spec::Contract contract;
  contract.modulus = field.prime;
  contract.arguments = std::move(arrays);
  contract.arguments.push_back(
      {"bit", Passing::Scalar, spec::Layout{{0}, {1}, std::nullopt}, std::nullopt});
  contract.equations = std::move(equations);
  allow_all_aliasing(contract);
  return contract;
}

}  // namespace

mpz_class largest_value(const spec::Layout& layout) {
  mpz_class sum;
  for (std::size_t i = 0; i < layout.size(); ++i) {
    sum += mpz_class(layout.limb_max[i]) << layout.weights[i];
  }
  return layout.value_max ? std::min(sum, *layout.value_max) : sum;
}

spec::Layout reduced_layout(const Field& field) {
  spec::Layout layout{field.tight.weights, {}, field.prime - 1};
  for (std::size_t i = 0; i + 1 < field.limbs; ++i) {
    layout.limb_max.push_back(low_mask(field.width(i)));
  }
  layout.limb_max.push_back(mpz_class((field.prime - 1) >> layout.weights.back()).get_ui());
  return layout;
}

spec::Layout any_limbs_layout(const Field& field) {
  return {field.tight.weights, std::vector<std::uint64_t>(field.limbs, kWordMax), std::nullopt};
}

spec::Layout reducible_layout(const Field& field) {
  return field.representation == Representation::Montgomery ? any_limbs_layout(field) : field.loose;
}

std::vector<std::uint64_t> reduced_limbs(const Field& field, const mpz_class& value) {
  std::vector<std::uint64_t> limbs(field.limbs);
  for (std::size_t i = 0; i < field.limbs; ++i) {
    limbs[i] = words_of(value >> field.tight.weights[i], 1)[0] & low_mask(field.width(i));
  }
  return limbs;
}

std::vector<std::uint64_t> limbs_for(const Field& field, const mpz_class& value) {
  return reduced_limbs(field, residue(value << field.scale(), field.prime));
}

std::vector<std::uint64_t> limbs_within(const spec::Layout& layout, mpz_class number) {
  std::vector<std::uint64_t> limbs(layout.size());
  for (std::size_t i = limbs.size(); i-- > 0;) {
    const mpz_class digit = number >> layout.weights[i];
    limbs[i] = digit > layout.limb_max[i] ? layout.limb_max[i] : digit.get_ui();
    number -= mpz_class(limbs[i]) << layout.weights[i];
  }
  return limbs;
}

bool fits_within(const spec::Layout& inner, const spec::Layout& outer) {
  return inner.weights == outer.weights && largest_value(inner) <= largest_value(outer) &&
         std::equal(inner.limb_max.begin(), inner.limb_max.end(), outer.limb_max.begin(),
                    std::less_equal<>());
}

bool needs_carry(const Field& field) { return !fits_within(field.loose, field.tight); }

spec::Contract conversion_contract(const Field& field, const spec::Layout& gives,
                                   unsigned out_scale, const char* name, const spec::Layout& takes,
                                   unsigned in_scale) {
  spec::Contract contract;
  contract.modulus = field.prime;
  contract.arguments = {{"out", spec::Passing::Pointer, std::nullopt, gives},
                        {name, spec::Passing::Pointer, takes, std::nullopt}};
  contract.equations = {{0, spec::Relation::Congruent, out_scale, {{power_of_two(in_scale), {1}}}}};
  return contract;
}

spec::Contract add_contract(const Field& field) {
  return linear_contract(field, field.tight, field.loose, {1, 1});
}

spec::Contract sub_contract(const Field& field) {
  return linear_contract(field, field.tight, field.loose, {1, -1});
}

spec::Contract neg_contract(const Field& field) {
  return linear_contract(field, field.tight, field.loose, {-1});
}

spec::Contract multiple_contract(const Field& field, std::uint64_t factor) {
  return linear_contract(field, field.loose, field.tight, {factor});
}

spec::Contract to_montgomery_contract(const Field& field) {
  const mpz_class radix = power_of_two(64 * field.limbs) % field.prime;
  return linear_contract(field, field.tight, field.tight, {radix});
}

spec::Contract from_montgomery_contract(const Field& field) {
  const auto scale = static_cast<unsigned>(64 * field.limbs);
  return linear_contract(field, field.tight, field.tight, {1}, scale);
}

spec::Contract reduce_contract(const Field& field) {
  return linear_contract(field, reducible_layout(field), reduced_layout(field), {1});
}

spec::Contract select_contract(const Field& field) {
  const spec::Layout any = any_limbs_layout(field);
  return choice_contract(field,
                         {{"out", Passing::Pointer, std::nullopt, any},
                          {"a", Passing::Pointer, any, std::nullopt},
                          {"b", Passing::Pointer, any, std::nullopt}},
                         {choice(0, 1, 2, 3)});
}

spec::Contract cswap_contract(const Field& field) {
  const spec::Layout any = any_limbs_layout(field);
  return choice_contract(field,
                         {{"a", Passing::Pointer, any, any}, {"b", Passing::Pointer, any, any}},
                         {choice(0, 0, 1, 2), choice(1, 1, 0, 2)});
}

}  // namespace fieldforge::field
