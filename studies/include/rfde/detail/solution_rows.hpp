// The output of a solve as rows, read from wherever they are held.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace rfde::detail {

/// Column 0 is the time, and the components follow.
struct SolutionRows {
  std::size_t count = 0;
  std::size_t columns = 0;
  std::function<double(std::size_t row, std::size_t column)> value{};
  /// In quad precision: the same with all digits.
  std::function<std::string(std::size_t row, std::size_t column)> digits{};
};

}  // namespace rfde::detail
