#include "generator/emit/library/formula_function.hpp"

#include "checker/field/operation_contracts.hpp"
#include "checker/formulas/contract.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/formulas/formulations.hpp"

namespace fieldforge::emit {
namespace {

// Straight-line code of a formula's length would take compilers minutes. So each node has a local,
// which a single operation writes, and every sum is carried.
checker::CallList calls_for(const field::Field& field, const spec::Formula& formula) {
  using Kind = spec::FormulaNode::Kind;
  using Operand = checker::CallList::Operand;
  checker::CallList list{formula.nodes.size(), field.tight.weights, {}};
  const auto add = [&](const char* callee, std::vector<Operand> operands) {
    list.steps.push_back({callee, std::move(operands)});
  };
  const bool carries = field::needs_carry(field);
  for (std::size_t i = 0; i < formula.nodes.size(); ++i) {
    const spec::FormulaNode& node = formula.nodes[i];
    const Operand own{true, i}, x{true, node.x}, y{true, node.y}, argument{false, node.argument};
    switch (node.kind) {
      case Kind::Input: add("", {own, argument}); break;
      case Kind::Copy: add("", {own, x}); break;
      case Kind::Constant:
        list.steps.push_back({"", {own}, field::limbs_for(field, node.constant)});
        break;
      case Kind::Select: add("select", {own, x, y, argument}); break;
      case Kind::Mul: x == y ? add("square", {own, x}) : add("mul", {own, x, y}); break;
      case Kind::Add:
      case Kind::Sub:
        add(node.kind == Kind::Add ? "add" : "sub", {own, x, y});
        if (carries) add("carry", {own, own});
    }
  }
  for (const auto& [argument, node] : formula.results) add("", {{false, argument}, {true, node}});
  return list;
}

}  // namespace

std::string lines_for_people(const formulas::Source& source) {
  std::vector<std::string> lines;
  for (const formulas::Line& line : source.lines) {
    const std::string text = line.text.substr(0, line.text.find('#'));
    if (text.find_first_not_of(" \t") != std::string::npos) lines.push_back(text);
  }
  return "in the field, " + joined(lines, "; ");
}

Function formula_function(const Library& library, const formulas::Definition& definition) {
  const field::Field& field = library.field.value();
  const std::string& name = definition.source.name;
  const spec::Contract contract = formulas::contract_of(definition, field);
  Function function{
      library.prefix + '_' + name, name, lines_for_people(definition.source),
      formulas::job_for(library.name + '_' + name, contract, field, *library.machine)};
  function.portable_text = twin_of_formula(library, function, portable::kC, c_twin_symbol(library));
  return function;
}

portable::SymbolOf c_twin_symbol(const Library& library) {
  return [prefix = library.prefix](const std::string& operation) {
    return prefix + '_' + operation + portable::kTarget.suffix();
  };
}

std::string twin_of_formula(const Library& library, const Function& function,
                            const portable::Syntax& syntax, const portable::SymbolOf& symbol_of) {
  const field::Field& field = library.field.value();
  const spec::Contract& contract = function.job.contract;
  return portable::body_of_calls(function.symbol + portable::kTarget.suffix(),
                                 calls_for(field, contract.of_one_item().formula.value()), contract,
                                 library.contracts_of(operations_for_formulas(field)), symbol_of,
                                 syntax);
}

std::vector<std::string> operations_for_formulas(const field::Field& field) {
  std::vector<std::string> operations{"mul", "square", "add", "sub", "select"};
  if (field::needs_carry(field)) operations.emplace_back("carry");
  return operations;
}

}  // namespace fieldforge::emit
