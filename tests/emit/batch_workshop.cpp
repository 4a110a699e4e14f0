#include "tests/emit/batch_workshop.hpp"

#include <fmt/format.h>

#include <functional>
#include <numeric>

#include "checker/description/description.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/files.hpp"
#include "checker/support/numbers.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "generator/emit/text/prose.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

using Limbs = std::vector<std::uint64_t>;
using Numbers = std::vector<mpz_class>;

constexpr std::size_t kPool = 11, kTrials = 3 * kPool, kRounds = 3, kShortCounts = 40;

// The C tables of one field, as tests/emit/batch.h reads them.
class Tables {
 public:
  explicit Tables(const field::Field& field)
      : field_(field),
        p_(field.prime),
        loose_(add_pool("loose", field.loose)),
        tight_(add_pool("tight", field.tight)) {
    using Number = const mpz_class&;
    add_pairs("lefts", loose_, [](Number a, Number) -> mpz_class { return a; });
    add_pairs("products", loose_, std::multiplies<mpz_class>());
    add_pairs("squares", loose_, [](Number a, Number) -> mpz_class { return a * a; });
    add_pairs("inverses", loose_,
              [&](Number a, Number) { return field::power_modulo(a, p_ - 2, p_); });
    add_pairs("sums", loose_, std::plus<mpz_class>());
    add_pairs("differences", loose_, std::minus<mpz_class>());
    add_pairs("tight_sums", tight_, std::plus<mpz_class>());
    add_pairs("tight_differences", tight_, std::minus<mpz_class>());
  }

  void add_counts(const std::vector<std::size_t>& counts) {
    Numbers dots;
    for (const std::size_t count : counts) {
      mpz_class& sum = dots.emplace_back();
      for (std::size_t i = 0; i < count; ++i)
        sum += loose_[(7 * count + i) % kPool] * loose_[right_of(7 * count + i)];
    }
    text += fmt::format("static const size_t counts[] = {{{}}};\n", fmt::join(counts, ","));
    add_encodings("dots", dots);
  }

  // Returns the line that checks it.
  std::string add_formula(const formulas::Definition& definition) {
    const std::size_t outputs = definition.source.outputs.size();
    const std::size_t arrays = definition.parameters.size() - definition.source.bits.size();
    Numbers results;
    for (std::size_t trial = 0; trial < kTrials; ++trial) {
      Numbers values;
      values.reserve(arrays + 2);
      for (std::size_t i = 0; i < arrays; ++i)
        values.push_back(tight_[(trial + i * (1 + trial / kPool)) % kPool]);
      values.insert(values.end(), {trial % 2, trial / 2 % 2});
      for (std::size_t round = 0; round < kRounds; ++round) evaluate(definition.graph, values);
      values.resize(outputs);
      results.insert(results.end(), values.begin(), values.end());
    }
    add_encodings(definition.source.name, results);
    emit::Names across, packed{"state"};
    if (arrays > outputs) packed.emplace_back("inputs");
    for (std::size_t i = 0; i < definition.parameters.size(); ++i) {
      across.push_back(i < arrays ? fmt::format("x + {}", i) : fmt::format("mask[{}]", i - arrays));
      if (i >= arrays) packed.push_back(fmt::format("bit[{}]", i - arrays));
    }
    return fmt::format(" CHECK_FORMULA({}, {}, {}, ({}), ({}))", definition.source.name, outputs,
                       arrays, emit::joined(across), emit::joined(packed));
  }

  std::string text;

 private:
  static std::size_t right_of(std::size_t pair) { return (pair / kPool + pair) % kPool; }

  void evaluate(const formulas::Graph& graph, Numbers& arguments) const {
    using Kind = formulas::Node::Kind;
    Numbers values;
    for (const formulas::Node& node : graph.nodes) {
      mpz_class value = node.constant;
      if (node.kind == Kind::Input) value = arguments[node.argument];
      if (node.kind == Kind::Add) value = values[node.x] + values[node.y];
      if (node.kind == Kind::Sub) value = values[node.x] - values[node.y];
      if (node.kind == Kind::Mul) value = values[node.x] * values[node.y];
      if (node.kind == Kind::Select)
        value = values[arguments[node.argument] == 0 ? node.x : node.y];
      values.push_back(field::residue(value, p_));
    }
    for (const auto& [argument, node] : graph.results) arguments[argument] = values[node];
  }

  void add_limbs(const std::string& name, const std::vector<Limbs>& rows) {
    text += fmt::format("static const uint64_t {}[][{}] = {{\n", name, field_.limbs);
    for (const Limbs& row : rows) text += fmt::format("{{{}u}},\n", fmt::join(row, "u,"));
    text += "};\n";
  }

  // The edges of a layout, and two random elements. Returns what they stand for.
  Numbers add_pool(const std::string& name, const spec::Layout& layout) {
    const mpz_class largest = field::largest_value(layout);
    const mpz_class top = power_of_two(bit_length(largest) - 1);
    gmp_randclass random(gmp_randinit_mt);
    std::vector<Limbs> rows;
    Numbers elements;
    for (const mpz_class& value :
         Numbers{0, 1, p_ - 1, p_ + 1, largest, largest / p_ * p_, top, top - 1, p_ / 2,
                 random.get_z_range(p_), random.get_z_range(largest)}) {
      const Limbs& limbs = rows.emplace_back(field::limbs_within(layout, std::min(value, largest)));
      mpz_class sum;
      for (std::size_t i = 0; i < limbs.size(); ++i)
        sum += mpz_class(limbs[i]) << layout.weights[i];
      elements.emplace_back(sum * field::power_modulo(power_of_two(field_.scale()), -1, p_) % p_);
    }
    add_limbs(name, rows);
    add_limbs(name + "_bound", {layout.limb_max, field::limbs_within(layout, largest)});
    return elements;
  }

  void add_encodings(const std::string& name, const Numbers& values) {
    const unsigned bytes = (field_.bits + 7) / 8;
    text += fmt::format("static const uint8_t {}[][{}] = {{\n", name, bytes);
    for (const mpz_class& value : values) {
      std::vector<std::uint8_t> encoding(bytes);
      mpz_export(encoding.data(), nullptr, -1, 1, 0, 0, field::residue(value, p_).get_mpz_t());
      text += fmt::format("{{{}}},\n", fmt::join(encoding, ","));
    }
    text += "};\n";
  }

  void add_pairs(const std::string& name, const Numbers& pool,
                 const std::function<mpz_class(const mpz_class&, const mpz_class&)>& operation) {
    Numbers results;
    results.reserve(kPool * kPool);
    for (std::size_t pair = 0; pair < kPool * kPool; ++pair)
      results.push_back(operation(pool[pair % kPool], pool[right_of(pair)]));
    add_encodings(name, results);
  }

  const field::Field& field_;
  mpz_class p_;
  Numbers loose_, tight_;
};

}  // namespace

emit::FieldRequest batch_request(const std::string& name, const std::string& text) {
  const description::Description described =
      description::parse("batch: true\n" + text, name + ".yaml");
  return {name, described.prefix, described.field, {}, {}, described.formulas, {}, described.batch};
}

void BatchWorkshop::add_batch(const emit::FieldRequest& request,
                              const std::vector<std::size_t>& long_counts) {
  INFO(request.name);
  generate(request);
  std::vector<std::size_t> counts(kShortCounts + 1);
  std::iota(counts.begin(), counts.end(), 0);
  counts.insert(counts.end(), long_counts.begin(), long_counts.end());
  Tables tables(request.field);
  tables.add_counts(counts);
  std::string checks;
  for (const formulas::Definition& formula : request.formulas)
    checks += tables.add_formula(formula);
  write_file_atomically(
      path(request.name + "_checks.c"),
      fmt::format("#define _DEFAULT_SOURCE\n#include \"{0}.h\"\n#define FIELD_NAME \"{0}\"\n"
                  "#define FIELD(name) {1}_##name\n#define FIELD_MACRO(name) {2}_##name\n"
                  "#define FORMULAS{3}\nenum {{ pool = {4}, trials = {5}, rounds = {6} }};\n"
                  "{7}#include \"{8}\"\n",
                  request.name, request.prefix, emit::in_capitals(request.prefix), checks, kPool,
                  kTrials, kRounds, tables.text, source_path("tests/emit/batch.h").string()));
  names_.push_back(request.name);
  call_from_main(request.prefix + "_check_batch");
}

void BatchWorkshop::check(const Command& command, const std::vector<std::string>& suffixes) const {
  std::string expected;
  for (const std::string& name : names_) {
    for (const std::string& suffix : Command{"", "_portable"} + suffixes)
      expected += name + suffix + '\n';
  }
  std::string output = run(command);
  std::erase(output, '\r');
  CHECK(output == expected);
}

}  // namespace fieldforge::test
