// Linear operations on limbs with spare bits: sums go limb by limb, and carries come later.
#include "generator/field/folding.hpp"
#include "generator/field/operation_contracts.hpp"
#include "generator/formula/linear.hpp"
#include "generator/formula/natural.hpp"
#include "generator/support/numbers.hpp"

namespace fieldforge::formula {
namespace {

using Limbs = std::vector<Natural>;

Limbs limbs_times(Builder& builder, const Words& a, std::uint64_t factor) {
  Limbs limbs;
  for (const Value limb : a) {
    limbs.push_back(times(builder, {{limb}, builder.max(limb)}, builder.constant(factor)));
  }
  return limbs;
}

// Moves what exceeds the limb's width to the next limb, or from the last one to where c lands.
void pass_carry_on(Builder& builder, const field::Field& field, Limbs& limbs, std::size_t from) {
  const unsigned width = field.width(from);
  const Value carry = from_bit(builder, limbs[from], width);
  limbs[from] = below_bit(builder, limbs[from], width);
  const bool is_last = from + 1 == field.limbs;
  for (const auto& [to, factor] :
       is_last ? field::fold(field, field.bits) : std::vector<field::Share>{{from + 1, 1}}) {
    const Natural share =
        times(builder, {{carry}, builder.max(carry)}, builder.constant(factor.get_ui()));
    limbs[to] = plus(builder, limbs[to], share);
  }
}

// A multiple of p with no limb below the largest tight one.
std::vector<std::uint64_t> balance_for(const field::Field& field) {
  mpz_class tight;
  for (std::size_t i = 0; i < field.limbs; ++i) {
    tight += mpz_class(field.tight.limb_max[i]) << field.tight.weights[i];
  }
  std::vector<std::uint64_t> limbs = field::reduced_limbs(field, field.prime - tight % field.prime);
  for (std::size_t i = 0; i < field.limbs; ++i) limbs[i] += field.tight.limb_max[i];
  return limbs;
}

Words limbwise_add(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  Words sum(field.limbs);
  for (std::size_t i = 0; i < field.limbs; ++i) sum[i] = builder.add(a[i], b[i]).word;
  return sum;
}

Words limbwise_sub(Builder& builder, const field::Field& field, const Words& a, const Words& b) {
  const std::vector<std::uint64_t> balance = balance_for(field);
  Words difference(field.limbs);
  for (std::size_t i = 0; i < field.limbs; ++i) {
    const Value raised = builder.add(a[i], builder.constant(balance[i])).word;
    difference[i] = builder.sub(raised, b[i]).word;
    builder.assume_at_most(difference[i], builder.max(raised));
  }
  return difference;
}

// Carries go round until every limb is tight. They start where they will also end: a limb that
// was cut to its width has room for a last carry of 1, and a `dettman` top limb for far more.
Words carried_multiple(Builder& builder, const field::Field& field, const Words& a,
                       std::uint64_t factor) {
  Limbs limbs = limbs_times(builder, a, factor);
  const std::size_t count = field.limbs;
  const bool top_has_room = field.tight.limb_max.back() > power_of_two(field.width(count - 1));
  std::size_t i = top_has_room ? count - 1 : count - 2;
  for (std::size_t tight_in_a_row = 0; tight_in_a_row < count; ++tight_in_a_row) {
    if (limbs[i].max > field.tight.limb_max[i]) {
      pass_carry_on(builder, field, limbs, i);
      tight_in_a_row = 0;
    }
    i = (i + 1) % count;
  }
  Words result;
  for (const Natural& limb : limbs) result.push_back(limb.words[0]);
  return result;
}

// After one fold the value is below 2p. It is at least p exactly if adding c reaches 2^bits.
Words carried_reduce(Builder& builder, const field::Field& field, const Words& a) {
  const std::size_t last = field.limbs - 1;
  Limbs value = limbs_times(builder, a, 1);
  pass_carry_on(builder, field, value, last);
  for (std::size_t i = 0; i < last; ++i) pass_carry_on(builder, field, value, i);
  Limbs raised = value;
  const std::vector<std::uint64_t> complement = field::reduced_limbs(field, field.complement());
  for (std::size_t i = 0; i <= last; ++i) {
    raised[i] = plus(builder, raised[i], natural_constant(builder, complement[i]));
    if (i < last) pass_carry_on(builder, field, raised, i);
  }
  const Value too_large = from_bit(builder, raised[last], field.width(last));
  raised[last] = below_bit(builder, raised[last], field.width(last));
  Words result(field.limbs);
  for (std::size_t i = 0; i <= last; ++i) {
    result[i] = builder.select(too_large, value[i].words[0], raised[i].words[0]);
  }
  return result;
}

}  // namespace

const LinearOperations kUnsaturatedLinear{limbwise_add, limbwise_sub, carried_multiple,
                                          carried_reduce};

}  // namespace fieldforge::formula
