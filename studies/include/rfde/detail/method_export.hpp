// A method written out, for another run of rfde or for a paper.
#pragma once

#include <rfde/method.hpp>

#include <string>

namespace rfde::detail {

/// `form` is "json" for a method file, or "latex" for a tableau that needs no package. Throws
/// InputError for any other.
std::string export_method(const Method& method, const std::string& form);

}  // namespace rfde::detail
