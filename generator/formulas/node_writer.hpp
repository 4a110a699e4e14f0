// Writes the word IR of one node of a formula.
#pragma once

#include <vector>

#include "checker/formulas/contract.hpp"
#include "checker/formulas/graph.hpp"
#include "generator/algorithms/linear.hpp"
#include "generator/algorithms/method.hpp"

namespace fieldforge::formulas {

struct Methods {
  algorithms::ProductMethod mul, square;
  algorithms::LinearMethod linear;
};

class NodeWriter {
 public:
  NodeWriter(spec::Builder& builder, const field::Field& field, const Methods& methods,
             const std::vector<Node>& nodes)
      : builder_(builder), field_(field), methods_(methods), nodes_(nodes) {}

  // Its operands must be written already. The builder's bounds are as the algorithm leaves them.
  spec::Words write(NodeIndex index);
  // Later nodes take these limbs, and know no more of them than the node's layout says,
  // or that they are below this multiple of p.
  void settle(NodeIndex index, spec::Words limbs, unsigned multiple = 1);
  // Or as they are, with no landmarks.
  void hold(NodeIndex index, spec::Words limbs) { limbs_[index] = std::move(limbs); }
  // The methods count on full-length operands, so a constant's limbs hide their zeros.
  spec::Words operand(NodeIndex index);
  [[nodiscard]] const spec::Words& limbs(NodeIndex index) const { return limbs_.at(index); }

 private:
  spec::Words product(const Node& node);

  spec::Builder& builder_;
  const field::Field& field_;
  const Methods& methods_;
  const std::vector<Node>& nodes_;
  std::map<NodeIndex, spec::Words> limbs_;
};

// The contract whose nodes have the bounds that the writer gives them.
spec::Contract contract_of(const Definition& definition, const field::Field& field);

}  // namespace fieldforge::formulas
