#include <rfde/detail/step/column_groups.hpp>

#include <algorithm>
#include <numeric>

namespace rfde::detail {

ColumnGroups::ColumnGroups(std::ptrdiff_t dimension,
                           const std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>>& places) {
  if (places.empty()) {
    rows_.emplace_back(dimension);
    std::iota(rows_[0].begin(), rows_[0].end(), 0);
    for (const int column : rows_[0]) groups.push_back({column});
    return;
  }
  rows_.resize(dimension);
  for (const auto& [row, column] : places) rows_[column].push_back(static_cast<int>(row));
  std::vector<std::vector<std::size_t>> groups_in_row(dimension);
  std::vector<int> barred_for;  // For each group, the last column that it cannot take.
  for (int column = 0; column < dimension; ++column) {
    std::vector<int>& rows = rows_[column];
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    if (rows.empty()) continue;
    for (const int row : rows) {
      for (const std::size_t group : groups_in_row[row]) barred_for[group] = column;
    }
    std::size_t group = 0;
    while (group < groups.size() && barred_for[group] == column) ++group;
    if (group == groups.size()) {
      groups.emplace_back();
      barred_for.push_back(column);
    }
    groups[group].push_back(column);
    for (const int row : rows) groups_in_row[row].push_back(group);
  }
}

}  // namespace rfde::detail
