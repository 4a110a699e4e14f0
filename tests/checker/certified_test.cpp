// What the checker that is proved in Coq must accept, and false contracts that it must refuse.
#include <functional>

#include "generator/search/candidate.hpp"
#include "generator/search/moves.hpp"
#include "tests/checker/assembled.hpp"
#include "tests/checker/certifier.hpp"
#include "tests/checker/random_words.hpp"
#include "tests/checker/shipped_code.hpp"
#include "tests/search/subjects.hpp"

namespace fieldforge::test {
namespace {

constexpr int kFormulationsCertified = 4;
constexpr int kMovesFromTidy = 150;

NamedCode any_code_for(const search::Job& job, Random& random) {
  const auto& formulation = job.formulations[random.below(job.formulations.size())];
  search::Candidate candidate = search::tidy_start(*job.machine, formulation, false);
  search::Moves moves(*candidate.dataflow);
  for (int i = 0; i < kMovesFromTidy; ++i) moves.make_any(candidate.plan, random);
  candidate.dataflow->lowering(random.below(2) == 0)->lower(candidate.plan, candidate.code);
  return {job.name + job.machine->suffix() + ": " + formulation.name, &job, candidate.code};
}

void check_all_certified(std::vector<NamedCode> codes) {
  // The object reader goes through a whole file for each of its functions.
  constexpr std::size_t kMostInFile = 8;
  const auto target_of = [](const NamedCode& one) { return one.job->machine->dialect.option; };
  std::ranges::stable_sort(codes, {}, target_of);
  std::vector<emit::Claim> claims;
  for (std::span<const NamedCode> rest = codes; !rest.empty();) {
    std::size_t count = std::min(kMostInFile, rest.size());
    while (target_of(rest[count - 1]) != target_of(rest[0])) --count;
    std::ranges::move(assembled_claims(rest.first(count)), std::back_inserter(claims));
    rest = rest.subspan(count);
  }
  const auto objections = emit::Certifier().objections(claims);
  for (std::size_t i = 0; i < codes.size(); ++i) {
    INFO(codes[i].name);
    CHECK(objections.at(i).value_or("certified") == "certified");
  }
}

// The true contract must be certified, and none of its changes.
void check_false_contracts(const search::Job& job,
                           const std::vector<std::function<void(spec::Contract&)>>& changes) {
  INFO(job.name << job.machine->suffix());
  const NamedCode code{job.name, &job,
                       search::tidy_start(*job.machine, job.formulations.front(), false).code};
  emit::Claim claim = assembled_claims({&code, 1}).front();
  REQUIRE(answer_to(claim) == "certified");
  for (std::size_t i = 0; i < changes.size(); ++i) {
    INFO("change " << i);
    spec::Contract contract = job.contract;
    changes[i](contract);
    claim.contract = &contract;
    CHECK(answer_to(claim) != "certified");
  }
}

// The formula of each item, which no other contract shares.
spec::Formula& own_formula(spec::Contract& contract) {
  if (!contract.items) return contract.formula.value();
  const auto each = std::make_shared<spec::Contract>(*contract.items->each);
  contract.items->each = each;
  return each->formula.value();
}

spec::FormulaNode& first_node(spec::Contract& contract, spec::FormulaNode::Kind kind) {
  std::vector<spec::FormulaNode>& nodes = own_formula(contract).nodes;
  const auto node = std::ranges::find(nodes, kind, &spec::FormulaNode::kind);
  REQUIRE(node != nodes.end());
  return *node;
}

}  // namespace

TEST_CASE("all shipped tunings, and all shipped functions without one, are certified",
          "[.][shipped]") {
  const std::vector<search::Job> jobs = jobs_in(source_path("curves"));
  std::vector<NamedCode> codes = tuned_code_in(source_path("curves/tunings"), jobs);
  REQUIRE(codes.size() == files_in(source_path("curves/tunings")).size());
  REQUIRE(codes.size() > jobs.size() / 2);

  const std::vector<search::Job> rest = jobs_without(codes, jobs);
  search::Options options;
  options.seconds = 0;
  options.tuning_folders = {source_path("curves/tunings")};
  const std::vector<search::Tuned> tuned = search::tune(rest, options);
  for (std::size_t i = 0; i < rest.size(); ++i)
    codes.push_back({rest[i].name + rest[i].machine->suffix(), &rest[i], tuned[i].code});
  check_all_certified(std::move(codes));
}

TEST_CASE("a false formula is not certified, on any machine", "[certified]") {
  if (!has_certifier()) return;
  using Kind = spec::FormulaNode::Kind;
  using spec::Contract;
  const ScratchFolder folder;
  write_file_atomically(
      folder.path() / "f.yaml",
      "prime: 2^127 - 1\nbatch: true\nformulas: {step: {inputs: [a, b], bits: [s], outputs: [x, y],"
      " lines: 'x = (a + b) select(s, a, b); y = a^2 - 3 b'}}\n");
  int attacked = 0;
  for (const search::Job& job : jobs_in(folder.path())) {
    if (job.name != "f_step" && job.name != "f_x8_step") continue;
    ++attacked;
    std::vector<std::function<void(Contract&)>> changes{
        [](Contract& c) { first_node(c, Kind::Add).kind = Kind::Sub; },
        [](Contract& c) { first_node(c, Kind::Constant).constant += 1; },
        [](Contract& c) { own_formula(c).scale += 1; },
        [](Contract& c) {
          spec::FormulaNode& choice = first_node(c, Kind::Select);
          std::swap(choice.x, choice.y);
        },
        [](Contract& c) {
          auto& results = own_formula(c).results;
          std::swap(results.at(0).first, results.at(1).first);
        }};
    for (std::size_t i = 0; job.contract.items && i < job.contract.arguments.size(); ++i) {
      changes.emplace_back([i](Contract& c) {
        auto& places = c.items.value().places;
        std::swap(places.at(6).at(i), places.at(7).at(i));
      });
    }
    check_false_contracts(job, changes);
  }
  CHECK(attacked == 3);
}

TEST_CASE("code is certified in place only if it is right in place", "[certified]") {
  if (!has_certifier()) return;
  const std::vector<std::uint8_t> object = assembled(
      "mov rax, [rsi + 8]\nmov [rdi], rax\nmov rcx, [rsi]\nmov [rdi], rcx\nmov [rdi + 8], "
      "rax\nret");
  spec::Contract contract = copy_contract(2);
  const emit::Claim claim{emit::linked_code(object, {{"f"}}).at(0), 0, &contract};
  CHECK(answer_to(claim) == "certified");
  for (const auto& [one, other] : {std::pair{0, 1}, {1, 0}}) {
    contract.may_coincide = {{one, other}};
    CHECK(answer_to(claim) != "certified");
  }
}

// The search may end on any formulation in any order.
TEST_CASE("what a search can find for the shipped fields is certified", "[certified]") {
  if (!has_certifier()) return;
  Random random(test_seed());
  const std::vector<search::Job> jobs = every_curve_job();
  std::vector<NamedCode> codes;
  for (const search::Job& job : jobs) {
    for (int i = 0; i < kFormulationsCertified; ++i) codes.push_back(any_code_for(job, random));
  }
  check_all_certified(std::move(codes));
}

TEST_CASE("so is what it can find for every kind of function, on any machine", "[certified]") {
  if (!has_certifier()) return;
  const ScratchFolder folder;
  std::filesystem::copy(source_path("curves/x25519.yaml"), folder.path());
  write_file_atomically(folder.path() / "f.yaml", "prime: 2^127 - 1\nextension: u^2 + 1\n");
  Random random(test_seed());
  const std::vector<search::Job> jobs = jobs_in(folder.path());
  std::vector<NamedCode> codes;
  codes.reserve(jobs.size());
  for (const search::Job& job : jobs) codes.push_back(any_code_for(job, random));
  check_all_certified(std::move(codes));
}

}  // namespace fieldforge::test
