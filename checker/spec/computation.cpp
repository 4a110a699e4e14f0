#include "checker/spec/computation.hpp"

namespace fieldforge::spec {

Program with_stores(const Computation& computation, const Contract& contract) {
  Program program = computation.program;
  for (std::size_t argument = 0; argument < contract.arguments.size(); ++argument) {
    const std::optional<Layout>& layout = contract.arguments[argument].output;
    if (!layout) continue;
    Step store{Op::Store, static_cast<std::uint8_t>(argument),
               static_cast<std::uint8_t>(layout->limb_bytes)};
    for (const Value limb : computation.outputs[argument]) {
      store.inputs[0] = limb;
      program.steps.push_back(store);
      store.immediate += store.bytes;
    }
  }
  return program;
}

}  // namespace fieldforge::spec
