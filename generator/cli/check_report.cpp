#include "generator/cli/check_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "checker/support/json.hpp"
#include "generator/cli/check_search.hpp"
#include "generator/emit/text/contract_json.hpp"
#include "generator/emit/text/prose.hpp"

namespace fieldforge::cli {
namespace {

constexpr int kCheckFormatVersion = 1;

// The arrays are named only if their weights differ, as in a conversion.
std::string weights_text(const spec::Contract& contract) {
  std::vector<std::string> lists, named;
  for (const auto& [name, passing, input, output] : contract.arguments) {
    if (passing != spec::Passing::Pointer) continue;
    lists.push_back(
        fmt::format("w = {{{}}}", fmt::join((output ? output : input).value().weights, ", ")));
    named.push_back(lists.back() + " for " + name);
  }
  return std::ranges::count(lists, lists.at(0)) == std::ssize(lists) ? lists[0]
                                                                     : emit::listed(named);
}

std::string words_text(const std::vector<std::uint64_t>& words) {
  return fmt::format("{{{:#x}}}", fmt::join(words, ", "));
}

std::string parameters_text(const Statement& statement) {
  if (statement.interface.parameters.empty()) return emit::parameter_list(statement.contract);
  std::vector<std::string> parameters;
  for (const auto& [argument, words, is_pointer] : statement.interface.parameters) {
    if (argument) {
      spec::Contract alone;
      alone.arguments = {statement.contract.arguments[*argument]};
      const std::string list = emit::parameter_list(alone);
      parameters.push_back(list.substr(1, list.size() - 2));
    } else {
      parameters.push_back(is_pointer ? "a pointer to " + words_text(words)
                                      : fmt::format("{:#x}", words[0]));
    }
  }
  return '(' + emit::joined(parameters) + ')';
}

// The contract in words, under labels.
std::vector<std::pair<std::string, std::string>> words_for(const Statement& statement) {
  emit::Function function;
  function.formula = statement.equation;
  // With a formula, the words for its usual aliasing would hide what --alias has changed.
  spec::Contract each = statement.contract.of_one_item();
  each.formula.reset();
  function.job.contract = with_each_item(statement.contract, each);
  const emit::Terms terms = emit::terms_of({}, function);
  std::vector<std::pair<std::string, std::string>> words{{"arguments", parameters_text(statement)}};
  std::vector<std::string> symbols;
  for (const auto& [name, content] : statement.interface.symbols)
    symbols.push_back(name + " holds " + words_text(content));
  if (!symbols.empty()) words.emplace_back("symbols", emit::listed(symbols));
  if (const unsigned bytes = statement.contract.alignment; bytes != 1)
    words.emplace_back("alignment",
                       fmt::format("every array starts at a multiple of {} bytes", bytes));
  if (!terms.items.empty()) words.emplace_back("items", terms.items);
  if (statement.scale && each.modulus != 0) {
    words.emplace_back("p", "0x" + each.modulus.get_str(16));
    words.emplace_back("value", "the sum of limb[i] * 2^w[i], with " + weights_text(each));
    if (!statement.scale->empty()) words.emplace_back("R", *statement.scale);
  }
  words.insert(words.end(), {{"inputs", terms.bounds},
                             {"aliasing", terms.aliasing},
                             {"equation", terms.equation},
                             {"outputs", terms.outputs}});
  return words;
}

std::string statement_text(const Statement& statement) {
  std::string text =
      fmt::format("\nThe contract, from {} in {}:\n", statement.name, statement.file);
  for (const auto& [label, words] : words_for(statement)) {
    if (!words.empty()) text += fmt::format("  {:9}  {}\n", label, words);
  }
  return text;
}

Json statement_json(const Statement& statement) {
  Json terms = Json::object();
  for (const auto& [label, words] : words_for(statement)) terms.set(label, words);
  return Json::object({{"file", statement.file},
                       {"name", statement.name},
                       {"terms", terms},
                       {"contract", emit::contract_to_json(statement.contract)}});
}

}  // namespace

CheckReport::Line CheckReport::line_for(const checker::Finding& finding,
                                        const Statement& statement) {
  const spec::Contract& contract = statement.contract;
  Line line{finding.name, Outcome::NotProved, finding.cause, {}};
  if (finding.status == checker::Status::Proved) line.outcome = Outcome::Proved;
  if (finding.status == checker::Status::NotChecked) line.outcome = Outcome::NotChecked;
  if (!finding.model) return line;
  const auto inputs = breaking_input(finding, contract);
  if (!inputs) {
    if (!statement.caveat.empty()) line.cause += "; " + statement.caveat;
    return line;
  }
  line.outcome = Outcome::Wrong;
  const auto by_name = [](const auto& values, const spec::Contract& names) {
    Input input;
    for (std::size_t i = 0; i < values.size(); ++i) {
      std::vector<std::string> limbs;
      for (const std::uint64_t limb : values[i]) limbs.push_back(fmt::format("{:#x}", limb));
      if (!limbs.empty()) input.emplace_back(names.arguments[i].name, limbs);
    }
    return input;
  };
  line.input = by_name(inputs->inputs, contract);
  line.item_input = by_name(inputs->item_inputs, contract.of_one_item());
  if (contract.items) line.item = inputs->item;
  return line;
}

void CheckReport::add(const checker::Report& report, const Statement& statement) {
  statements_.push_back(statement);
  cpu_features_.insert(report.cpu_features.begin(), report.cpu_features.end());
  for (const std::string& instruction : report.unlisted) {
    if (std::ranges::count(unlisted_, instruction) == 0) unlisted_.push_back(instruction);
  }
  is_aarch64_ = report.instruction_set == checker::InstructionSet::AArch64;
  writes_x18_ = writes_x18_ || report.writes_x18;
  globals_.insert(report.globals.begin(), report.globals.end());
  paths_ = std::max(paths_, report.paths);
  returned_ = returned_ || report.returned;
  instructions_ = std::max(instructions_, report.instructions);
  stack_bytes_ = std::max(stack_bytes_, report.stack_bytes);
  red_zone_bytes_ = std::max(red_zone_bytes_, report.red_zone_bytes);
  auto next = lines_.begin();
  for (const checker::Finding& finding : report.findings) {
    Line line = line_for(finding, statement);
    auto same = std::ranges::find(lines_, line.name, &Line::name);
    if (same == lines_.end()) same = lines_.insert(next, line);
    if (line.outcome > same->outcome) *same = std::move(line);
    next = same + 1;
  }
}

void CheckReport::add_certification(const std::optional<std::string>& objection) {
  constexpr const char* kName = "theorem in Coq";
  auto line = std::ranges::find(lines_, kName, &Line::name);
  if (line == lines_.end()) line = lines_.insert(line, {kName, Outcome::Proved, ""});
  if (objection && line->outcome == Outcome::Proved)
    *line = {kName, Outcome::NotProved, *objection};
  has_certification_ = true;
}

const char* CheckReport::word_for(Outcome outcome) {
  switch (outcome) {
    case Outcome::Proved: return "proved";
    case Outcome::NotChecked: return "not checked";
    case Outcome::Wrong: return "wrong";
    case Outcome::NotProved: break;
  }
  return "could not prove";
}

CheckReport::Outcome CheckReport::verdict() const {
  if (lines_.empty()) return Outcome::NotProved;
  const Outcome worst = std::ranges::max(lines_, {}, &Line::outcome).outcome;
  return worst == Outcome::NotChecked ? Outcome::NotProved : worst;
}

bool CheckReport::is_proved() const { return verdict() == Outcome::Proved; }

std::string CheckReport::processor_text() const {
  std::string text = fmt::format(
      "CPU features{}: {}\n", returned_ ? "" : ", up to where the checker stopped",
      cpu_features_.empty() ? std::string("none beyond ") + (is_aarch64_ ? "Armv8.0-A" : "x86-64")
                            : emit::joined({cpu_features_.begin(), cpu_features_.end()}));
  if (!globals_.empty()) {
    text += fmt::format(
        "That is over {} paths. These globals choose one, and are taken to be readable, public, "
        "unchanged during the call and no part of an argument:\n",
        paths_);
    for (const std::string& global : globals_) text += "  " + global + '\n';
  } else if (paths_ > 1) {
    text += fmt::format("That is over {} paths. The distances between the arrays choose one.\n",
                        paths_);
  }
  if (writes_x18_) text += "It writes x18, which Android, Apple's systems and Windows reserve.\n";
  if (is_aarch64_)
    text +=
        "Arm promises data-independent timing only while PSTATE.DIT is set, which is up to the "
        "caller.\n";
  if (unlisted_.empty()) return text;
  text += fmt::format("On secret data, and not on {}'s list of data-independent timing ({}):\n",
                      is_aarch64_ ? "Arm" : "Intel", is_aarch64_ ? "DIT" : "DOIT");
  for (const std::string& instruction : unlisted_) text += "  " + instruction + '\n';
  return text;
}

std::string CheckReport::text() const {
  std::string text = fmt::format("{} in {}: {}{}\n", symbol_, file_, word_for(verdict()),
                                 is_certified() ? " and certified" : "");
  std::size_t width = 0;
  for (const Line& line : lines_) width = std::max(width, line.name.size());
  for (const Line& line : lines_) {
    text += fmt::format("  {:{}}  {}\n", line.name, width, word_for(line.outcome));
    if (!line.cause.empty()) text += fmt::format("      {}\n", line.cause);
    const std::string where = line.item ? fmt::format(" in item {}", *line.item) : "";
    for (const auto& [name, limbs] : line.item_input)
      text += fmt::format("      fails{} for {} = {{{}}}\n", where, name, emit::joined(limbs));
  }
  text += fmt::format("{} instructions, {} bytes of stack, {} bytes of red zone\n", instructions_,
                      stack_bytes_, red_zone_bytes_);
  text += processor_text();
  for (const Statement& statement : statements_) text += statement_text(statement);
  return text;
}

std::string CheckReport::json() const {
  const auto to_json = [](const Input& input) {
    Json json = Json::object();
    for (const auto& [name, limbs] : input) json.set(name, Json::array_of(limbs));
    return json;
  };
  Json properties = Json::array();
  for (const Line& line : lines_) {
    Json property = Json::object({{"name", line.name}, {"status", word_for(line.outcome)}});
    if (!line.cause.empty()) property.set("cause", line.cause);
    if (line.outcome == Outcome::Wrong) property.set("counterexample", to_json(line.input));
    if (line.item) property.set("item", *line.item).set("item_input", to_json(line.item_input));
    properties.push(property);
  }
  Json contracts = Json::array();
  for (const Statement& statement : statements_) contracts.push(statement_json(statement));
  return Json::object({{"format", "fieldforge-check"},
                       {"version", kCheckFormatVersion},
                       {"file", file_},
                       {"symbol", symbol_},
                       {"verdict", word_for(verdict())},
                       {"certified", is_certified()},
                       {"properties", properties},
                       {"instructions", instructions_},
                       {"stack_bytes", stack_bytes_},
                       {"red_zone_bytes", red_zone_bytes_},
                       {"contracts", contracts},
                       {"cpu_features", Json::array_of(cpu_features_)},
                       {"outside_doit", is_aarch64_ ? Json::array() : Json::array_of(unlisted_)},
                       {"ran_to_return", returned_},
                       {"architecture", is_aarch64_ ? "aarch64" : "x86_64"},
                       {"outside_dit", is_aarch64_ ? Json::array_of(unlisted_) : Json::array()},
                       {"writes_x18", writes_x18_},
                       {"paths", paths_},
                       {"globals", Json::array_of(globals_)}})
      .dump();
}

}  // namespace fieldforge::cli
