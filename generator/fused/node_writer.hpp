// Writes the word IR of one node of a formula.
#pragma once

#include <vector>

#include "generator/formula/linear.hpp"
#include "generator/formula/method.hpp"
#include "generator/fused/graph.hpp"

namespace fieldforge::fused {

// The largest constant that multiplies as a word, and not as an element.
inline constexpr std::uint64_t kLargestSmallFactor = 0xffffffff;

struct Methods {
  formula::ProductMethod mul, square;
  formula::LinearMethod linear;
};

// The limbs of the element that a constant stands for, within Field::tight.
std::vector<std::uint64_t> limbs_of(const field::Field& field, const mpz_class& constant);

class NodeWriter {
 public:
  NodeWriter(formula::Builder& builder, const field::Field& field, const Methods& methods,
             const std::vector<Node>& nodes)
      : builder_(builder), field_(field), methods_(methods), nodes_(nodes) {}

  // Its operands must be written already. The builder's bounds are as the algorithm leaves them.
  formula::Words write(NodeIndex index);
  // Later nodes take these limbs, and know no more of them than the node's layout says.
  void settle(NodeIndex index, formula::Words limbs);
  [[nodiscard]] const formula::Words& limbs(NodeIndex index) const { return limbs_.at(index); }

 private:
  formula::Words product(const Node& node);

  formula::Builder& builder_;
  const field::Field& field_;
  const Methods& methods_;
  const std::vector<Node>& nodes_;
  std::map<NodeIndex, formula::Words> limbs_;
};

// Whether limbs with these bounds can take a small factor with no carry.
bool scales_in_place(const field::Field& field, const spec::Layout& layout,
                     const mpz_class& factor);

}  // namespace fieldforge::fused
