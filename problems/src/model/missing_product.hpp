// Finds reads that may be products without their *, as in x(1 - x(t - 1)).
#pragma once

#include "language/syntax.hpp"

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail::inline language {

/// Adds a warning for each read in an equation whose argument has no time of its own, up to a few
/// for the whole model. `text` is the expression as written.
void warn_of_missing_products(const Formula& equation, std::string_view text,
                              const std::set<std::string>& components,
                              std::vector<std::string>& warnings);

}  // namespace rfde::detail::inline language
