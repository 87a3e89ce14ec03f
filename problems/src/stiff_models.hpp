// The stiff reference problems. They are model files, and so have exact Jacobians.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace rfde::detail {

/// The name and the text of each.
const std::vector<std::pair<std::string, std::string>>& stiff_models();

}  // namespace rfde::detail
