// The output on other compilers, CPUs and systems. Tagged cases need tools that meson looks for.

#include "checker/report.hpp"
#include "generator/support/files.hpp"
#include "generator/support/json.hpp"
#include "generator/x86/host.hpp"
#include "tests/emit/workshop.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

constexpr std::size_t kLargestOutput = 1 << 24;

void add_each_representation(Workshop& workshop) {
  for (const char* name : {"bn254", "poly1305", "curve25519_sat", "secp256k1_dettman"}) {
    workshop.add(curve(name), 2);
  }
}

std::string assembled(const Workshop& workshop, const Command& compiler) {
  std::string object = workshop.path("code.o");
  run_silently(compiler + Command{"-c", workshop.path("p384.S"), "-o", object});
  return object;
}

std::string text_section(const Workshop& workshop, const Command& compiler) {
  run({"objcopy", "-O", "binary", "-j", ".text", assembled(workshop, compiler),
       workshop.path("text")});
  return read_file(workshop.path("text"), kLargestOutput);
}

struct Steps {
  int taken = 0;
  int unwound = 0;
  int with_frame_pointer = 0;
};

Steps step_through(const Workshop& workshop) {
  const std::string program = workshop.path("unwind");
  run({"cc", "-fcf-protection=none", "-I", workshop.path(), source_path("tests/emit/unwind.c"),
       workshop.path("p384.S"), "-o", program});
  const Json counts = Json::parse(run({program}), "counts");
  const auto count = [&](std::size_t i) {
    return static_cast<int>(counts.items().at(i).natural());
  };
  return {count(0), count(1), count(2)};
}

TEST_CASE("the unwinder recovers the caller from every instruction") {
  if (!x86::host_runs_generated_code()) return;
  search::Options options = untimed();
  options.frame_pointer = GENERATE(false, true);
  Workshop workshop;
  workshop.generate(subset("p384", {"mul"}), options);
  const Steps steps = step_through(workshop);
  CHECK(steps.taken > 200);
  CHECK(steps.unwound == steps.taken);
  // All but `push rbp`, `mov rbp, rsp` and `ret`.
  CHECK(steps.with_frame_pointer == (options.frame_pointer ? steps.taken - 3 : 0));

  std::string text = read_file(workshop.path("p384.S"), kLargestOutput);
  text.replace(text.find("  FF_POPPED"), 2, "//");
  write_file_atomically(workshop.path("p384.S"), text);
  CHECK(step_through(workshop).unwound < steps.taken);
}

TEST_CASE("ELF objects carry their notes, and hide their symbols on request") {
  Workshop workshop;
  workshop.generate(subset("p384", {"mul"}));
  const auto described = [&](const Command& flags) {
    return run({"readelf", "-SWsn", assembled(workshop, Command{"cc"} + flags)});
  };
  CHECK_THAT(described({}), has_text("FUNC    GLOBAL DEFAULT") && has_text(".note.GNU-stack"));
  CHECK_THAT(described({"-DFIELDFORGE_HIDDEN"}), has_text("FUNC    GLOBAL HIDDEN"));
  CHECK_THAT(described({"-DFIELDFORGE_NO_ASM", "-fcf-protection=full"}),
             !has_text("mul_adx") && has_text(".note.GNU-stack") && has_text("IBT, SHSTK"));
  CHECK(text_section(workshop, {"cc", "-fcf-protection=full"}) ==
        "\xf3\x0f\x1e\xfa" + text_section(workshop, {"cc", "-fcf-protection=none"}));

  const auto exported = [&](const Command& flags) {
    return run({"nm", "-D", workshop.build(Command{"cc", "-shared", "-fPIC"} + flags)});
  };
  CHECK_THAT(exported({}), has_text("T ff_p384_mul\n"));
  CHECK_THAT(exported({"-DFIELDFORGE_HIDDEN"}), !has_text("ff_p384"));
}

TEST_CASE("Clang's assembler gives GNU's bytes, for ELF, Mach-O and COFF", "[.clang]") {
  Workshop workshop;
  workshop.generate(subset("p384", {"mul"}));
  const std::string proved = text_section(workshop, {"cc", "-fcf-protection=none"});
  REQUIRE(proved.size() > 1000);
  for (const char* target : {"x86_64-linux-gnu", "x86_64-apple-macos11", "x86_64-w64-mingw32"}) {
    INFO(target);
    const Command clang{"clang", std::string("--target=") + target, "-DFIELDFORGE_HIDDEN"};
    const std::string object = read_file(assembled(workshop, clang), kLargestOutput);
    CHECK(object.find(proved) != std::string::npos);
    const bool has_underscore = object.find("_ff_p384_mul_adx") != std::string::npos;
    CHECK(has_underscore == (std::string_view(target) == "x86_64-apple-macos11"));
  }
  const Command arm{"clang", "--target=aarch64-linux-gnu", "-mbranch-protection=standard"};
  CHECK_THAT(run({"readelf", "-n", assembled(workshop, arm)}), has_text("BTI, PAC"));
}

TEST_CASE("what the compilers make of the portable products is proved", "[.clang]") {
  for (const std::string name : {"curve25519", "curve448", "p224", "p256", "p384", "p521",
                                 "poly1305", "secp256k1", "sikep434"}) {
    const emit::FieldRequest request = subset(name, {"mul", "square"});
    Workshop workshop;
    workshop.generate(request);
    for (const char* compiler : {"gcc", "clang"}) {
      run({compiler, "-O2", "-fno-stack-protector", "-c", workshop.path(name + ".c"), "-o",
           workshop.path("code.o")});
      const std::string bytes = read_file(workshop.path("code.o"), kLargestOutput);
      const std::vector<std::uint8_t> object(bytes.begin(), bytes.end());
      for (const emit::Function& function : emit::field_library(request).functions) {
        const checker::Report report =
            checker::examine(object, function.symbol + "_portable", function.job.contract);
        REQUIRE(report.findings.size() >= 5);
        for (const checker::Finding& finding : report.findings) {
          INFO(compiler << ", " << function.symbol << ", " << finding.name << ": "
                        << finding.cause);
          CHECK(finding.status == checker::Status::Proved);
        }
      }
    }
  }
}

// The assembly has its proof, so this watches the C, down to the portable twins.
TEST_CASE("no branch or address depends on a secret", "[.valgrind]") {
  Workshop workshop;
  add_each_representation(workshop);
  const Command valgrind{"valgrind", "-q", "--error-exitcode=9", workshop.path("program")};
  for (const char* compiler : {"gcc", "clang"}) {
    INFO(compiler);
    workshop.build({compiler, "-O2", "-DWATCH_SECRETS", "-DFIELDFORGE_NO_ASM"});
    workshop.check_transcript(valgrind, false);
  }
  Workshop leaky;
  leaky.add(request_for("tiny", 2147483647), 0);
  leaky.build({"gcc", "-DWATCH_SECRETS", "-DLEAK_A_SECRET"});
  CHECK(run_process({"valgrind", "-q", "--error-exitcode=9", leaky.path("program")}).status == 9);
}

TEST_CASE("one x86-64 binary runs with and without ADX", "[.qemu-x86_64]") {
  Workshop workshop;
  workshop.add(curve("p256"));
  const std::string program = workshop.build({"cc", "-O1"});
  const auto on = [&](const char* cpu) { return Command{"qemu-x86_64", "-cpu", cpu, program}; };
  workshop.check_transcript(on("qemu64"), false);
  workshop.check_transcript(on("max,-adx"), false);
  workshop.check_transcript(on("max,-bmi2"), false);
  workshop.check_transcript(on("max"), true);
}

void check_cross_build(const std::string& compiler, const std::string& emulator) {
  Workshop workshop;
  add_each_representation(workshop);
  workshop.check_transcript({emulator, workshop.build({compiler, "-Og", "-static"})}, false);
}

TEST_CASE("AArch64 gets the portable C", "[.aarch64]") {
  check_cross_build("aarch64-linux-gnu-gcc", "qemu-aarch64");
}

TEST_CASE("32-bit Arm gets the portable C, without __int128", "[.arm]") {
  check_cross_build("arm-linux-gnueabihf-gcc", "qemu-arm");
}

TEST_CASE("MinGW builds and runs the assembly", "[.mingw]") {
  Workshop workshop;
  workshop.add(curve("curve25519"));
  const std::string program = workshop.build({"x86_64-w64-mingw32-gcc", "-O2"}, "program.exe");
  const Command wine{"env", "WINEPREFIX=" + workshop.path("wine"), "WINEDEBUG=-all"};
  run_process(wine + Command{"wine", program});  // the first run sets Wine up, and says so
  workshop.check_transcript(wine + Command{"wine", program}, x86::host_runs_generated_code());
  run_process(wine + Command{"wineserver", "--wait"});
}

}  // namespace
}  // namespace fieldforge::test
