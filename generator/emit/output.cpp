#include "generator/emit/output.hpp"

#include <stdexcept>

#include "generator/emit/rust/module_file.hpp"
#include "generator/emit/text/assembly_file.hpp"
#include "generator/emit/text/c_files.hpp"
#include "generator/emit/text/manifest.hpp"
#include "generator/emit/text/seal.hpp"

namespace fieldforge::emit {

Output output_of(const Edition& edition, const search::Options& options,
                 const std::optional<Certifier>& certifier, const std::optional<Names>& certified) {
  const Library& library = edition.library;
  const std::string text = assembly_file(edition);
  std::vector<ProvedFunction> proofs;
  if (!edition.assembly().empty()) {
    ProvedAssembly assembly(edition, text);
    if (certifier) assembly.certify(*certifier, certified);
    proofs = assembly.functions();
  }
  Output output;
  if (library.language == Language::Rust) {
    output.files = {{library.name + ".rs", sealed(rust::module_file(edition))}};
  } else {
    output.files = {{library.name + ".S", text},
                    {library.name + ".h", sealed(header_file(edition))},
                    {library.name + ".c", sealed(source_file(edition))},
                    {library.name + ".json", sealed(manifest_file(edition, proofs, options))}};
  }
  for (const ProvedFunction& function : proofs)
    output.proofs.push_back({function.entry, function.certified, function.doubt});
  return output;
}

Output make_output(const Library& library, std::span<const search::Tuned> tuned,
                   const search::Options& options, const std::optional<Certifier>& certifier) {
  if (tuned.size() != library.entries().size()) {
    throw std::logic_error("the tuned code does not answer the library's jobs");
  }
  return output_of(Edition(library, tuned, options), options, certifier);
}

Output make_portable_output(const Library& library) {
  return output_of(Edition(library, {}, search::Options()), {}, {});
}

}  // namespace fieldforge::emit
