// Chooses how a matrix is stored.
#include "linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// Up to this size a full band is quicker than Eigen's blocked code.
constexpr int small_size = 24;
/// A band may hold so many times the nonzeros, and a dense matrix likewise: the sparse code spends
/// as much on its indices and its fill.
constexpr double band_waste = 6;
constexpr double dense_waste = 10;
/// Eigen's dense factorisation does so many multiplications in the time of one of a plain loop.
constexpr double blocked_gain = 6;
/// The sparse code's time for each nonzero, as measured on rings and grids.
constexpr double sparse_factor_cost = 150;
constexpr double sparse_solve_cost = 10;

}  // namespace

void Pattern::assign(int order, const std::vector<Place>& places) {
  if (order == size && places == places_) return;
  places_ = places;
  size = order;
  ++version;
  below = above = 0;
  for (const Place& place : places) {
    below = std::max(below, place.row - place.column);
    above = std::max(above, place.column - place.row);
  }
  const auto count = static_cast<double>(places.size());
  const double band = below + above + 1.0;
  slots.clear();
  if (size <= small_size || (band * size <= band_waste * count && 2 * band <= size)) {
    storage = Storage::band;
    // Row exchanges need `below` more diagonals.
    const std::size_t height = 2 * below + above + 1;
    stored = height * size;
    for (const auto [row, column] : places)
      slots.push_back(column * height + (below + above + row - column));
  } else if (double(size) * size <= dense_waste * count) {
    storage = Storage::dense;
    stored = std::size_t(size) * size;
    for (const auto [row, column] : places) slots.push_back(std::size_t(size) * column + row);
  } else {
    storage = Storage::sparse;
    compress();
  }
}

void Pattern::compress() {
  std::vector<std::size_t> order(places_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](std::size_t k) { return std::pair(places_[k].column, places_[k].row); };
  std::sort(order.begin(), order.end(), [&](auto x, auto y) { return key(x) < key(y); });
  slots.resize(places_.size());
  starts.assign(size + 1, 0);
  rows.clear();
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (k == 0 || key(order[k]) != key(order[k - 1])) {
      rows.push_back(places_[order[k]].row);
      ++starts[places_[order[k]].column + 1];
    }
    slots[order[k]] = rows.size() - 1;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  stored = rows.size();
}

double Pattern::factor_cost() const {
  const double n = size;
  switch (storage) {
    case Storage::band:
      return static_cast<double>(stored) + std::min(n * below * (below + above), n * n * n / 3);
    case Storage::dense:
      return n * n * (1 + n / 3 / blocked_gain);
    default:
      return sparse_factor_cost * static_cast<double>(stored);
  }
}

double Pattern::solve_cost() const {
  return storage == Storage::sparse ? sparse_solve_cost * static_cast<double>(stored)
                                    : std::min(static_cast<double>(stored), double(size) * size);
}

}  // namespace rfde::detail
