#include "checker/formulas/graph.hpp"

#include <algorithm>

#include "checker/field/curve.hpp"

namespace fieldforge::formulas {

NodeIndex Graph::intern(const Node& node) {
  const auto same = std::find_if(nodes.begin(), nodes.end(),
                                 [&](const Node& other) { return other.same_operation(node); });
  if (same != nodes.end()) return static_cast<NodeIndex>(same - nodes.begin());
  nodes.push_back(node);
  return nodes.size() - 1;
}

bool Graph::is(NodeIndex index, int number) const {
  return is_constant(index) && nodes[index].constant == number;
}

std::vector<bool> Graph::used_nodes() const {
  std::vector<bool> used(nodes.size());
  for (const auto& result : results) used[result.second] = true;
  for (NodeIndex i = used.size(); i-- > 0;) {
    if (used[i] && nodes[i].has_operands()) used[nodes[i].x] = used[nodes[i].y] = true;
  }
  return used;
}

NodeIndex Graph::input(std::size_t argument) {
  return intern({.kind = Node::Kind::Input, .argument = argument});
}

NodeIndex Graph::constant(const mpz_class& number) {
  return intern({.kind = Node::Kind::Constant, .constant = field::residue(number, modulus_)});
}

NodeIndex Graph::add(NodeIndex x, NodeIndex y) {
  if (is_constant(x) && is_constant(y)) return constant(nodes[x].constant + nodes[y].constant);
  if (is(x, 0) || is(y, 0)) return is(x, 0) ? y : x;
  return intern({Node::Kind::Add, std::min(x, y), std::max(x, y)});
}

NodeIndex Graph::sub(NodeIndex x, NodeIndex y) {
  if (is_constant(x) && is_constant(y)) return constant(nodes[x].constant - nodes[y].constant);
  if (x == y) return constant(0);
  return is(y, 0) ? x : intern({Node::Kind::Sub, x, y});
}

NodeIndex Graph::mul(NodeIndex x, NodeIndex y) {
  if (is_constant(x) && is_constant(y)) return constant(nodes[x].constant * nodes[y].constant);
  if (is_constant(x) || (!is_constant(y) && x < y)) std::swap(x, y);
  if (is(y, 0) || is(y, 1)) return is(y, 0) ? y : x;
  return intern({Node::Kind::Mul, x, y});
}

NodeIndex Graph::select(std::size_t bit_argument, NodeIndex if_zero, NodeIndex if_one) {
  return if_zero == if_one ? if_zero : intern({Node::Kind::Select, if_zero, if_one, bit_argument});
}

}  // namespace fieldforge::formulas
