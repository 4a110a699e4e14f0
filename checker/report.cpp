#include "checker/report.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "checker/aliasing.hpp"
#include "checker/idioms.hpp"
#include "checker/judgement.hpp"

namespace fieldforge::checker {
namespace {

constexpr std::array<const char*, kPropertyCount> kPropertyNames{
    "instructions",   "constant time", "memory safety", "calling convention",
    "defined output", "equations",     "equivalence",   "bounds"};

bool is_arithmetic(Property property) { return property >= Property::Equations; }

bool passes_each_once(const spec::Interface& interface, const spec::Contract& contract) {
  std::vector<std::size_t> passed;
  for (const auto& [argument, words, is_pointer] : interface.parameters) {
    if (argument) passed.push_back(*argument);
    if (!argument && !is_pointer && words.size() != 1) return false;
  }
  Aliasing all = all_disjoint(contract);
  all.resize(contract.parameters().size());
  return interface.parameters.empty() || std::ranges::is_permutation(passed, all);
}

class Examiner {
 public:
  Examiner(const Image& image, const spec::Contract& contract, const spec::Interface& interface)
      : image_(image),
        contract_(contract),
        interface_(interface),
        paths_(lift_paths(image, contract, all_disjoint(contract), interface)) {}

  Report report() {
    Report report{.findings = findings_on(paths_.front()), .returned = true};
    report.instruction_set = image_.instruction_set;
    report.paths = paths_.size();
    for (const Lifted& path : paths_) add_notes(path, report);
    for (const Lifted& path : std::span(paths_).subspan(1)) {
      const std::vector<Finding> others = findings_on(path);
      for (std::size_t i = 0; i < others.size(); ++i) {
        if (others[i].status > report.findings[i].status) report.findings[i] = others[i];
      }
    }
    const bool holds_when_disjoint = std::ranges::all_of(
        report.findings, [](const Finding& finding) { return finding.status == Status::Proved; });
    add_aliasings(report.findings, holds_when_disjoint);
    return report;
  }

 private:
  void add_notes(const Lifted& path, Report& report) const {
    report.instructions = std::max(report.instructions, path.instructions);
    report.stack_bytes = std::max(report.stack_bytes, path.stack_bytes);
    report.red_zone_bytes = std::max(report.red_zone_bytes, path.red_zone_bytes);
    report.cpu_features.insert(path.cpu_features.begin(), path.cpu_features.end());
    report.globals.insert(path.globals.begin(), path.globals.end());
    report.returned = report.returned && path.returned;
    report.writes_x18 = report.writes_x18 || path.writes_x18;
    // A subroutine may run many times.
    std::set<std::string> named(report.unlisted.begin(), report.unlisted.end());
    for (const Location& location : path.unlisted) {
      const auto [text, is_new] = named.insert(describe(image_, location));
      if (is_new) report.unlisted.push_back(*text);
    }
  }

  // Either form of the steps may be the one that can be proved. The code's own is blamed.
  [[nodiscard]] std::optional<Fault> fault_in_arithmetic(const Lifted& path,
                                                         std::optional<Property> only) const {
    std::optional<Fault> fault = arithmetic_fault(image_, path, contract_, only);
    if (!fault) return fault;
    const std::optional<Excerpt> plain = without_idioms(path.computation.value(), contract_);
    return plain && !plain->gap(contract_, only) ? std::nullopt : fault;
  }

  [[nodiscard]] std::vector<Finding> findings_on(const Lifted& path) const {
    const bool arithmetic_holds = path.computation && !fault_in_arithmetic(path, std::nullopt);
    const spec::Contract& each = contract_.of_one_item();
    std::vector<Finding> findings;
    for (std::size_t i = 0; i < kPropertyCount; ++i) {
      const auto property = static_cast<Property>(i);
      if (property == Property::Equations && each.equations.empty() && !each.formula) continue;
      if (property == Property::Equivalence && !contract_.reference) continue;
      findings.push_back(on_property(path, property, arithmetic_holds));
    }
    return findings;
  }

  void record(Finding& finding, const std::optional<Fault>& fault, const Lifted& path) const {
    finding.status = fault ? Status::NotProved : Status::Proved;
    if (!fault) return;
    for (const auto& [branch, is_taken] : path.turns)
      finding.cause +=
          "if " + describe(image_, branch) + (is_taken ? " is" : " is not") + " taken, ";
    finding.cause += fault->cause;
    if (is_arithmetic(fault->property) && path.computation && !path.compares_addresses) {
      finding.model = spec::with_stores(*path.computation, contract_);
      finding.suspect = fault->step;
    }
  }

  [[nodiscard]] Finding on_property(const Lifted& path, Property property,
                                    bool arithmetic_holds) const {
    Finding finding;
    finding.property = property;
    finding.aliasing = all_disjoint(contract_);
    finding.name = kPropertyNames[static_cast<std::size_t>(property)];
    const auto fault = std::ranges::find(path.faults, property, &Fault::property);
    if (fault != path.faults.end()) {
      record(finding, *fault, path);
    } else if (is_arithmetic(property) ? arithmetic_holds : path.returned) {
      finding.status = Status::Proved;
    } else if (is_arithmetic(property) && path.computation) {
      record(finding, fault_in_arithmetic(path, property), path);
    }
    return finding;
  }

  // An aliasing may change even the paths, so they are found anew.
  void judge_aliasing(Finding& finding) const {
    for (const Lifted& path : lift_paths(image_, contract_, finding.aliasing, interface_)) {
      record(finding,
             path.faults.empty() ? fault_in_arithmetic(path, std::nullopt) : path.faults.front(),
             path);
      if (finding.status == Status::Proved) continue;
      const auto same = std::ranges::find(paths_, path.turns, &Lifted::turns);
      if (same != paths_.end()) finding.cause += hazard_note(image_, *same, finding.aliasing);
      return;
    }
  }

  void add_aliasings(std::vector<Finding>& findings, bool holds_when_disjoint) const {
    const auto add = [&](const Aliasing& aliasing) -> Finding& {
      Finding& finding = findings.emplace_back();
      finding.aliasing = aliasing;
      finding.name = "aliasing " + name_of(aliasing, contract_);
      return finding;
    };
    std::set<ArgumentPair> hazards;
    for (const Lifted& path : paths_) hazards.insert(path.hazards.begin(), path.hazards.end());
    const auto hazardous = hazardous_aliasings(contract_, hazards);
    for (const auto& [one, other] : contract_.may_coincide) {
      const ArgumentPair pair = std::minmax(one, other);
      const bool has_hazard = hazards.contains(pair);
      if (one == other || (has_hazard && hazardous && holds_when_disjoint)) continue;
      Aliasing aliasing = all_disjoint(contract_);
      aliasing[pair.second] = pair.first;
      add(aliasing).status =
          holds_when_disjoint && !has_hazard ? Status::Proved : Status::NotChecked;
    }
    if (!hazardous || !holds_when_disjoint) return;
    for (const Aliasing& aliasing : *hazardous) judge_aliasing(add(aliasing));
  }

  const Image& image_;
  const spec::Contract& contract_;
  const spec::Interface& interface_;
  std::vector<Lifted> paths_;
};

}  // namespace

Report examine(const Image& image, const spec::Contract& contract,
               const spec::Interface& interface) {
  if (!spec::is_well_formed(contract) || !passes_each_once(interface, contract))
    throw std::invalid_argument("the contract is malformed");
  return Examiner(image, contract, interface).report();
}

}  // namespace fieldforge::checker
