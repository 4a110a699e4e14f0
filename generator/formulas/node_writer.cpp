#include "generator/formulas/node_writer.hpp"

#include <algorithm>

#include "checker/field/operation_contracts.hpp"
#include "generator/algorithms/last_subtraction.hpp"

namespace fieldforge::formulas {

using spec::Value;
using spec::Words;

Words NodeWriter::operand(NodeIndex index) {
  Words words = limbs(index);
  for (std::size_t i = 0; nodes_[index].kind == Node::Kind::Constant && i < words.size(); ++i)
    words[i] = builder_.loosened(words[i], field_.tight.limb_max[i]);
  return words;
}

Words NodeWriter::product(const Node& node) {
  const Words& x = limbs(node.x);
  const Node& factor = nodes_[node.y];
  if (factor.kind != Node::Kind::Constant) {
    return (node.x == node.y ? methods_.square : methods_.mul).multiply(builder_, x, limbs(node.y));
  }
  if (factor.constant > kLargestSmallFactor)
    return methods_.mul.multiply(builder_, x, operand(node.y));
  const std::uint64_t small = factor.constant.get_ui();
  if (!scales_in_place(field_, nodes_[node.x].layout, factor.constant)) {
    return methods_.linear.multiple(builder_, x, small);
  }
  Words scaled;
  for (const Value limb : x) scaled.push_back(builder_.mul_low(limb, small));
  return scaled;
}

Words NodeWriter::write(NodeIndex index) {
  const Node& node = nodes_[index];
  Words words;
  switch (node.kind) {
    case Node::Kind::Input: return builder_.load(node.argument, node.layout);
    case Node::Kind::Add: return methods_.linear.add(builder_, limbs(node.x), limbs(node.y));
    case Node::Kind::Sub: return methods_.linear.sub(builder_, limbs(node.x), limbs(node.y));
    case Node::Kind::Mul: return product(node);
    case Node::Kind::Copy: return methods_.linear.multiple(builder_, limbs(node.x), 1);
    case Node::Kind::Select:
      return algorithms::select_words(builder_, builder_.scalar(node.argument, 1), limbs(node.x),
                                      limbs(node.y), field_.limbs);
    case Node::Kind::Constant:
      for (const std::uint64_t limb : field::limbs_for(field_, node.constant))
        words.push_back(builder_.constant(limb));
  }
  return words;
}

void NodeWriter::settle(NodeIndex index, Words limbs, unsigned multiple) {
  const Node& node = nodes_[index];
  if (node.has_operands()) {
    const spec::Layout layout = spec::landmarked_layout(node.layout, multiple, field_.prime);
    for (std::size_t i = 0; i < limbs.size(); ++i) {
      limbs[i] = builder_.loosened(limbs[i], layout.limb_max[i]);
      builder_.mark(limbs[i], spec::landmark_number(index, i, multiple));
    }
  }
  limbs_[index] = std::move(limbs);
}

spec::Contract contract_of(const Definition& definition, const field::Field& field) {
  const Methods methods{{}, {}, algorithms::linear_methods(field).front()};
  return contract_of(definition, field, [&](const std::vector<Node>& nodes) {
    spec::Builder builder;
    NodeWriter writer(builder, field, methods, nodes);
    for (const NodeIndex operand : {nodes.back().x, nodes.back().y}) {
      const Node& node = nodes[operand];
      writer.settle(operand,
                    node.has_operands() ? builder.load(0, node.layout) : writer.write(operand));
    }
    std::vector<std::uint64_t> bounds;
    for (const Value limb : writer.write(nodes.size() - 1)) bounds.push_back(builder.max(limb));
    return bounds;
  });
}

}  // namespace fieldforge::formulas
