#include "generator/cli/check_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <exception>

#include "checker/checker.hpp"
#include "checker/support/error.hpp"
#include "checker/support/files.hpp"
#include "checker/support/suggest.hpp"
#include "generator/emit/proofs/assembler.hpp"

namespace fieldforge::cli {
namespace {

constexpr std::size_t kLargestCodeFile = std::size_t{1} << 28;

FunctionInObject assembled_for(std::string_view architecture, const CheckInput& input) {
  const targets::Machine* machine = targets::machine_for(architecture);
  if (machine == nullptr)
    throw BadInput(fmt::format("this build cannot assemble {}", architecture));
  return {emit::assemble(input.code, input.assembler_flags, machine->dialect), input.symbol};
}

// It only decides whose complaint is shown.
bool looks_like_aarch64(const std::string& source) {
  constexpr std::array kSigns{"__aarch64__", "umulh", "adcs", "sbcs", "csel", "ldp", "ldr", "stp"};
  const std::string text = lower_case(source);
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && text[at] >= 'a' && text[at] <= 'z';
  };
  return std::ranges::any_of(kSigns, [&](std::string_view sign) {
    for (std::size_t at = text.find(sign); at != std::string::npos; at = text.find(sign, at + 1)) {
      if (!is_letter(at - 1) && !is_letter(at + sign.size())) return true;
    }
    return false;
  });
}

// Source for another architecture is rejected, or else its guards leave the function out.
FunctionInObject assembled_for_either(const CheckInput& input, const std::string& source) {
  std::exception_ptr as_x86;
  try {
    return assembled_for("x86_64", input);
  } catch (const BadInput&) {
    // A fault in the x86-64 half of a file is no reason to prove the other half.
    if (source.find("__x86_64__") != std::string::npos) throw;
    as_x86 = std::current_exception();
  } catch (const checker::BadObject&) {
    as_x86 = std::current_exception();
  }
  try {
    return assembled_for("aarch64", input);
  } catch (const std::runtime_error&) {
    if (looks_like_aarch64(source)) throw;
    std::rethrow_exception(as_x86);
  }
}

}  // namespace

FunctionInObject function_to_check(const CheckInput& input) {
  const std::string bytes = read_file(input.code, kLargestCodeFile);
  const bool is_source = emit::is_assembly_source(input.code);
  if (is_source && input.target.empty()) return assembled_for_either(input, bytes);
  FunctionInObject function = is_source
                                  ? assembled_for(input.target, input)
                                  : FunctionInObject({bytes.begin(), bytes.end()}, input.symbol);
  const bool is_aarch64 = function.image.instruction_set == checker::InstructionSet::AArch64;
  const std::string_view found = is_aarch64 ? "aarch64" : "x86_64";
  if (!input.target.empty() && found != input.target) {
    throw BadInput(fmt::format("{}: it is for {}, but --target is {}", input.code.string(), found,
                               input.target));
  }
  return function;
}

}  // namespace fieldforge::cli
