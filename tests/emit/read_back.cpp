#include "tests/emit/read_back.hpp"

#include "checker/import/import.hpp"
#include "checker/support/files.hpp"
#include "tests/emit/workshop.hpp"
#include "tests/support/catch.hpp"

namespace fieldforge::test {
namespace {

ReadBack imported_from(const std::string& file, const std::string& prefix, const emit::Names& names,
                       Variant variant) {
  import::Options options;
  for (const std::string& name : names) options.functions.push_back(prefix + name);
  options.clang_flags = {"-DFIELDFORGE_NO_ASM"};
  if (variant == Variant::WithoutBuiltIns) options.clang_flags.emplace_back("-U__clang_major__");
  if (variant == Variant::OfNarrowCpus) options.clang_flags.emplace_back("-U__SIZEOF_INT128__");
  ReadBack all;
  for (import::Imported& one : import::read_functions(file, options))
    all[one.name.substr(prefix.size())] = std::move(one.contract);
  REQUIRE(all.size() == names.size());
  return all;
}

void replace_each(std::string& text, std::string_view part, std::string_view replacement) {
  REQUIRE(text.find(part) != std::string::npos);
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos;
       at += replacement.size())
    text.replace(at, part.size(), replacement);
}

}  // namespace

ReadBack read_c(const std::string& text, const emit::Names& names, Variant variant) {
  const Workshop workshop;
  write_file_atomically(workshop.path("f.c"), text);
  return imported_from(workshop.path("f.c"), "", names, variant);
}

ReadBack read_rust(std::string text, const emit::Names& names, Variant variant) {
  replace_each(text, "\nunsafe fn op_", "\n#[no_mangle] pub unsafe extern \"C\" fn op_");
  if (variant != Variant::OfX86) replace_each(text, "target_arch = \"x86_64\"", "any()");
  if (variant == Variant::OfNarrowCpus)
    replace_each(text, "target_pointer_width = \"64\"", "any()");
  const Workshop workshop;
  write_file_atomically(workshop.path("f.rs"), text);
  run({"/usr/bin/rustc", "--edition=2021", "--crate-type=lib", "--emit=llvm-ir", "-Cpanic=abort",
       "-Cdebug-assertions=off", "-Ccodegen-units=1", "--out-dir", workshop.path(),
       workshop.path("f.rs")});
  return imported_from(workshop.path("f.ll"), "op_", names, variant);
}

ReadBack read_back(const emit::Library& library, Variant variant) {
  emit::Names operations;
  for (const emit::Function& function : library.functions) operations.push_back(function.operation);
  for (const emit::CFunction& function : library.c_functions) {
    if (function.is_proved) operations.push_back(function.operation);
  }
  const emit::Output output = emit::make_portable_output(library);
  if (library.language == emit::Language::Rust)
    return read_rust(output.files.at(0).content, operations, variant);
  const Workshop workshop;
  for (const auto& [file, content] : output.files)
    write_file_atomically(workshop.path(file), content);
  return imported_from(workshop.path(library.name + ".c"), library.prefix + '_', operations,
                       variant);
}

}  // namespace fieldforge::test
