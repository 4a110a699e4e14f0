#include "generator/formula/operations.hpp"

#include <algorithm>

#include "generator/field/operation_contracts.hpp"
#include "generator/formula/linear.hpp"
#include "generator/formula/natural.hpp"
#include "generator/support/numbers.hpp"

namespace fieldforge::formula {
namespace {

using field::Field;

// The one formulation of a function whose first argument gets what `result` computes.
template <class Result>
Formulations only_formulation(const std::string& name, const Field& field, Result result) {
  return {{name, [field, result] {
             Builder builder;
             builder.store(0, result(builder, field));
             return builder.finish();
           }}};
}

// x / R mod p, for x below p R, a word at a time.
Words divided_by_radix(Builder& builder, const Field& field, Natural x, const Words& a,
                       const mpz_class& multiplier) {
  mpz_class inverse;
  mpz_invert(inverse.get_mpz_t(), field.prime.get_mpz_t(), power_of_two(64).get_mpz_t());
  const Natural prime = natural_constant(builder, field.prime);
  for (std::size_t i = 0; i < field.limbs; ++i) {
    if (!a.empty())
      x = plus(builder, x, times(builder, natural_constant(builder, multiplier), a[i]));
    x = plus(builder, x, times(builder, prime, builder.mul_low(x.words[0], 0 - inverse.get_ui())));
    x = {Words(x.words.begin() + 1, x.words.end()), x.max >> 64};
  }
  x.words.resize(std::max(x.words.size(), field.limbs), builder.zero());
  return x.max < field.prime ? x.words : subtract_once(builder, x.words, field.prime);
}

Words chosen(Builder& builder, Value bit, Words if_zero, const Words& if_one) {
  for (std::size_t i = 0; i < if_zero.size(); ++i) {
    if_zero[i] = builder.select(bit, if_zero[i], if_one[i]);
  }
  return if_zero;
}

}  // namespace

const LinearOperations& linear_operations(const Field& field) {
  if (field.representation == field::Representation::Montgomery) return kMontgomeryLinear;
  if (field.representation == field::Representation::Saturated) return kSaturatedLinear;
  return kUnsaturatedLinear;
}

Formulations add_formulations(const Field& field) {
  return only_formulation("sum", field, [](Builder& builder, const Field& f) {
    const Words a = builder.load(1, f.tight);
    return linear_operations(f).add(builder, f, a, builder.load(2, f.tight));
  });
}

Formulations sub_formulations(const Field& field) {
  return only_formulation("difference", field, [](Builder& builder, const Field& f) {
    const Words a = builder.load(1, f.tight);
    return linear_operations(f).sub(builder, f, a, builder.load(2, f.tight));
  });
}

Formulations neg_formulations(const Field& field) {
  return only_formulation("difference from zero", field, [](Builder& builder, const Field& f) {
    const Words zero(f.limbs, builder.zero());
    return linear_operations(f).sub(builder, f, zero, builder.load(1, f.tight));
  });
}

Formulations multiple_formulations(const Field& field, std::uint64_t factor) {
  const std::string name = factor == 1 ? "carry chain" : "one row of products";
  return only_formulation(name, field, [factor](Builder& builder, const Field& f) {
    return linear_operations(f).multiple(builder, f, builder.load(1, f.loose), factor);
  });
}

Formulations to_montgomery_formulations(const Field& field) {
  return only_formulation("product with R^2", field, [](Builder& builder, const Field& f) {
    return divided_by_radix(builder, f, natural_constant(builder, 0), builder.load(1, f.tight),
                            power_of_two(128 * f.limbs) % f.prime);
  });
}

Formulations from_montgomery_formulations(const Field& field) {
  return only_formulation("reduction by rows", field, [](Builder& builder, const Field& f) {
    return divided_by_radix(builder, f, natural_within(builder.load(1, f.tight), f.tight), {}, 0);
  });
}

Formulations reduce_formulations(const Field& field) {
  return only_formulation("conditional subtraction", field, [](Builder& builder, const Field& f) {
    const bool raw = f.representation == field::Representation::Montgomery;
    const Words a = builder.load(1, raw ? field::any_limbs_layout(f) : f.loose);
    return linear_operations(f).reduce(builder, f, a);
  });
}

Formulations select_formulations(const Field& field) {
  return only_formulation("conditional moves", field, [](Builder& builder, const Field& f) {
    const Value bit = builder.scalar(3, 1);
    const Words a = builder.load(1, field::any_limbs_layout(f));
    return chosen(builder, bit, a, builder.load(2, field::any_limbs_layout(f)));
  });
}

Formulations cswap_formulations(const Field& field) {
  return {{"conditional moves", [any = field::any_limbs_layout(field)] {
             Builder builder;
             const Value bit = builder.scalar(2, 1);
             const Words a = builder.load(0, any);
             const Words b = builder.load(1, any);
             for (std::size_t i = 0; i < any.size(); ++i) {
               const Value first = builder.select(bit, a[i], b[i]);
               const Value second = builder.select(bit, b[i], a[i]);
               builder.store(0, i, first);
               builder.store(1, i, second);
             }
             return builder.finish();
           }}};
}

}  // namespace fieldforge::formula
