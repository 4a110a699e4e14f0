#include "generator/bench/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "generator/bench/charts.hpp"
#include "generator/bench/html.hpp"
#include "generator/bench/report_style.hpp"
#include "generator/bench/table.hpp"
#include "generator/bench/transfers.hpp"
#include "generator/emit/text/manifest.hpp"
#include "generator/support/version.hpp"

namespace fieldforge::bench {
namespace {

Html tile(const std::string& number, const std::string& meaning, const std::string& detail = "") {
  return tag("div.tile", tag("b", number) + meaning + tag("small", detail));
}

bool is_proved_as_source(const GeneratedFunction& function) {
  return function.assurance_of_c == emit::kProvedSource;
}

Html assurance_badge(const GeneratedFunction& function) {
  Html of_assembly = function.assurance == "proved" ? tag("span.badge.proved", "proved") : Html();
  if (function.assurance_of_c.empty()) return of_assembly;
  return of_assembly +
         (is_proved_as_source(function)
              ? tag("span.badge.proved", "C: proved as source")
              : tag("span.badge",
                    function.only_calls ? "C: tested calls of proved code" : "C: tested"));
}

Html count_tiles(const std::vector<Generated>& libraries) {
  std::map<std::string_view, std::size_t> proved;  // by architecture
  std::set<std::string> as_source, tested;         // one with two targets counts once
  std::uint64_t candidates = 0;
  for (const Generated& library : libraries) {
    for (const GeneratedFunction& function : library.functions) {
      if (function.assurance == "proved") ++proved[function.machine->dialect.architecture];
      if (!function.assurance_of_c.empty()) {
        (is_proved_as_source(function) ? as_source : tested)
            .insert(library.manifest.string() + ' ' + function.symbol);
      }
      candidates += function.candidates;
    }
  }
  if (proved.empty() && as_source.empty() && tested.empty()) return {};
  Html tiles;
  for (const auto& [architecture, count] : proved)
    tiles +=
        tile(std::to_string(count), fmt::format("functions proved in {} assembly", architecture));
  if (!as_source.empty())
    tiles += tile(std::to_string(as_source.size()), "functions in C, proved as source");
  tiles += tile(std::to_string(tested.size()), "functions in C, only tested");
  if (candidates > 0) tiles += tile(std::to_string(candidates), "candidates timed");
  return tag("div.tiles", tiles) + tag("p.note",
                                       "A function has two speeds. Independent calls overlap in "
                                       "the CPU; in chained calls each "
                                       "waits for the result of the last. Where one figure stands "
                                       "for both, it is their geometric mean.");
}

Html heading_row(const char* first, const Headings& headings) {
  Html row = tag("th", first);
  for (const auto& [above, below] : headings) row += tag("th", Html(above) + " " + below);
  return tag("tr", row);
}

Html overview_row(const Race& race, const std::vector<std::string>& cells) {
  Html row = tag("td", Html::element("a", {{"href", "#" + race.symbol}}, tag("code", race.symbol)));
  for (const std::string& cell : cells) row += tag("td", cell);
  return tag("tr", row);
}

Html lane_overview(const Results& results) {
  Html rows;
  for (const Race& race : results.races) {
    if (race.lanes) rows += overview_row(race, lane_cells(results, race, "×"));
  }
  if (!rows.markup().empty()) rows = tag("table", heading_row("in lanes", lane_headings()) + rows);
  const std::string note = lane_note(results);
  return rows.markup().empty() && note.empty() ? Html()
                                               : tag("div.card", rows + tag("p.note", note));
}

Html overview(const Results& results) {
  const std::vector<Standing> standings = results.standings();
  Html tiles, rows = heading_row("function", summary_headings(standings));
  for (const Standing& standing : standings) {
    tiles +=
        tile(figure(standing.mean_speedup, 2, "×"),
             standing.team == kCompilerTeam ? "over the best compiler" : "over " + standing.team,
             fmt::format("mean of {}; least {:.2f}×", standing.functions, standing.least_speedup));
  }
  tiles += tile(figure(results.limit.with_additions, 2), "cycles a product: the limit of this CPU",
                fmt::format("for any code, with the product's additions; {:.2f} without",
                            results.limit.bare));
  for (const Race& race : results.races)
    rows += overview_row(race, summary_cells(race, standings, "×"));
  return tag("h2",
             Html("Speed") + tag("small", results.host_brand + " (" + results.host_model + ")")) +
         tag("div.tiles", tiles) + tag("div.card", tag("table", rows)) + lane_overview(results);
}

Html transfer_table(const Transfers& transfers, const std::optional<std::string>& symbol) {
  Html rows = tag("th", "tuned on");
  for (const std::string& run : transfers.run_on()) rows += tag("th", "run on " + run);
  rows = tag("tr", rows);
  for (const std::string& tuned : transfers.tuned_on()) {
    Html row = tag("td", tuned);
    for (const std::string& run : transfers.run_on()) {
      const std::string text = figure(transfers.slowdown(tuned, run, symbol), 2);
      row += tag(text == "1.00" ? "td.best" : "td", text);
    }
    rows += tag("tr", row);
  }
  return tag("table.transfers", rows);
}

Html transfer_section(const Transfers& transfers) {
  if (transfers.tuned_on().size() < 2 && transfers.run_on().size() < 2) return {};
  return tag("h2", "Tuned on one CPU, run on another") +
         tag("div.card", transfer_table(transfers, std::nullopt) +
                             tag("p.note",
                                 "Cycles over those of the fastest code for the same CPU, as a "
                                 "geometric mean over the functions."));
}

Html fact(const char* term, const Html& value) { return tag("dt", term) + tag("dd", value); }

Html facts(const GeneratedFunction& function) {
  Html tuning = function.formulation + "; " + function.origin;
  if (!function.tuned_on.empty()) tuning += ", tuned on " + function.tuned_on;
  if (function.candidates > 0) {
    tuning +=
        fmt::format("; {} candidates in {:.2f} s", function.candidates, function.search_seconds);
  }
  if (!function.reliable) tuning += "; " + tag("span.warning", "the timings were unreliable");
  Html proof = fmt::format("{} instructions and {} bytes of stack; checker: {}",
                           function.listing.size(), function.stack_bytes, function.checker);
  if (function.proof_seconds) proof += ", in " + milliseconds(function.proof_seconds);
  return tag("dl", fact("prototype", tag("code", function.prototype)) +
                       fact("computes", function.formula) + fact("proof", proof) +
                       fact("tuning", tuning));
}

Html panel(const char* title, const std::string& remark, const Html& content) {
  if (content.markup().empty()) return {};
  return tag("div", tag("h3", Html(title) + tag("small", remark)) + content);
}

std::string speed_of(const std::optional<timing::Cycles>& cycles, const std::string& source) {
  if (!cycles) return "";
  return fmt::format("{:.1f} cycles independent, {:.1f} chained, {}", cycles->independent,
                     cycles->chained, source);
}

Html race_panel(const Results& results, const Race& race) {
  return panel("Race", "cycles a call on " + results.host_model, race_bars(race));
}

// Writes the sections that go function by function. Each race appears with its function.
class Sections {
 public:
  Sections(const Inputs& inputs, const Transfers& transfers)
      : inputs_(&inputs), transfers_(&transfers) {}

  Html of_library(const Generated& library) {
    const std::string host = library.host_model.empty() ? "" : "generated on " + library.host_model;
    Html section = tag("h2", Html(library.name) + tag("small", library.field) + tag("small", host));
    Html in_c;
    for (const GeneratedFunction& function : library.functions) {
      if (function.contract) {
        section += of_function(function, library.is_raced_by_default(function));
      } else {
        in_c += tag("tr", tag("td", tag("code", function.prototype)) +
                              tag("td", assurance_badge(function)));
      }
    }
    if (in_c.markup().empty()) return section;
    return section + tag("details.card", tag("summary", "Functions in C") + tag("table", in_c));
  }

  // The races of functions for which no manifest was given.
  Html of_other_races() {
    Html section;
    for (const Results& results : inputs_->results) {
      for (const Race& race : results.races) {
        if (shown_.contains(&race)) continue;
        section += card(race.symbol, {}, tag("div.panels", race_panel(results, race)), true);
      }
    }
    return section.markup().empty() ? Html() : tag("h2", "Races") + section;
  }

 private:
  Html card(const std::string& symbol, const Html& remark, const Html& content, bool is_open) {
    Html heading = tag("code", symbol);
    if (anchors_.insert(symbol).second) heading = Html::element("span", {{"id", symbol}}, heading);
    const Html whole = tag("summary", heading + remark) + content;
    return is_open ? Html::element("details.card", {{"open", ""}}, whole)
                   : tag("details.card", whole);
  }

  Html of_function(const GeneratedFunction& function, bool is_open) {
    Html panels = panel("Search", "the mean of both speeds, from timings that are quick and noisy",
                        convergence_plot(function.traces));
    std::string speed = speed_of(function.estimate, "estimated by a model");
    if (function.cycles) speed = speed_of(function.cycles, "at the end of the search");
    for (const Results& results : inputs_->results) {
      for (const Race& race : results.races) {
        if (!function.is_raceable() || race.symbol != function.symbol ||
            race.tuned_on != function.tuned_on)
          continue;
        if (race.ours()) speed = speed_of(race.ours(), "in the race on " + results.host_model);
        panels += race_panel(results, race);
        shown_.insert(&race);
        is_open = true;
      }
    }
    if (function.is_raceable() && transfers_->spans_cpus(function.symbol)) {
      panels += panel("Across CPUs", "cycles over the fastest in the column",
                      transfer_table(*transfers_, function.symbol));
    }
    std::string listing;
    for (const std::string& line : function.listing) listing += line + "\n";
    const std::string architecture(function.machine->dialect.architecture);
    return card(function.symbol,
                tag("span.badge", architecture) + assurance_badge(function) + tag("small", speed),
                facts(function) + tag("div.panels", panels) +
                    tag("details", tag("summary", "Listing") + tag("pre", listing)),
                is_open);
  }

  const Inputs* inputs_;
  const Transfers* transfers_;
  std::set<const Race*> shown_;
  std::set<std::string> anchors_;
};

}  // namespace

std::string report_page(const Inputs& inputs) {
  const Transfers transfers(inputs);
  Html body = tag("h1", Html("Fieldforge report")) + count_tiles(inputs.libraries);
  for (const Results& results : inputs.results) body += overview(results);
  body += transfer_section(transfers);
  Sections sections(inputs, transfers);
  for (const Generated& library : inputs.libraries) body += sections.of_library(library);
  body += sections.of_other_races();
  body +=
      tag("p.note", fmt::format("Made by Fieldforge {}. A function's status is what its manifest "
                                "records; `fieldforge check` proves it again.",
                                version()));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fieldforge report</title>
<style>{}</style>
</head>
<body>{}</body>
</html>
)",
                     kReportStyle, body.markup());
}

}  // namespace fieldforge::bench
