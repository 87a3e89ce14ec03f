// Gram-Schmidt with pivoting finds the rank, and a second pass solves. Wide has digits to spare.
#include "least_squares.hpp"

#include <algorithm>

namespace rfde::detail {

Wide dot(const WideVector& a, const WideVector& b) {
  Wide sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) sum += a[j] * b[j];
  return sum;
}

void add_scaled(WideVector& sum, const Wide& factor, const WideVector& term) {
  for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += factor * term[j];
}

LeastSquares::LeastSquares(std::vector<WideVector> rows, const Wide& threshold)
    : unknowns_(rows.front().size()) {
  const std::vector<WideVector> given = rows;
  while (basis_.size() < unknowns_) {
    WideVector squares;
    for (const WideVector& row : rows) squares.push_back(dot(row, row));
    const auto longest = std::max_element(squares.begin(), squares.end());
    const Wide length = sqrt(*longest);
    if (length <= threshold) break;
    WideVector& direction = basis_.emplace_back(unknowns_);
    add_scaled(direction, 1 / length, rows[longest - squares.begin()]);
    for (WideVector& row : rows) add_scaled(row, -dot(row, direction), direction);
  }
  for (WideVector source : basis_) {
    WideVector image;
    for (const WideVector& row : given) image.push_back(dot(row, source));
    for (std::size_t k = 0; k < images_.size(); ++k) {
      const Wide overlap = dot(image, images_[k]);
      add_scaled(image, -overlap, images_[k]);
      add_scaled(source, -overlap, sources_[k]);
    }
    const Wide scale = 1 / sqrt(dot(image, image));
    add_scaled(images_.emplace_back(image.size()), scale, image);
    add_scaled(sources_.emplace_back(unknowns_), scale, source);
  }
}

WideVector LeastSquares::solve(const WideVector& targets) const {
  WideVector x(unknowns_);
  for (std::size_t k = 0; k < images_.size(); ++k) {
    add_scaled(x, dot(images_[k], targets), sources_[k]);
  }
  return x;
}

WideVector LeastSquares::free_part(WideVector vector) const {
  for (const WideVector& direction : basis_) add_scaled(vector, -dot(vector, direction), direction);
  return vector;
}

}  // namespace rfde::detail
