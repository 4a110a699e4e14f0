#include "checker/field/encoding_contracts.hpp"

#include "checker/field/operation_contracts.hpp"
#include "checker/spec/builder.hpp"
#include "checker/support/numbers.hpp"

namespace fieldforge::field {
namespace {

// As many bytes as the modulus has.
spec::Layout bytes_layout(const mpz_class& modulus, std::optional<mpz_class> value_max = {}) {
  spec::Layout layout{{}, {}, std::move(value_max), 1};
  for (unsigned weight = 0; weight < bit_length(modulus); weight += 8)
    layout.weights.push_back(weight);
  layout.limb_max.assign(layout.size(), 0xff);
  return layout;
}

// It may work in place.
spec::Contract conversion(const Field& field, const spec::Layout& gives, unsigned out_scale,
                          const spec::Layout& takes, unsigned in_scale) {
  spec::Contract contract = conversion_contract(field, gives, out_scale, "in", takes, in_scale);
  contract.may_coincide = {{0, 1}};
  return contract;
}

spec::Contract inputs_of(Question question, const spec::Layout& layout, const mpz_class& modulus) {
  spec::Contract contract;
  contract.modulus = modulus;
  contract.arguments = {{"a", spec::Passing::Pointer, layout, std::nullopt}};
  if (question == Question::AreEqual) {
    contract.arguments.push_back({"b", spec::Passing::Pointer, layout, std::nullopt});
    contract.may_coincide = {{0, 1}};
  }
  return contract;
}

// Then arrays are congruent only if they have the same limbs.
bool has_one_form_for_each_residue(const spec::Layout& layout, const mpz_class& modulus) {
  for (std::size_t i = 0; i + 1 < layout.size(); ++i) {
    if (layout.weights[i] + bit_length(layout.limb_max[i]) > layout.weights[i + 1]) return false;
  }
  return largest_value(layout) < modulus;
}

// Whether a has the limbs of b, or of 0.
spec::Value has_same_limbs(spec::Builder& ir, const spec::Layout& layout, bool has_b) {
  const spec::Words a = ir.load(0, layout);
  const spec::Words b = has_b ? ir.load(1, layout) : spec::Words(a.size(), ir.zero());
  spec::Value differences = ir.zero();
  for (std::size_t i = 0; i < a.size(); ++i)
    differences = ir.bit_or(differences, ir.bit_xor(a[i], b[i]));
  return ir.select(differences, ir.constant(1), ir.zero());
}

// The borrow of a - modulus, word by word.
spec::Value is_below(spec::Builder& ir, const spec::Layout& layout, const mpz_class& modulus) {
  const spec::Words bytes = ir.load(0, layout);
  spec::Value borrow = ir.zero();
  for (std::size_t first = 0; first < bytes.size(); first += 8) {
    spec::Value word = ir.zero();
    for (unsigned i = 0; i < 8 && first + i < bytes.size(); ++i)
      word = ir.bit_or(word, ir.shift_left(bytes[first + i], 8 * i));
    borrow = ir.sub(word, ir.constant(words_of(modulus >> 8 * first, 1)[0]), borrow).carry;
  }
  return borrow;
}

}  // namespace

spec::Contract encode_contract(const Field& field) {
  return conversion(field, bytes_layout(field.prime, field.prime - 1), field.scale(), field.loose,
                    0);
}

spec::Contract decode_contract(const Field& field) {
  return conversion(field, field.tight, 0, bytes_layout(field.prime), field.scale());
}

spec::Contract comparison_contract(const Field& field, Question question) {
  return inputs_of(question, field.loose, field.prime);
}

spec::Contract to_bytes_contract(const Field& field) {
  return conversion(field, bytes_layout(field.prime, field.prime - 1), 0, reduced_layout(field), 0);
}

spec::Contract from_bytes_contract(const Field& field) {
  return conversion(field, reduced_layout(field), 0, bytes_layout(field.prime), 0);
}

std::optional<spec::Contract> answer_contract(Question question, const spec::Layout& layout,
                                              const mpz_class& modulus) {
  const bool of_bytes = question == Question::IsBelowModulus;
  if (of_bytes ? layout != bytes_layout(modulus) : !has_one_form_for_each_residue(layout, modulus))
    return std::nullopt;
  spec::Contract contract = inputs_of(question, layout, modulus);
  spec::Builder ir;
  ir.store(contract.arguments.size(), 0,
           of_bytes ? is_below(ir, layout, modulus)
                    : has_same_limbs(ir, layout, question == Question::AreEqual));
  contract.arguments.push_back(
      {"return", spec::Passing::Returned, std::nullopt, spec::Layout{{0}, {kWordMax}, {}}});
  contract.reference = ir.finish();
  return contract;
}

}  // namespace fieldforge::field
