// The certifier must be asked of the very bytes and the very contract. None of this needs it.
#include "generator/emit/proofs/claim.hpp"

#include <cstring>
#include <functional>

#include "checker/field/lane_contracts.hpp"
#include "checker/support/numbers.hpp"
#include "tests/checker/assembled.hpp"
#include "tests/checker/certifier.hpp"

namespace fieldforge::test {
namespace {

using spec::Op;

emit::LinkedCode linked_from(const std::string& text) {
  const std::vector<std::uint8_t> object = assembled(text);
  return emit::linked_code(checker::image_of_symbol(object, "f"), 1000);
}

// The word that is read by the instruction that ends here, with so many bytes after its distance.
std::uint64_t word_read_by(const emit::LinkedCode& code, std::size_t end, std::size_t after = 0) {
  std::int32_t distance = 0;
  std::memcpy(&distance, &code.bytes.at(end - after - 4), 4);
  const std::size_t offset = end + static_cast<std::size_t>(distance) - code.constants_at;
  REQUIRE(offset % 8 == 0);
  return code.constants.at(offset / 8);
}

spec::Step access_of(Op op, std::uint8_t argument, std::uint64_t offset,
                     spec::Value stored = spec::kNoValue) {
  return {op, argument, 8, {stored, spec::kNoValue, spec::kNoValue}, offset};
}

// out = {a[1], a[0]}, after a store that is overwritten.
spec::Contract swap_by_reference() {
  spec::Contract contract = copy_contract(2);
  contract.equations.clear();
  contract.reference = {{access_of(Op::Load, 1, 0), access_of(Op::Store, 0, 0, 0),
                         access_of(Op::Load, 1, 8), access_of(Op::Store, 0, 0, 4),
                         access_of(Op::Store, 0, 8, 0)}};
  return contract;
}

std::string request_for(const spec::Contract& contract) {
  const emit::Claim claim = claim_on({0xc3}, contract);
  return emit::certifier_request({&claim, 1});
}

}  // namespace

TEST_CASE("the certifier gets only bytes that no link changes", "[claim]") {
  const ScratchFolder folder;
  const auto code_of = [&](const std::string& text) {
    write_file_atomically(folder.path() / "f.s", text + '\n');
    return emit::linked_code(emit::assemble(folder.path() / "f.s"), {{"f"}}).at(0).bytes;
  };
  const std::vector<std::uint8_t> ret{0xc3};
  CHECK(code_of("f: ret") == ret);
  CHECK(code_of("f: ret\nmov f@GOTPCREL(%rip), %rax") == ret);
  CHECK(code_of("f: nop\n.globl g\n.symver g, f@@V1\ng: ret") == ret);
  for (const char* change :
       {".weak f", ".section .text.f, \"axG\", @progbits, f, comdat", ".section mine, \"awx\"",
        ".section .gnu.lto_f\n.text", ".type f, @gnu_indirect_function"}) {
    INFO(change);
    CHECK(code_of(std::string(change) + "\nf: ret").empty());
  }
}

TEST_CASE("a function's bytes end where the next one starts", "[claim]") {
  const auto codes = emit::linked_code(assembled("nop\nret\ng: ret\nint3"), {{"g", "f"}});
  CHECK(codes.at(0).bytes == std::vector<std::uint8_t>{0xc3, 0xcc});
  CHECK(codes.at(1).bytes == std::vector<std::uint8_t>{0x90, 0xc3});
}

TEST_CASE("each distance leads to the constant that the code names", "[claim]") {
  const std::string text = "imul rax, [rip + a], 1000\nmov rax, [rip + b + 8]\nret\n";
  for (const char* before : {"", ".fill 33, 8, 1\n"}) {
    const emit::LinkedCode code =
        linked_from(text + ".section .rodata\n.balign 8\n" + before +
                    "a: .quad 7\n.fill 40, 8, 2\nb: .quad 8, 9\n.fill 500, 8, 3");
    REQUIRE(code.bytes.size() == 19);
    CHECK(code.constants_at == std::size_t{1} << 30);
    CHECK(word_read_by(code, 11, 4) == 7);
    CHECK(word_read_by(code, 18) == 9);
    CHECK(code.constants.size() < 70);
  }
}

TEST_CASE("what may change, or lie elsewhere, is no constant", "[claim]") {
  const std::string load = "mov rax, [rip + a]\nret\n";
  for (const char* data : {"", ".data\n.balign 8\na: .quad 7", ".section .rodata\na: .quad 7",
                           ".section .rodata\n.balign 8\n.weak a\na: .quad 7",
                           ".section .rodata\n.balign 8\n.quad 7\na:",
                           ".section .text.a, \"ax\"\n.balign 8\na: .quad 7"}) {
    INFO(data);
    const emit::LinkedCode code = linked_from(load + data);
    CHECK(code.bytes.size() == 3);
    CHECK(code.constants.empty());
  }
  const std::string seven = ".section .rodata\n.balign 8\na: .quad 7\n";
  CHECK(linked_from(load + seven + ".quad elsewhere, 8").constants ==
        std::vector<std::uint64_t>{7});
  CHECK(linked_from("mov rax, [rip + a]\nmov rax, [rip + b]\nret\n" + seven +
                    ".section .rodata.b\n.balign 8\nb: .quad 8")
            .bytes.size() == 10);
}

TEST_CASE("a request has the pairs, the places and the last stores", "[claim]") {
  spec::Contract each = copy_contract(3);
  each.may_coincide = {{0, 1}};
  CHECK_THAT(request_for(each), has_text("\n2 output 3 input 3\n1 0 1\n"));
  CHECK_THAT(request_for(each), has_text("\n1 2 0 words 0 1 1 words 0 1\n"));
  const std::string items =
      request_for(field::for_items(each, {field::Spread::InLanes, field::Spread::BackToBack}, 2));
  CHECK_THAT(items, has_text("\n2 output 6 input 6\n0\n"));
  CHECK_THAT(items, has_text("\n2 2 0 words 0 2 1 words 0 1 2 0 words 1 2 1 words 3 1\n"));
  CHECK_THAT(request_for(swap_by_reference()),
             has_text("\nreference 3 constant 0 load 1 0 load 1 1 2 0 0 4 0 1 2\n"));
}

TEST_CASE("a request has only whole words of stack", "[claim]") {
  const spec::Contract contract = copy_contract(1);
  emit::Claim claim = claim_on({0xc3}, contract);
  for (const auto& [bytes, sent] : {std::pair{4U, "0"}, {16, "16"}, {1 << 21, "1048568"}}) {
    claim.stack_bytes = bytes;
    CHECK_THAT(emit::certifier_request({&claim, 1}),
               has_text("\n0 0\n" + std::string(sent) + '\n'));
  }
}

TEST_CASE("what the theorem cannot state is never sent as something less", "[claim]") {
  const auto check_refused =
      [](const char* part, const std::function<void(spec::Contract&, spec::Program&)>& change) {
        spec::Contract contract = swap_by_reference();
        change(contract, contract.reference.value());
        CHECK_THAT(emit::unstatable_part(contract).value_or("nothing"), has_text(part));
        CHECK_THROWS_AS(request_for(contract), std::logic_error);
      };
  const spec::Layout word{{0}, {kWordMax}, {}}, byte{{0}, {255}, {}, 1};
  check_refused("returned value", [&](auto& contract, auto&) {
    contract.arguments.push_back({"result", spec::Passing::Returned, {}, word});
  });
  check_refused("fewer than 64 bits", [&](auto& contract, auto&) {
    contract.arguments.push_back({"bit", spec::Passing::Scalar, byte, {}});
  });
  check_refused("fewer than 64 bits",
                [](auto& contract, auto&) { contract.arguments[1].input->limb_bytes = 4; });
  check_refused("only a part", [](auto& contract, auto&) {
    contract.arguments[0].input = copy_contract(3).arguments[1].input;
  });
  check_refused("both",
                [](auto& contract, auto&) { contract.equations = copy_contract(2).equations; });
  check_refused("bounds",
                [](auto& contract, auto&) { --contract.arguments[0].output->limb_max[1]; });
  check_refused("bounds",
                [](auto& contract, auto&) { contract.arguments[0].output->value_max = 9; });
  check_refused("unwritten", [](auto&, auto& program) { program.steps.pop_back(); });
  check_refused("parts of words", [](auto&, auto& program) { program.steps[0].bytes = 4; });
  check_refused("parts of words", [](auto&, auto& program) { program.steps[0].immediate = 4; });
  check_refused("outside", [](auto&, auto& program) { program.steps[0].immediate = 16; });
  check_refused("52 bits", [](auto&, auto& program) { program.steps[2].op = Op::Mul52; });
}

}  // namespace fieldforge::test
