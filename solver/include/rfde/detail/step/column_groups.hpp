// Components whose derivatives one difference of f can give together.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace rfde::detail {

/// The grouping of Curtis, Powell and Reid: no two columns of a group share a row.
struct ColumnGroups {
  /// `places` are pairs (row, column). If there are none, the matrix is full.
  ColumnGroups(std::ptrdiff_t dimension,
               const std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>>& places);

  std::vector<std::vector<int>> groups;
  [[nodiscard]] const std::vector<int>& rows_of(int column) const {
    return rows_[rows_.size() > 1 ? column : 0];
  }

 private:
  std::vector<std::vector<int>> rows_;  ///< One list for all columns if the matrix is full.
};

}  // namespace rfde::detail
