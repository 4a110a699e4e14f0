// One way to multiply two elements inside a longer program.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "generator/field/product_contract.hpp"
#include "generator/formula/number.hpp"

namespace fieldforge::formula {

struct ProductMethod {
  std::string name;
  // Takes limbs within Field::loose, and gives limbs within Field::tight. A method for
  // Product::Square takes the same words twice.
  std::function<Words(Builder&, const Words& a, const Words& b)> multiply;
};

// The first is the one to use when nothing may be timed.
using ProductMethods = std::vector<ProductMethod>;

ProductMethods product_methods(const field::Field& field, field::Product product);

ProductMethods montgomery_methods(const field::Field& field, field::Product product);
ProductMethods unsaturated_methods(const field::Field& field, field::Product product);
ProductMethods saturated_methods(const field::Field& field, field::Product product);
ProductMethods dettman_methods(const field::Field& field, field::Product product);

}  // namespace fieldforge::formula
