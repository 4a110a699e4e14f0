#include "generator/bench/generated.hpp"

#include <fmt/format.h>

#include "checker/support/suggest.hpp"
#include "generator/emit/text/contract_json.hpp"
#include "generator/emit/text/manifest.hpp"
#include "generator/targets/portable/portable.hpp"

namespace fieldforge::bench {
namespace {

search::Trace read_trace(const Json& object) {
  search::Trace trace{object.at("formulation").string(), object.at("bet").boolean(), {}};
  for (const Json& point : object.at("points").items()) {
    const std::vector<Json>& values = point.items();
    if (values.size() != 3) point.fail("a point is [seconds, candidates, cycles]");
    trace.points.push_back({values[0].number(), values[1].natural(), values[2].number()});
  }
  return trace;
}

void read_tuning(const Json& tuning, GeneratedFunction& function) {
  function.origin = tuning.at("origin").string();
  function.formulation = tuning.at("formulation").string();
  if (const Json* tuned_on = tuning.find("tuned_on")) function.tuned_on = tuned_on->string();
  if (const Json* cycles = tuning.find("cycles")) function.cycles = read_cycles(*cycles);
  if (const Json* cycles = tuning.find("estimated_cycles"))
    function.estimate = read_cycles(*cycles);
  if (const Json* reliable = tuning.find("reliable")) function.reliable = reliable->boolean();
  if (const Json* count = tuning.find("candidates")) function.candidates = count->natural();
  function.search_seconds = optional_number(tuning, "seconds").value_or(0);
  if (const Json* traces = tuning.find("traces")) {
    for (const Json& trace : traces->items()) function.traces.push_back(read_trace(trace));
  }
  if (const Json* raced = tuning.find("raced")) {
    for (const Json& stored : raced->items()) {
      function.stored_tunings.push_back(
          {stored.at("tuned_on").string(), read_cycles(stored.at("cycles"))});
    }
  }
}

// `assembly` is the function's object itself, or one of its `other_targets`.
GeneratedFunction read_function(const Json& object, const Json& assembly) {
  GeneratedFunction function;
  function.symbol = object.at("symbol").string();
  function.operation = object.at("operation").string();
  function.prototype = object.at("prototype").string();
  function.assurance = object.at("assurance").string();
  function.assurance_of_c = emit::kTested;
  if (const Json* assurances = object.find("assurances")) {
    const Json* of_c = assurances->find(portable::kTarget.name);
    function.assurance_of_c = of_c != nullptr ? of_c->string() : "";
  }
  function.only_calls = object.find("calls_for_each_item") != nullptr;
  const Json* proof = assembly.find("proof");
  if (proof == nullptr) return function;
  function.contract = emit::contract_from_json(object.at("contract"));
  if (const Json* target = assembly.find("target")) {
    function.machine = targets::machine_named(target->string());
    if (function.machine == nullptr) target->fail("an unknown target");
  }
  function.formula = object.at("formula").string();
  function.checker = proof->at("checker").string();
  function.stack_bytes = proof->at("stack_bytes").natural();
  function.proof_seconds = optional_number(*proof, "seconds");
  for (const Json& line : assembly.at("listing").items()) function.listing.push_back(line.string());
  read_tuning(assembly.at("tuning"), function);
  return function;
}

}  // namespace

std::filesystem::path Generated::file(std::string_view extension) const {
  return std::filesystem::path(manifest).replace_extension(extension);
}

std::vector<std::string> Generated::names_of(const GeneratedFunction& function) const {
  return {function.operation, name + "_" + function.operation, function.symbol};
}

bool Generated::is_raced_by_default(const GeneratedFunction& function) const {
  const std::string& operation = function.operation;
  if (function.is_in_lanes()) {
    return operation == "x8_mul" || operation == "x8_square" || operation == "mul_block" ||
           operation == "dot_block" || operation.starts_with("packed_");
  }
  return field.empty() || operation == "mul" || operation == "square";
}

Generated generated_from_json(const Json& document, const std::filesystem::path& manifest) {
  expect_format(document, emit::kManifestFormat, emit::kManifestVersion);
  Generated generated{manifest, document.at("name").string(), {}, {}, {}};
  if (const Json* field = document.find("field")) {
    generated.field =
        fmt::format("{} bits, {}, {} limbs", field->at("bits").natural(),
                    field->at("representation").string(), field->at("limbs").natural());
  }
  if (const Json* provenance = document.find("provenance")) {
    if (const Json* host = provenance->find("host"))
      generated.host_model = host->at("model").string();
  }
  for (const Json& function : document.at("functions").items()) {
    generated.functions.push_back(read_function(function, function));
    if (const Json* others = function.find("other_targets")) {
      for (const Json& other : others->items())
        generated.functions.push_back(read_function(function, other));
    }
  }
  return generated;
}

bool has_format(const Json& document, std::string_view format) {
  const Json* stated = document.is(Json::Kind::Object) ? document.find("format") : nullptr;
  return stated != nullptr && stated->is(Json::Kind::String) && stated->string() == format;
}

void expect_format(const Json& document, std::string_view format, std::uint64_t version) {
  if (!has_format(document, format)) document.fail("the format is not " + in_quotes(format));
  const Json& stated = document.at("version");
  if (stated.natural() != version) {
    stated.fail(fmt::format("this Fieldforge reads version {} of the format, not version {}",
                            version, stated.natural()));
  }
}

std::optional<double> optional_number(const Json& object, std::string_view key) {
  const Json* member = object.find(key);
  return member != nullptr ? std::optional(member->number()) : std::nullopt;
}

timing::Cycles read_cycles(const Json& object) {
  const timing::Cycles cycles = timing::cycles_from(object);
  if (cycles.independent <= 0 || cycles.chained <= 0) object.fail("cycles must be above zero");
  return cycles;
}

}  // namespace fieldforge::bench
