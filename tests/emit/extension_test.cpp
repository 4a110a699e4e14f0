// The functions of the quadratic extension, from the description to a running program.
#include <fmt/format.h>

#include <sstream>

#include "checker/description/description.hpp"
#include "checker/field/operation_contracts.hpp"
#include "checker/support/files.hpp"
#include "generator/emit/library/runtime_text.hpp"
#include "tests/emit/batch_workshop.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

emit::FieldRequest extended(const std::string& name, const std::string& text) {
  const description::Description read = description::parse(text, name + ".yaml");
  return {name, read.prefix, read.field, {}, {}, read.formulas, {}, read.batch, read.extension};
}

// Judges the lines of tests/emit/extension.h by GMP.
class Fp2Judge {
 public:
  static constexpr std::size_t kKinds = 8;

  explicit Fp2Judge(const emit::FieldRequest& request)
      : field_(request.field),
        p_(field_.prime),
        beta_(request.extension.value_or(field::Extension{}).beta),
        lines_(4 * kKinds * kKinds * (request.batch ? 36 : 20)) {
    const mpz_class largest = field::largest_value(field_.tight);
    gmp_randclass random(gmp_randinit_mt);
    const mpz_class any = random.get_z_range(p_);
    // Just one of the last two has a root in the base field.
    for (const mpz_class& value :
         std::array<mpz_class, kKinds>{0, 1, p_ - 1, largest, largest / p_ * p_, p_ / 2, any,
                                       field::residue(any * beta_, p_)}) {
      pool.push_back(field::limbs_within(field_.tight, value));
    }
  }

  void judge(std::istream& transcript) const {
    for (std::size_t count = 0; count < lines_; ++count) {
      std::string line;
      REQUIRE(std::getline(transcript, line));
      if (!is_right(std::istringstream(line))) FAIL("p = " << p_ << ": " << line);
    }
  }

  std::vector<std::vector<std::uint64_t>> pool;

 private:
  using Pair = std::array<mpz_class, 2>;

  [[nodiscard]] mpz_class value_of(const std::vector<std::uint64_t>& limbs) const {
    mpz_class sum;
    for (std::size_t i = 0; i < limbs.size(); ++i)
      sum += mpz_class(limbs[i]) << field_.tight.weights[i];
    return sum;
  }

  [[nodiscard]] Pair reduced(const Pair& x) const {
    return {field::residue(x[0], p_), field::residue(x[1], p_)};
  }

  [[nodiscard]] Pair element_of(const Pair& held) const {
    return reduced({held[0] * unscale_, held[1] * unscale_});
  }

  [[nodiscard]] Pair product(const Pair& x, const Pair& y) const {
    return reduced({x[0] * y[0] + beta_ * x[1] * y[1], x[0] * y[1] + x[1] * y[0]});
  }

  [[nodiscard]] bool is_right(std::istringstream line) const {
    std::string operation;
    std::size_t i = 0, j = 0;
    int number = 0;
    line >> operation >> i >> j >> number;
    Pair held;
    for (mpz_class& half : held) {
      std::vector<std::uint64_t> limbs(field_.limbs);
      for (std::uint64_t& limb : limbs) line >> limb;
      half = value_of(limbs);
      if (!line || half > field::largest_value(field_.tight) ||
          !std::ranges::equal(limbs, field_.tight.limb_max, std::less_equal())) {
        return false;
      }
    }
    const auto input = [&](std::size_t index) {
      return element_of({value_of(pool.at(index % kKinds)), value_of(pool.at(index / kKinds))});
    };
    return is_result(operation, input(i), input(j), number, element_of(held));
  }

  [[nodiscard]] bool is_result(const std::string& operation, const Pair& a, const Pair& b,
                               int number, const Pair& out) const {
    const Pair zero{0, 0};
    if (operation == "mul") return out == product(a, b);
    if (operation == "square") return out == product(a, a);
    if (operation == "add") return out == reduced({a[0] + b[0], a[1] + b[1]});
    if (operation == "sub") return out == reduced({a[0] - b[0], a[1] - b[1]});
    if (operation == "neg") return out == reduced({-a[0], -a[1]});
    if (operation == "conjugate") return out == reduced({a[0], -a[1]});
    if (operation == "scale") return out == product(a, {b[0], 0});
    if (operation == "select") return out == (number == 0 ? a : b);
    if (operation == "equal") return number == (a == b ? 1 : 0);
    if (operation == "is_zero") return number == (a == zero ? 1 : 0);
    if (operation == "invert") return a == zero ? out == zero : product(a, out) == Pair{1, 0};
    if (operation != "sqrt") return false;
    if (number == 1) return product(out, out) == a;
    const mpz_class norm = product(a, {a[0], -a[1]})[0];
    return number == 0 && out == zero && mpz_jacobi(norm.get_mpz_t(), p_.get_mpz_t()) == -1;
  }

  field::Field field_;
  mpz_class p_, beta_;
  mpz_class unscale_ = field::power_modulo(mpz_class(1) << field_.scale(), -1, p_);
  std::size_t lines_;
};

class Fp2Workshop : public Workshop {
 public:
  void add_extension(const std::string& text) {
    INFO(text);
    const emit::FieldRequest request = extended(fmt::format("f{}", judges_.size()), text);
    generate(request);
    std::string rows;
    for (const auto& limbs : judges_.emplace_back(request).pool)
      rows += fmt::format("{{{}u}},\n", fmt::join(limbs, "u,"));
    write_file_atomically(
        path(request.name + "_calls.c"),
        fmt::format("#include \"{}.h\"\n#define FIELD(name) {}_##name\n"
                    "#define FIELD_MACRO(name) {}_##name\n#define HAS_LANES {:d}\n"
                    "enum {{ kinds = {} }};\nstatic const uint64_t pool[][{}] = {{\n{}}};\n"
                    "#include \"{}\"\n",
                    request.name, request.prefix, emit::in_capitals(request.prefix), request.batch,
                    Fp2Judge::kKinds, request.field.limbs, rows,
                    source_path("tests/emit/extension.h").string()));
    call_from_main(request.prefix + "_show_extension");
  }

  // Small, for slow tools: p is 1 and 3 modulo 4.
  void add_small_extensions() {
    add_extension("prime: 2^61 - 31\nrepresentation: montgomery\nextension: u^2 - 7");
    add_extension("prime: 2^89 - 1\nrepresentation: unsaturated\nextension: u^2 + 1\nbatch: true");
  }

  void check(const Command& command) const {
    std::istringstream transcript(run(command));
    for (const Fp2Judge& each : judges_) each.judge(transcript);
    CHECK(transcript.peek() == EOF);
  }

 private:
  std::vector<Fp2Judge> judges_;
};

TEST_CASE("the extension agrees with GMP", "[.extension]") {
  const std::string text = GENERATE(
      "prime: 5 * 2^248 - 1\nrepresentation: montgomery\nextension: u^2 + 1\nbatch: true",
      "prime: 2^127 - 1\nrepresentation: montgomery\nextension: u^2 + 2",
      "prime: 2^255 - 19\nrepresentation: saturated\nextension: u^2 - 2",
      "prime: 2^130 - 5\nrepresentation: unsaturated\nextension: u^2 + 25",
      "prime: 2^256 - 2^32 - 977\nrepresentation: dettman\nextension: u^2 + 1",
      "prime: 2^64 - 2^32 + 1\nextension: u^2 - 7\nbatch: true",
      "prime: 2^127 - 1\nextension: u^2 + 65535^2\nbatch: true",
      // An element has more limbs than a lane, which leaves a gap between c0 and c1.
      "prime: 2^89 - 1\nlimbs: 5\nextension: u^2 - 3\nbatch: true", "prime: 3\nextension: u^2 + 1");
  Fp2Workshop workshop;
  workshop.add_extension(text);
  workshop.check({workshop.build({"cc", "-Og"})});
}

TEST_CASE("each operation of the extension brings what it calls", "[.extension]") {
  const std::string representation = GENERATE("montgomery", "unsaturated");
  emit::FieldRequest request = extended(
      "f", "prime: 2^61 - 1\nextension: u^2 + 1\nbatch: true\nrepresentation: " + representation);
  const emit::Names plain = emit::operation_names(request.field, true),
                    all = emit::operation_names(request.field, true, request.extension);
  REQUIRE(all.size() == plain.size() + 20);
  Workshop workshop;
  for (const std::string& operation : all) {
    const bool is_like_the_rest = operation.starts_with("x8_") && operation != "x8_fp2_neg";
    if (std::ranges::count(plain, operation) != 0 || is_like_the_rest) continue;
    request.name = request.prefix = "only_" + operation + "_field";
    request.operations = {operation};
    request.batch = operation.starts_with("x8_");
    workshop.generate(request);
  }
  CHECK_THAT(run({"nm", workshop.build({"cc", "-shared", "-fPIC", "-Wl,--no-undefined"})}),
             has_text("only_x8_fp2_neg_field_x8_fp2_neg_ifma") &&
                 has_text("only_fp2_sqrt_field_fp2_mul_adx") &&
                 !has_text("only_fp2_add_field_fp2_mul"));
}

TEST_CASE("no branch or address of the extension depends on a secret", "[.valgrind]") {
  Fp2Workshop workshop;
  workshop.add_small_extensions();
  for (const char* compiler : {"gcc", "clang"}) {
    INFO(compiler);
    workshop.check({"valgrind", "-q", "--error-exitcode=9",
                    workshop.build({compiler, "-O2", "-DWATCH_SECRETS", "-DFIELDFORGE_NO_ASM"})});
  }
}

TEST_CASE("MemorySanitizer sees what the extension writes", "[.clang-19]") {
  Fp2Workshop workshop;
  workshop.add_small_extensions();
  workshop.check({workshop.build({"clang-19", "-O1", "-fsanitize=memory"})});
}

}  // namespace
}  // namespace fieldforge::test
