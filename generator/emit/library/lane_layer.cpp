#include "generator/emit/library/lane_layer.hpp"

#include <fmt/format.h>

#include "checker/field/operation_contracts.hpp"
#include "checker/support/suggest.hpp"
#include "generator/emit/library/formula_function.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/targets/portable/portable.hpp"

namespace fieldforge::emit {
namespace {

constexpr std::string_view kAcrossItems = "x8_";

std::string meaning_in_lanes(const std::string& operation) {
  const std::string each =
      fmt::format("in the field, for each of {}, out = ",
                  operation.ends_with("_block") ? field::kBlock : field::kLanes);
  if (operation == "x8_load" || operation == "x8_store") return each + 'a';
  if (operation == "x8_select") return "element j of out is that of b if bit j is 1, else of a";
  if (operation == "dot_block")
    return "in the field, sums[j] += a[i] * b[i] for each i = j (mod 8)";
  if (operation == "scale_block") return each + "a * b, with one b for all";
  if (operation.find("square") != std::string::npos) return each + "a * a";
  if (operation.find("mul") != std::string::npos) return each + "a * b";
  return each + (operation.find("add") != std::string::npos ? "a + b" : "a - b");
}

}  // namespace

LaneLayer::LaneLayer(const Library& library)
    : name_(library.name),
      prefix_(library.prefix),
      macro_(in_capitals(library.prefix)),
      field_(library.field.value()),
      machine_(*library.lane_machine),
      source_(field_) {}

void LaneLayer::introduce(Library& library) const {
  const field::LaneFormat& format = source_.format();
  if (!field::fits_within(format.tight, format.wide))
    throw std::logic_error("a result in lanes is not fit to be stored");
  library.lane_outline = source_.outline();
  library.x8_words = format.block_words;
  library.layouts.push_back({"in lanes", format.tight});
  if (!field::fits_within(format.wide, format.tight))
    library.layouts.push_back({"packed", format.wide});
  library.c_macros += fmt::format("#define {}_X8_WORDS {}\n", macro_, format.block_words);
  library.c_macros += fmt::format("#define {0}_BLOCK {1}\n#define {0}_DOT_BLOCK {2}\n", macro_,
                                  field::kBlock, field::kDotBlock);
  library.c_types = runtime_text("batch/types.h", prefix_);
}

Function LaneLayer::assembly_of(lanes::Function source, std::string formula) const {
  return {prefix_ + '_' + source.operation,
          source.operation,
          std::move(formula),
          {name_ + '_' + source.operation, std::move(source.contract),
           std::move(source.formulations), source.budget_share, &machine_},
          {}};
}

void LaneLayer::set_parameters(Function& function, std::string_view type,
                               std::string_view plain) const {
  Names parameters;
  for (const spec::Argument& argument : function.job.contract.arguments) {
    const char* constness = argument.output ? "" : "const ";
    if (argument.passing == spec::Passing::Scalar) {
      parameters.push_back(portable::limb_type(argument.input.value().limb_bytes) + ' ' +
                           argument.name);
    } else if (argument.name == plain) {
      parameters.push_back(
          fmt::format("{}uint64_t {}[{}]", constness, plain, field::kLanes * field_.limbs));
    } else {
      parameters.push_back(fmt::format("{}{}_{}* {}", constness, prefix_, type, argument.name));
    }
  }
  function.parameters = '(' + joined(parameters) + ')';
}

std::string LaneLayer::for_each_item(const Function& function, const std::string& scalar) const {
  Names arguments;
  for (const spec::Argument& argument : function.job.contract.arguments) {
    arguments.push_back(argument.passing == spec::Passing::Scalar
                            ? fmt::format("(uint64_t){} >> ff_j & 1", argument.name)
                            : fmt::format("{}_ITEM({}, ff_j)", macro_, argument.name));
  }
  return fmt::format("  for (int ff_j = 0; ff_j < 8; ++ff_j)\n    {}_SCALAR({}, {});\n", macro_,
                     scalar, joined(arguments));
}

Function LaneLayer::x8_operation(lanes::Function source) const {
  const std::string scalar = source.operation.substr(kAcrossItems.size());
  const std::string meaning = meaning_in_lanes(source.operation);
  Function function = assembly_of(std::move(source), meaning);
  const std::vector<spec::Argument>& arguments = function.job.contract.arguments;
  const std::string &out = arguments.at(0).name, &a = arguments.at(1).name;
  set_parameters(function, "x8", scalar == "load" ? a : scalar == "store" ? out : "");
  const auto tighten = [&](const std::string& input) {
    return fmt::format("  for (int j = 0; j < 8; ++j) {0}_TIGHT_COPY({0}_ITEM({1}, j), {2});\n",
                       macro_, out, input);
  };
  if (scalar == "load") {
    function.portable_text = tighten(fmt::format("{}_AT({}, j)", macro_, a));
    if (field::needs_carry(field_)) function.needs = function.calls_for_each_item = {"carry"};
  } else if (scalar == "store") {
    function.portable_text =
        fmt::format("  (void)ff_way;\n  fieldforge_copy_{}({}, {}->words, 8);\n", prefix_, out, a);
    function.needs = {"x8_load"};
  } else {
    function.portable_text = for_each_item(function, scalar);
    function.calls_for_each_item = {scalar};
    if ((scalar == "add" || scalar == "sub") && field::needs_carry(field_)) {
      function.portable_text += tighten(fmt::format("{}_ITEM({}, j)", macro_, out));
      function.calls_for_each_item.emplace_back("carry");
    }
    function.needs = {scalar, "x8_store"};
  }
  return function;
}

std::vector<Function> LaneLayer::functions() const {
  std::vector<Function> functions;
  for (lanes::Function& source : source_.operations())
    functions.push_back(x8_operation(std::move(source)));
  for (lanes::Function& source : source_.blocks()) {
    const std::string meaning = meaning_in_lanes(source.operation);
    functions.push_back(assembly_of(std::move(source), meaning));
  }
  return functions;
}

Function LaneLayer::across_items(const formulas::Definition& definition) const {
  const std::string& scalar = definition.source.name;
  Function function = assembly_of(source_.across_items(definition),
                                  "for each of the eight, " + lines_for_people(definition.source));
  set_parameters(function, "x8");
  function.portable_text = for_each_item(function, scalar);
  function.calls_for_each_item = {scalar};
  function.needs = {scalar, "x8_store"};
  return function;
}

Function LaneLayer::inside_one_item(const formulas::Definition& definition) const {
  const formulas::Source& source = definition.source;
  Function function = assembly_of(source_.inside_one_item(definition), "");
  Names state, inputs, arguments;
  for (const std::string& name : definition.parameters) {
    if (contains(source.bits, name)) continue;
    const bool is_state = contains(source.outputs, name);
    Names& array = is_state ? state : inputs;
    arguments.push_back(fmt::format("{}_ITEM(&{}[{}].lanes, {})", macro_,
                                    is_state ? "state" : "inputs", array.size() / field::kLanes,
                                    array.size() % field::kLanes));
    array.push_back(name);
  }
  for (spec::Argument& argument : function.job.contract.arguments) {
    if (argument.passing != spec::Passing::Scalar) continue;
    if (argument.name == "state" || argument.name == "inputs") argument.name.insert(0, "ff_");
    arguments.push_back(argument.name);
  }
  function.formula = fmt::format("state holds {}{}; {}", joined(state),
                                 inputs.empty() ? "" : "; inputs holds " + joined(inputs),
                                 lines_for_people(source));
  set_parameters(function, "packed");
  function.portable_text = fmt::format("  {}_SCALAR({},\n      {});\n", macro_, source.name,
                                       joined(arguments, ",\n      "));
  function.calls_for_each_item = {source.name};
  function.needs = {source.name, "unpack"};
  function.lanes_win = macro_ + "_PACKED_BY_LANES";
  return function;
}

// A curve runs their C only in tests, so it needs no scalar assembly to call: it gets a twin.
std::vector<Function> LaneLayer::internal_functions(const Library& library,
                                                    const CurveLayer& curve) const {
  std::vector<Function> functions;
  const auto add = [&](Function function, const formulas::Definition& definition) {
    const Function scalar = formula_function(library, definition);
    const std::string twin = "fieldforge_twin_" + function.symbol;
    const std::string call = fmt::format("{}_SCALAR({},", macro_, scalar.operation);
    function.portable_helper = fmt::format("static void {}{} {{\n{}}}\n\n", twin,
                                           parameter_list(scalar), scalar.portable_text);
    std::string& body = function.portable_text;
    body = "  (void)ff_way;\n" + body.replace(body.find(call), call.size(), twin + '(');
    function.lanes_win = "1";
    function.is_internal = true;
    functions.push_back(std::move(function));
  };
  for (const formulas::Definition& each : curve.across_items) add(across_items(each), each);
  for (const formulas::Definition& each : curve.inside_one_item) add(inside_one_item(each), each);
  return functions;
}

}  // namespace fieldforge::emit
