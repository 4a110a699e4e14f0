// What a manifest records of a run of `generate`: the choices that its description leaves open.
// None of it is trusted. Each function throws BadInput, with the place, for what no run records.
#pragma once

#include <vector>

#include "checker/support/json.hpp"
#include "generator/cli/inputs.hpp"
#include "generator/emit/library/edition.hpp"

namespace fieldforge::cli {

// Empty for a library without assembly.
Machines recorded_machines(const Json& manifest);

// Sets what `--hidden` and `--no-ifma` set.
void apply_recorded_flags(const Json& manifest, emit::Library& library);

// The symbols of the assembly that it calls certified.
emit::Names recorded_certificates(const Json& manifest);

// For each of `library.jobs()`. One that the manifest lacks has no code. All other code is proved
// by itself, so that it leans on nothing around it.
std::vector<search::Tuned> recorded_code(const Json& manifest, const emit::Library& library);

std::vector<emit::Decision> recorded_decisions(const Json& manifest, const emit::Library& library);

// `made` is a new manifest for the same code. It gets all that only the search could know, such
// as timings, from `recorded`, and loses its checksum.
Json with_recorded_history(const Json& made, const Json& recorded);

}  // namespace fieldforge::cli
