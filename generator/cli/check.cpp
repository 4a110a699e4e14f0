// `fieldforge check`: proves a function of an object or assembly file.
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "checker/checker.hpp"
#include "checker/description/description.hpp"
#include "checker/import/import.hpp"
#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "checker/support/numbers.hpp"
#include "checker/support/suggest.hpp"
#include "generator/cli/check_input.hpp"
#include "generator/cli/check_report.hpp"
#include "generator/cli/commands.hpp"
#include "generator/cli/import_options.hpp"
#include "generator/emit/library/field_library.hpp"
#include "generator/emit/proofs/certifier.hpp"
#include "generator/emit/proofs/claim.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/support/installation.hpp"
#include "generator/targets/target.hpp"

namespace fieldforge::cli {
namespace {

struct CheckSettings : CheckInput {
  std::optional<std::filesystem::path> curve;
  std::string operation;
  std::optional<std::filesystem::path> against;
  import::Options import;
  bool certified = false;
  bool json = false;
};

std::string scale_text(unsigned scale) { return scale == 0 ? "" : fmt::format("2^{}", scale); }

// Lanes have an R of their own, which a conversion to or from them states beside the field's.
std::string scale_in_lanes(const Statement& statement, const field::Field& field) {
  const spec::Contract& each = statement.contract.of_one_item();
  if (each.formula) return scale_text(each.formula->scale);
  if (statement.name.ends_with("_block")) return scale_text(field.scale());
  const spec::Equation& conversion = each.equations.at(0);
  return fmt::format("2^{} for out and 2^{} for a",
                     bit_length(conversion.terms.at(0).coefficient) - 1, conversion.scale);
}

void make_foreign(Statement& statement, const description::Description& described) {
  const description::ContractOverrides& check = described.check;
  if (statement.contract.formula && check.changes_bounds() && !check.is_another_format()) {
    statement.caveat =
        "the key 'check' changes the bounds of a formula's arguments, but not those that its "
        "landmarks claim";
  }
  description::apply_overrides(statement.contract, check, described.field, statement.name);
  if (!check.scale) return;
  statement.scale = fmt::format("2^{}", *check.scale);
  if (statement.name == "mul" || statement.name == "square") {
    statement.equation = fmt::format("out = a * {}{} (mod p)", statement.name == "mul" ? 'b' : 'a',
                                     *check.scale != 0 ? " / R" : "");
  }
}

Statement described_statement(const std::filesystem::path& file, const std::string& operation) {
  const description::Description described = description::load(description_path(file));
  const emit::FieldRequest request{described.name,
                                   described.prefix,
                                   described.field,
                                   {},
                                   described.small_constants,
                                   described.formulas,
                                   described.curve,
                                   described.batch,
                                   described.extension};
  const std::vector<emit::Function> functions = emit::field_library(request).functions;
  std::vector<std::string> operations, argument_names;
  for (const emit::Function& function : functions) {
    operations.push_back(function.operation);
    for (const spec::Argument& argument : function.job.contract.arguments)
      argument_names.push_back(argument.name);
  }
  const auto function = std::ranges::find(functions, operation, &emit::Function::operation);
  if (function == functions.end())
    throw BadInput("--op: " + unknown_name("operation", operation, operations));
  Statement statement{file.string(), operation, function->formula, function->job.contract,
                      scale_text(described.field.scale())};
  if (function->is_in_lanes()) {
    statement.scale = scale_in_lanes(statement, described.field);
    return statement;
  }
  statement.contract = function->job.contract.of_one_item();
  make_foreign(statement, described);
  if (function->job.contract.items) statement.contract = field::in_pairs(statement.contract);
  statement.interface =
      description::apply_interface(statement.contract, described.check.interface, argument_names);
  return statement;
}

Statement imported_statement(const std::filesystem::path& file, const import::Options& options) {
  std::vector<import::Imported> functions = import::read_functions(file, options);
  if (functions.size() != 1) {
    throw BadInput(fmt::format("{}: name one of its {} functions with --function", file.string(),
                               functions.size()));
  }
  import::Imported& function = functions.front();
  return {file.string(), function.name, "every output is what " + function.name + " gives",
          std::move(function.contract)};
}

void restrict_aliasing(spec::Contract& contract, const import::Options& options) {
  if (!options.disjoint && options.aliases.empty()) return;
  const auto index_of = [&](const std::string& name) {
    std::vector<std::string> arrays;
    for (std::size_t i = 0; i < contract.arguments.size(); ++i) {
      if (contract.arguments[i].passing != spec::Passing::Pointer) continue;
      if (contract.arguments[i].name == name) return i;
      arrays.push_back(contract.arguments[i].name);
    }
    throw BadInput("--alias: " + unknown_name("array", name, arrays));
  };
  contract.may_coincide.clear();
  for (const auto& [one, other] : options.aliases) {
    const std::pair<std::size_t, std::size_t> pair = std::minmax({index_of(one), index_of(other)});
    if (std::ranges::count(contract.may_coincide, pair) == 0) contract.may_coincide.push_back(pair);
  }
}

// So that --alias and the report have one name for each argument.
void take_names(Statement& described, const Statement& imported) {
  const std::span<const spec::Argument> theirs = imported.contract.parameters();
  std::vector<spec::Argument>& ours = described.contract.arguments;
  // Their names would not reach the items, and their order is not the contract's.
  if (described.contract.items || !described.interface.parameters.empty()) return;
  if (theirs.size() != ours.size()) {
    throw BadInput(fmt::format("{}: the function has {} arguments, but '{}' has {}", imported.file,
                               theirs.size(), described.name, ours.size()));
  }
  std::vector<std::string> changes;
  for (std::size_t i = 0; i < ours.size(); ++i) {
    if (ours[i].name != theirs[i].name) changes.push_back(theirs[i].name + " for " + ours[i].name);
    ours[i].name = theirs[i].name;
  }
  if (!changes.empty()) described.equation += ", with " + emit::listed(changes);
}

// Each is proved on its own, since the two may allow different inputs.
std::vector<Statement> statements_to_check(const CheckSettings& settings) {
  if (settings.curve.has_value() == settings.operation.empty()) {
    throw BadInput("--curve and --op go together");
  }
  std::vector<Statement> statements;
  if (settings.against) {
    statements.push_back(imported_statement(*settings.against, settings.import));
  } else if (!settings.curve) {
    throw BadInput("say what to prove: give --curve and --op, or --against, or both");
  } else if (!settings.import.functions.empty() || !settings.import.bounds.empty()) {
    throw BadInput("--function and --bound need --against; a description has the key 'check'");
  }
  if (!settings.curve) return statements;
  Statement described = described_statement(*settings.curve, settings.operation);
  if (settings.against) {
    take_names(described, statements.front());
    statements.front().interface.symbols = described.interface.symbols;
  }
  restrict_aliasing(described.contract, settings.import);
  statements.push_back(std::move(described));
  return statements;
}

emit::Certifier certifier_for(const std::vector<Statement>& statements) {
  for (const Statement& statement : statements) {
    if (const std::optional<std::string> part = emit::unstatable_part(statement.contract)) {
      throw BadInput(fmt::format(
          "--certified: the theorem cannot state the contract of '{}' in {}, which has {}",
          statement.name, statement.file, *part));
    }
  }
  if (statements.back().interface != spec::Interface{}) {
    throw BadInput("--certified does not take 'arguments' or 'symbols' in the key 'check'");
  }
  return emit::Certifier();
}

std::optional<std::string> objection_of(const emit::Certifier& certifier,
                                        const checker::Image& image, const checker::Report& found,
                                        const spec::Contract& contract) {
  // Where foreign code ends is not known. This leaves room for what lies between its pieces.
  constexpr std::size_t kLongestInstruction = 15, kRoom = 1 << 16;
  const emit::Claim claim{
      emit::linked_code(image, kLongestInstruction * found.instructions + kRoom),
      found.stack_bytes + found.red_zone_bytes, &contract};
  std::optional<std::string> objection = certifier.objections({&claim, 1}).front();
  if (objection || claim.code.constants_at == 0 || found.returned) return objection;
  return "what the code does may depend on where a linker puts its constants";
}

int run_check(const CheckSettings& settings) {
  const std::vector<Statement> statements = statements_to_check(settings);
  std::optional<emit::Certifier> certifier;
  if (settings.certified) certifier = certifier_for(statements);
  CheckReport report(settings.code.string(), settings.symbol);
  try {
    const FunctionInObject function = function_to_check(settings);
    for (const Statement& statement : statements) {
      const spec::Contract& contract = statement.contract;
      const checker::Report found = checker::examine(function.image, contract, statement.interface);
      report.add(found, statement);
      if (certifier)
        report.add_certification(objection_of(*certifier, function.image, found, contract));
    }
  } catch (const checker::BadObject& error) {
    throw BadInput(settings.code.string() + ": " + error.what());
  }
  fmt::print("{}", settings.json ? report.json() : report.text());
  return report.is_proved() ? 0 : 1;
}

}  // namespace

Command check_command() {
  Command command("check", "Prove a function of an object or assembly file");
  command.details =
      "Proves the function against an operation of a field, or equal to an imported function, or "
      "both, and reports each property on its own. The code is never executed. The exit status is "
      "0 if all is proved, and 1 if not.";
  command.examples = {"fieldforge check mine.S --symbol my_mul --curve p256 --op mul",
                      "fieldforge check mine.o --symbol my_mul --against mul.c --function mul"};
  const auto settings = std::make_shared<CheckSettings>();
  command
      .path({"CODE", "FILE", "An x86-64 or AArch64 .o, .a, .so, .S, .s, or NASM .asm file"},
            settings->code)
      .required();
  command.text({"--symbol", "NAME", "The function to prove"}, settings->symbol).required();
  command.path({"--curve", "FILE", "The description of its field, or a shipped one's name"},
               settings->curve);
  command.text({"--op", "NAME", "The field's operation, such as mul or square"},
               settings->operation);
  command.path(
      {"--against", "FILE", "A .json, .ll, .c or .h file with a function that it must equal"},
      settings->against);
  std::vector<std::pair<std::string, std::string>> architectures{{"auto", ""}};
  for (const std::string_view name : targets::kArchitectures)
    architectures.emplace_back(name, name);
  command.choice({"--target", "NAME", "The architecture, for source that serves both"},
                 settings->target, architectures);
  command.texts({"--asflag", "FLAG", "A flag for the assembler, as in --asflag=-Iinclude"},
                settings->assembler_flags);
  command.flag("--certified", "Also run the checker that is proved in Coq", settings->certified);
  command.flag("--json", "Print the report as JSON", settings->json);
  declare_import_options(command, settings->import);
  command.run = [settings] { return run_check(*settings); };
  return command;
}

}  // namespace fieldforge::cli
