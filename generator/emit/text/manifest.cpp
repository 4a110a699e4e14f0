#include "generator/emit/text/manifest.hpp"

#include <algorithm>

#include "generator/emit/text/contract_json.hpp"
#include "generator/emit/text/prose.hpp"
#include "generator/support/version.hpp"
#include "generator/targets/host.hpp"
#include "generator/timing/cores.hpp"

namespace fieldforge::emit {
namespace {

using timing::rounded;

const char* origin_name(search::Origin origin) {
  switch (origin) {
    case search::Origin::Stored: return "stored";
    case search::Origin::Searched: return "searched";
    case search::Origin::Untuned: break;
  }
  return "untuned";
}

Json provenance_json(const Library& library, const search::Options& options, bool timed) {
  Json json = Json::object({{"seconds", options.seconds}});
  if (options.candidates) json.set("candidates", *options.candidates);
  for (const targets::Machine* machine : library.scalar_machines()) {
    const std::string target(machine->dialect.option), cpu = options.for_target(target).cpu;
    if (!cpu.empty()) json.set(machine == library.machine ? "cpu" : "cpu_" + target, cpu);
  }
  json.set("seed", options.seed)
      .set("fresh", options.fresh)
      .set("objective", name_of(options.objective))
      .set("strategy", name_of(options.strategy))
      .set("bets", options.bets)
      .set("bet_share", options.bet_share)
      .set("frame_pointer", options.frame_pointer);
  if (timed) {
    json.set("host", Json::object({{"model", timing::survey().model}, {"brand", host::brand()}}));
  }
  return json;
}

Json trace_json(const search::Trace& trace) {
  Json points = Json::array();
  for (const search::TracePoint& point : trace.points) {
    points.push(Json::array()
                    .push(rounded(point.seconds, 4))
                    .push(point.candidates)
                    .push(rounded(point.cycles, 2)));
  }
  return Json::object(
      {{"formulation", trace.formulation}, {"bet", trace.is_bet}, {"points", points}});
}

Json tuning_json(const search::Tuned& tuned) {
  Json json = Json::object({{"origin", origin_name(tuned.origin)},
                            {"formulation", tuned.formulation},
                            {"tuned_on", tuned.tuned_on}});
  if (tuned.estimate) json.set("estimated_cycles", to_json(*tuned.estimate, 1));
  if (!tuned.cycles) return json;
  Json traces = Json::array();
  for (const search::Trace& trace : tuned.traces) traces.push(trace_json(trace));
  Json raced = Json::array();
  for (const search::Raced& rival : tuned.raced) {
    raced.push(Json::object({{"tuned_on", rival.tuned_on}, {"cycles", to_json(rival.cycles, 2)}}));
  }
  return json.set("cycles", to_json(*tuned.cycles, 2))
      .set("reliable", tuned.reliable)
      .set("candidates", tuned.candidates)
      .set("seconds", rounded(tuned.seconds, 4))
      .set("raced", std::move(raced))
      .set("traces", std::move(traces));
}

void add_assembly(Json& function, const ProvedFunction& proved) {
  const targets::Machine& machine = proved.entry.machine();
  const search::Tuned& tuned = *proved.entry.tuned;
  Json proof = Json::object({{"checker", proved.certified ? "fieldforge+coq" : "fieldforge"},
                             {"instructions", proved.proof.instructions()},
                             {"code_bytes", proved.proof.code().size()},
                             {"stack_bytes", proved.proof.stack_bytes()}});
  if (tuned.cycles) proof.set("seconds", rounded(proved.seconds, 5));
  Json listing = Json::array();
  for (const targets::Instruction& instruction : tuned.code)
    listing.push(machine.to_text(instruction));
  function.set("target", machine.name)
      .set("proof", std::move(proof))
      .set("tuning", tuning_json(tuned))
      .set("listing", std::move(listing));
}

Json races_json(const std::vector<Decision>& decisions) {
  Json races = Json::array();
  for (const auto& [race, cycles, winner, is_timed] : decisions) {
    Json alternatives = Json::array();
    for (std::size_t i = 0; i < cycles.size(); ++i) {
      Json calls = Json::object();
      for (const auto& [operation, count] : race->alternatives[i].calls)
        calls.set(operation, count);
      Json alternative = Json::object({{"name", race->alternatives[i].name}, {"calls", calls}});
      if (const std::optional<double>& known = cycles[i])
        alternative.set(is_timed ? "cycles" : "estimated_cycles", rounded(*known, 1));
      alternatives.push(std::move(alternative));
    }
    races.push(Json::object({{"name", race->name},
                             {"shape", name_of(race->shape)},
                             {"winner", race->alternatives[winner].name},
                             {"alternatives", alternatives}}));
  }
  return races;
}

Json tested_function_json(const std::string& symbol, const std::string& operation,
                          const std::string& prototype, const std::string& formula) {
  return Json::object({{"symbol", symbol},
                       {"operation", operation},
                       {"prototype", prototype},
                       {"formula", formula},
                       {"assurance", "tested"}});
}

// For each target: `own` where the function has no assembly, and nothing if it then has no C.
Json assurances_json(const Edition& edition, const Function* function, std::string_view own,
                     bool runs_in_lanes) {
  Json json = Json::object();
  for (const targets::Machine* machine : edition.library.machines()) {
    const std::vector<Entry> assembly = edition.assembly(machine);
    if (std::ranges::count(assembly, function, &Entry::function) != 0) {
      json.set(std::string(machine->name), kProvedMachineCode);
    } else if (!assembly.empty() && !own.empty() &&
               (runs_in_lanes || machine != edition.library.lane_machine)) {
      json.set(std::string(machine->name), own);
    }
  }
  if (!own.empty()) json.set(std::string(portable::kTarget.name), own);
  return json;
}

}  // namespace

std::string manifest_file(const Edition& edition, std::span<const ProvedFunction> proofs,
                          const search::Options& options) {
  const Library& library = edition.library;
  Json json = Json::object({{"format", kManifestFormat},
                            {"version", kManifestVersion},
                            {"generator", version()},
                            {"name", library.name},
                            {"prefix", library.prefix}});
  if (const auto& field = library.field) {
    json.set("field", Json::object({{"prime", number_to_json(field->prime)},
                                    {"bits", field->bits},
                                    {"representation", name_of(field->representation)},
                                    {"limbs", field->limbs}}));
  }
  if (library.lane_machine != nullptr) json.set("lanes", library.lane_outline);
  if (!proofs.empty()) {
    const bool timed = std::ranges::any_of(
        edition.assembly(), [](const Entry& entry) { return entry.tuned->cycles.has_value(); });
    Json targets = Json::array();
    for (const targets::Machine* machine : library.scalar_machines())
      targets.push(machine->dialect.option);
    json.set("targets", std::move(targets));
    json.set("provenance", provenance_json(library, options, timed));
  }
  if (library.is_hidden) json.set("hidden", true);
  if (!edition.decisions.empty()) json.set("races", races_json(edition.decisions));
  Json functions = Json::array();
  for (const Function* named : edition.functions) {
    const Function& function = *named;
    Json entry = tested_function_json(function.symbol, function.operation, prototype(function),
                                      function.formula);
    const std::string_view of_c = function.is_in_lanes() ? kTested : kProvedSource;
    entry.set("assurances",
              assurances_json(edition, named, function.has_twins() ? of_c : "", false));
    if (function.is_in_lanes() && function.has_twins()) {
      Json calls = Json::array();
      for (const std::string& operation : function.calls_for_each_item) calls.push(operation);
      entry.set("calls_for_each_item", std::move(calls));
    }
    entry.set("contract", contract_to_json(function.job.contract));
    Json others = Json::array();
    for (const ProvedFunction& proved : proofs) {
      if (proved.entry.job == &function.job) {
        add_assembly(entry.set("assurance", "proved"), proved);
      } else if (proved.entry.function == named) {
        Json other = Json::object();
        add_assembly(other, proved);
        others.push(std::move(other));
      }
    }
    if (!others.items().empty()) entry.set("other_targets", std::move(others));
    functions.push(std::move(entry));
  }
  for (const CFunction& function : library.c_functions) {
    Json entry = tested_function_json(function.symbol, function.operation, function.prototype,
                                      function.terms.equation);
    entry.set("assurances",
              assurances_json(edition, nullptr, function.is_proved ? kProvedSource : kTested,
                              function.has_ways));
    functions.push(std::move(entry));
  }
  return json.set("functions", std::move(functions)).dump();
}

}  // namespace fieldforge::emit
