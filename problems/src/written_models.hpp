// The reference problems that are model files, for their exact Jacobians or their language.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace rfde::detail {

/// The name and the text of each.
const std::vector<std::pair<std::string, std::string>>& written_models();

}  // namespace rfde::detail
