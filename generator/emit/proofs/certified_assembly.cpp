// Which functions of NAME.S go to the certifier, and what a refusal means.
#include <algorithm>

#include "checker/support/error.hpp"
#include "generator/emit/proofs/claim.hpp"
#include "generator/emit/proofs/proved_assembly.hpp"

namespace fieldforge::emit {
namespace {

void refuse(ProvedFunction& proved, const std::string& cause) {
  proved.doubt = proved.entry.symbol() + " is proved, but not certified: " + cause;
}

// Functions that go to the certifier together.
class Batch {
 public:
  void add(ProvedFunction& proved, LinkedCode code) {
    const spec::Contract& contract = proved.entry.function->job.contract;
    if (const std::optional<std::string> part = unstatable_part(contract)) {
      refuse(proved, "the theorem cannot state a contract with " + *part);
      return;
    }
    functions_.push_back(&proved);
    claims_.push_back({std::move(code), proved.proof.stack_bytes(), &contract});
  }

  void send(const Certifier& certifier) const {
    const std::vector<std::optional<std::string>> objections = certifier.objections(claims_);
    for (std::size_t i = 0; i < functions_.size(); ++i) {
      const std::optional<std::string>& objection = objections[i];
      functions_[i]->certified = !objection;
      if (objection) refuse(*functions_[i], *objection);
    }
  }

  void refuse_all(const std::string& cause) const {
    for (ProvedFunction* proved : functions_) refuse(*proved, cause);
  }

 private:
  std::vector<ProvedFunction*> functions_;
  std::vector<Claim> claims_;
};

bool is_single_x86_operation(const ProvedFunction& proved) {
  const spec::Contract& contract = proved.entry.function->job.contract;
  return proved.proof.instruction_set() == checker::InstructionSet::X86_64 &&
         !contract.equations.empty() && !contract.reference;
}

}  // namespace

void ProvedAssembly::certify(const Certifier& certifier, const std::optional<Names>& exactly) {
  const auto is_required = [&](const ProvedFunction& proved) {
    return exactly ? std::ranges::count(*exactly, proved.entry.symbol()) != 0
                   : is_single_x86_operation(proved);
  };
  // Apart, so that not even a crash on one of the others stops the output.
  Batch required, others;
  for (const auto& [target, object] : objects_) {
    std::vector<ProvedFunction*> own;
    Names symbols;
    for (ProvedFunction& proved : functions_) {
      if (proved.entry.machine().dialect.option != target) continue;
      own.push_back(&proved);
      symbols.push_back(proved.entry.symbol());
    }
    std::vector<LinkedCode> codes = linked_code(object, symbols);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (is_required(*own[i])) {
        required.add(*own[i], std::move(codes[i]));
      } else if (!exactly) {
        others.add(*own[i], std::move(codes[i]));
      }
    }
  }
  required.send(certifier);
  for (const ProvedFunction& proved : functions_) {
    if (is_required(proved) && !proved.certified) throw NotProved(proved.doubt);
  }
  try {
    others.send(certifier);
  } catch (const BadInput& error) {
    others.refuse_all(error.what());
  }
}

}  // namespace fieldforge::emit
