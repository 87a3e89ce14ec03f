// Finds reads that may be products without their *, as in x(1 - x(t - 1)).
#pragma once

#include "model/model_file.hpp"

#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// A warning for each read whose argument has no time of its own, up to a few for the whole model.
std::vector<std::string> missing_products(const Model& model);

}  // namespace rfde::detail::inline language
