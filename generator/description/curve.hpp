// The key `curve` of a description.
#pragma once

#include "generator/description/yaml.hpp"
#include "generator/field/curve.hpp"

namespace fieldforge::description {

// Throws a BadInput unless the base point has the stated order, and the curve the stated size.
field::Curve read_curve(const YamlNode& node, const mpz_class& prime);

}  // namespace fieldforge::description
