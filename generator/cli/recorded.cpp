#include "generator/cli/recorded.hpp"

#include <algorithm>

#include "checker/support/suggest.hpp"
#include "generator/search/tuning_store.hpp"

namespace fieldforge::cli {
namespace {

// A function's assembly for one machine.
struct Record {
  std::string symbol;
  const Json* json;
};

std::vector<Record> assembly_records(const Json& manifest) {
  std::vector<Record> records;
  for (const Json& function : manifest.at("functions").items()) {
    const auto add = [&](const Json& json) {
      records.push_back({function.at("symbol").string() + '_' + json.at("target").string(), &json});
    };
    if (function.find("listing") != nullptr) add(function);
    if (const Json* others = function.find("other_targets")) {
      for (const Json& other : others->items()) add(other);
    }
  }
  return records;
}

search::Tuned code_of(const Json& record, const emit::Entry& entry) {
  search::Tuned tuned;
  tuned.formulation = record.at("tuning").at("formulation").string();
  tuned.tuned_on = record.at("tuning").at("tuned_on").string();
  const Json& listing = record.at("listing");
  for (const Json& line : listing.items()) {
    const std::optional<targets::Instruction> instruction = entry.machine().parse(line.string());
    if (!instruction) line.fail("this is not an instruction that Fieldforge writes");
    tuned.code.push_back(instruction.value_or(targets::Instruction{}));
  }
  if (tuned.code.empty()) listing.fail(entry.symbol() + " has no instructions");
  if (const auto objection = search::objection_to(tuned.code, *entry.job))
    listing.fail(entry.symbol() + " is not proved: " + *objection);
  return tuned;
}

emit::Decision decision_of(const Json& record, const emit::Race& race) {
  constexpr double kMostCycles = 1e9;
  emit::Decision decision{&race, {}, 0, false};
  const Json& alternatives = record.at("alternatives");
  if (alternatives.items().size() != race.alternatives.size())
    alternatives.fail("the description gives the race '" + race.name + "' other alternatives");
  for (const Json& alternative : alternatives.items()) {
    if (alternative.at("name").string() == record.at("winner").string())
      decision.winner = decision.cycles.size();
    const Json* cycles = alternative.find("cycles");
    decision.is_timed = decision.is_timed || cycles != nullptr;
    if (cycles == nullptr) cycles = alternative.find("estimated_cycles");
    if (cycles != nullptr && !(cycles->number() >= 0 && cycles->number() < kMostCycles))
      cycles->fail("no race takes that many cycles");
    decision.cycles.push_back(cycles != nullptr ? std::optional(cycles->number()) : std::nullopt);
  }
  const std::optional<double> best = decision.cycles.at(decision.winner);
  const auto is_faster = [&](std::optional<double> cycles) { return cycles && cycles < best; };
  if (best ? std::ranges::any_of(decision.cycles, is_faster) : decision.winner != 0)
    record.at("winner").fail("this is not the winner of the race '" + race.name + "'");
  return decision;
}

}  // namespace

Machines recorded_machines(const Json& manifest) {
  Machines machines;
  const Json* names = manifest.find("targets");
  if (names == nullptr)
    return assembly_records(manifest).empty() ? machines : Machines{&targets::default_machine()};
  for (const std::string_view architecture : targets::kArchitectures) {
    const auto names_it = [&](const Json& name) { return name.string() == architecture; };
    if (std::ranges::any_of(names->items(), names_it))
      machines.push_back(targets::machine_for(architecture));
  }
  if (machines.size() != names->items().size() || contains(machines, nullptr))
    names->fail("these are not targets of this generator");
  return machines;
}

void apply_recorded_flags(const Json& manifest, emit::Library& library) {
  library.is_hidden = manifest.find("hidden") != nullptr;
  library.assembles_lanes = std::ranges::any_of(assembly_records(manifest), [](const Record& one) {
    return one.json->at("target").string() == targets::lane_machine().name;
  });
}

emit::Names recorded_certificates(const Json& manifest) {
  emit::Names symbols;
  for (const auto& [symbol, json] : assembly_records(manifest)) {
    if (json->at("proof").at("checker").string().ends_with("coq")) symbols.push_back(symbol);
  }
  return symbols;
}

std::vector<search::Tuned> recorded_code(const Json& manifest, const emit::Library& library) {
  const std::vector<Record> records = assembly_records(manifest);
  std::vector<search::Tuned> tuned;
  for (const emit::Entry& entry : library.entries()) {
    const auto record = std::ranges::find(records, entry.symbol(), &Record::symbol);
    tuned.push_back(record == records.end() ? search::Tuned{} : code_of(*record->json, entry));
  }
  return tuned;
}

std::vector<emit::Decision> recorded_decisions(const Json& manifest, const emit::Library& library) {
  std::vector<emit::Decision> decisions;
  if (library.races.empty()) return decisions;
  const Json& races = manifest.at("races");
  if (races.items().size() != library.races.size()) races.fail("the description has other races");
  for (const emit::Race& race : library.races)
    decisions.push_back(decision_of(races.items()[decisions.size()], race));
  return decisions;
}

Json with_recorded_history(const Json& made, const Json& recorded) {
  if (made.kind() != recorded.kind()) return made;
  if (made.key() == "provenance" || made.key() == "tuning") return recorded;
  if (made.is(Json::Kind::Array) && made.items().size() == recorded.items().size()) {
    Json result = Json::array();
    for (std::size_t i = 0; i < made.items().size(); ++i)
      result.push(with_recorded_history(made.items()[i], recorded.items()[i]));
    return result;
  }
  if (!made.is(Json::Kind::Object)) return made;
  Json result = Json::object();
  for (const Json& member : made.members()) {
    const Json* twin = recorded.find(member.key());
    if (member.key() != "checksum")
      result.set(member.key(), twin != nullptr ? with_recorded_history(member, *twin) : member);
  }
  if (const Json* seconds = recorded.find("seconds"); seconds != nullptr && made.key() == "proof")
    result.set("seconds", *seconds);
  return result;
}

}  // namespace fieldforge::cli
