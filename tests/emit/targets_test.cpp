// The output on other compilers, CPUs and systems. Tagged cases need tools that meson looks for.

#include <algorithm>
#include <cstring>
#include <sstream>

#include "checker/report.hpp"
#include "checker/support/files.hpp"
#include "generator/targets/target.hpp"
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

std::string text_section(const Workshop& workshop, const Command& compiler,
                         const std::string& section = ".text") {
  run({"objcopy", "-O", "binary", "-j", section, assembled(workshop, compiler),
       workshop.path("text")});
  return read_file(workshop.path("text"), kLargestOutput);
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
}

TEST_CASE("calls of pieces keep their bytes in every format, and in a stripped link",
          "[.clang-19]") {
  Workshop workshop;
  generate_point_addition(workshop);
  const auto built = [&](const Command& compiler) {
    run_silently(compiler + Command{"-c", workshop.path("p521.S"), "-o", workshop.path("code.o")});
    return read_file(workshop.path("code.o"), kLargestOutput);
  };
  for (const char* flag : {"-fcf-protection=none", "-fcf-protection=full"}) {
    built({"cc", flag});
    run({"objcopy", "-O", "binary", "-j", ".text", workshop.path("code.o"), workshop.path("text")});
    std::istringstream last(run({"nm", "-nr", workshop.path("code.o")}));
    std::string kind, name;
    std::size_t start = 0;
    last >> std::hex >> start >> kind >> name;
    REQUIRE(name == "ff_p521_point_add_adx");
    const std::string proved = read_file(workshop.path("text"), kLargestOutput).substr(start);
    for (const char* target : {"x86_64-linux-gnu", "x86_64-w64-mingw32", "x86_64-apple-macos11"})
      CHECK(built({"clang-19", std::string("--target=") + target, flag}).find(proved) !=
            std::string::npos);
    run({"ld64.lld-19", "-arch", "x86_64", "-platform_version", "macos", "11", "11", "-dylib",
         "-dead_strip", "-exported_symbol", '_' + name, workshop.path("code.o"), "-o",
         workshop.path("linked")});
    CHECK(read_file(workshop.path("linked"), kLargestOutput).find(proved) != std::string::npos);
  }
}

// Only the bytes of a distance to a constant, which are zeros in an ELF object, may differ.
bool holds_code(const std::string& object, const std::string& proved) {
  const auto fits = [](char found, char wanted) { return found == wanted || wanted == 0; };
  return std::search(object.begin(), object.end(), proved.begin(), proved.end(), fits) !=
         object.end();
}

TEST_CASE("Clang's assembler gives GNU's vector code and constants", "[.clang]") {
  Workshop workshop;
  generate_vector_code(workshop);
  const Command gnu{"cc", "-fcf-protection=none"};
  const std::string constants = text_section(workshop, gnu, ".rodata");
  const std::string code = text_section(workshop, gnu);
  REQUIRE(constants.size() > 64);
  // Assemblers pad between functions in their own ways.
  std::vector<std::string> functions;
  std::istringstream symbols(run({"nm", "-S", workshop.path("code.o")}));
  std::string kind, name;
  for (std::size_t start = 0, size = 0; symbols >> std::hex >> start >> size >> kind >> name;)
    functions.push_back(code.substr(start, size));
  REQUIRE(functions.size() >= 6);
  for (const std::string target :
       {"x86_64-linux-gnu", "x86_64-apple-macos11", "x86_64-w64-mingw32"}) {
    INFO(target);
    const std::string object =
        read_file(assembled(workshop, {"clang", "--target=" + target}), kLargestOutput);
    CHECK(object.find(constants) != std::string::npos);
    for (const std::string& function : functions) {
      CHECK(holds_code(object, function));
      if (target.ends_with("gnu")) CHECK(object.find(function) != std::string::npos);
    }
  }
}

// The words of the object's property note, if it has one.
std::vector<std::uint32_t> property_note(const Workshop& workshop, const Command& flags,
                                         bool big_endian = false) {
  const std::string object =
      read_file(assembled(workshop, Command{"clang-19"} + flags), kLargestOutput);
  const std::size_t owner = object.find(std::string("GNU\0", 4));
  if (owner == std::string::npos) return {};
  const auto word = [&](std::size_t index) {
    std::uint32_t value = 0;
    std::memcpy(&value, &object.at(owner - 12 + 4 * index), sizeof value);
    return big_endian ? __builtin_bswap32(value) : value;
  };
  return {word(0), word(1), word(2), word(4), word(5), word(6)};
}

TEST_CASE("the property note claims what the compiler claims for C", "[.clang-19]") {
  Workshop workshop;
  workshop.generate(subset("p384", {"neg"}));
  const auto note = [](std::uint32_t features, std::uint32_t size = 16) {
    return std::vector<std::uint32_t>{4, size, 5, 0xc0000000, 4, features};
  };
  for (const auto& [protection, features] : std::initializer_list<std::pair<std::string, unsigned>>{
           {"bti", 1}, {"pac-ret", 2}, {"gcs", 4}, {"standard", 7}}) {
    const std::string flag = "-mbranch-protection=" + protection;
    CHECK(property_note(workshop, {"--target=aarch64-linux-gnu", flag}) == note(features));
    CHECK(property_note(workshop, {"--target=aarch64_be-linux-gnu", flag}, true) == note(features));
  }
  // Debian's compilers do not define these yet.
  const Command pads{"-D__riscv_landing_pad", "-D__riscv_landing_pad_unlabeled"};
  const Command labels{"-D__riscv_landing_pad", "-D__riscv_landing_pad_func_sig"};
  const Command stack{"-D__riscv_shadow_stack"}, riscv{"--target=riscv64-linux-gnu"};
  CHECK(property_note(workshop, riscv + pads) == note(1));
  CHECK(property_note(workshop, riscv + stack) == note(2));
  CHECK(property_note(workshop, riscv + labels + stack) == note(6));
  CHECK(property_note(workshop, pads + Command{"--target=riscv32-linux-gnu"}) == note(1, 12));
  CHECK(property_note(workshop, riscv).empty());
  CHECK(property_note(workshop, {"--target=aarch64-linux-gnu"}).empty());
}

TEST_CASE("a Mach-O linker can drop the functions that are not called", "[.clang-19]") {
  constexpr std::size_t kFlagsByte = 25;
  constexpr int kSubsectionsViaSymbols = 0x20;
  Workshop workshop;
  workshop.generate(subset("p384", {"mul"}));
  const std::string mul = text_section(workshop, {"cc", "-fcf-protection=none"});
  workshop.generate(subset("p384", {"add", "mul", "square"}));
  for (const char* target : {"--target=arm64-apple-macos11", "--target=x86_64-apple-macos11"}) {
    const std::string object = read_file(assembled(workshop, {"clang-19", target}), kLargestOutput);
    CHECK((object.at(kFlagsByte) & kSubsectionsViaSymbols) != 0);
  }
  run({"ld64.lld-19", "-arch", "x86_64", "-platform_version", "macos", "11", "11", "-dylib",
       "-dead_strip", "-exported_symbol", "_ff_p384_mul_adx", workshop.path("code.o"), "-o",
       workshop.path("linked")});
  const std::string linked = read_file(workshop.path("linked"), kLargestOutput);
  CHECK(linked.find(mul) % 64 == 0);
  CHECK(linked.find("square_adx") == std::string::npos);
}

TEST_CASE("a Mach-O linker keeps just the constants of what is called, aligned", "[.clang-19]") {
  Workshop workshop;
  generate_vector_code(workshop, {"x8_load"});
  const std::string kept = text_section(workshop, {"cc"}, ".rodata");
  generate_vector_code(workshop, {"x8_mul", "dot"});
  run({"ld64.lld-19", "-arch", "x86_64", "-platform_version", "macos", "11", "11", "-dylib",
       "-dead_strip", "-exported_symbol", "_ff_p384_x8_load_ifma", "-map", workshop.path("map"),
       assembled(workshop, {"clang-19", "--target=x86_64-apple-macos11"}), "-o",
       workshop.path("linked")});
  REQUIRE(!kept.empty());
  CHECK(read_file(workshop.path("linked"), kLargestOutput).find(kept) % 64 == 0);
  const std::string map = read_file(workshop.path("map"), kLargestOutput);
  CHECK_THAT(map.substr(0, map.find("Dead Stripped")),
             has_text("pool_ff_p384_x8_load_ifma") && !has_text("dot_block"));
}

TEST_CASE("CPUID leaves the base pointer alone, in either syntax", "[.clang]") {
  Workshop workshop;
  workshop.generate(subset("p384", {"neg"}));
  for (const Command& compiler :
       {Command{"clang"}, Command{"clang", "-masm=intel"}, Command{"gcc", "-masm=intel"}}) {
    run_silently(compiler + Command{"-O2", "-I", workshop.path(),
                                    source_path("tests/emit/base_pointer.c"),
                                    assembled(workshop, {"cc"}), "-o", workshop.path("program")});
    run({workshop.path("program")});
  }
}

TEST_CASE("MemorySanitizer reports only what comes of unset inputs", "[.clang-19]") {
  const Command compiler{"clang-19", "-O1", "-fsanitize=memory"};
  Workshop everything;
  everything.add(curve("poly1305"), 0);
  everything.check_transcript({everything.build(compiler)}, targets::default_machine().runs_here());

  Workshop workshop;
  workshop.generate(subset("p384", {"mul"}));
  const std::string program =
      workshop.build(compiler + Command{source_path("tests/emit/sanitizer.c")});
  for (const std::string call : {"-", "d"}) {
    CHECK(run({program, call}) == "zero\n");
    CHECK_THAT(run_process({program, call + 'u'}).output, has_text("use-of-uninitialized-value"));
  }
}

TEST_CASE("under -mabi=ms the C follows that convention, and the assembly its own") {
  Workshop workshop;
  workshop.generate(curve("p521"));
  write_file_atomically(workshop.path("main.c"), R"(#include "p521.h"
    __attribute__((sysv_abi)) int main(void) {
      void (*volatile mul)(uint64_t*, const uint64_t*, const uint64_t*) = ff_p521_mul;
      uint64_t x[FF_P521_LIMBS], y[FF_P521_LIMBS];
      uint8_t bytes[FF_P521_BYTES] = {3};
      ff_p521_decode(x, bytes);
      ff_p521_invert(y, x);
      mul(y, y, x);
      ff_p521_square(x, x);
      ff_p521_sqrt(x, x);
      ff_p521_square_n(x, x, 1);
      if (ff_p521_uses_adx()) ff_p521_mul_adx(x, x, y);
      ff_p521_encode(bytes, x);
      return bytes[0] != 9;
    })");
  run({workshop.build({"gcc", "-O2", "-mabi=ms"})});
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
        const checker::Report report = checker::examine(
            checker::image_of_symbol(object, function.symbol + "_portable"), function.job.contract);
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
    for (const char* level : {"-O0", "-O1", "-O2", "-O3", "-Os"}) {
      INFO(compiler << ' ' << level);
      workshop.build({compiler, level, "-DWATCH_SECRETS", "-DFIELDFORGE_NO_ASM"});
      workshop.check_transcript(valgrind, false);
    }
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
  workshop.check_transcript(under_wine(program), targets::default_machine().runs_here());
}

}  // namespace
}  // namespace fieldforge::test
