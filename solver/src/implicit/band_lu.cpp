// Gaussian elimination with row exchanges in a band. Eigen has none, and on the narrow bands of
// discretised diffusion, and on tiny matrices, its sparse and dense codes are several times slower.
#include "linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rfde::detail {
namespace {

using Complex = std::complex<double>;

double size_of(double x) { return std::abs(x); }
double size_of(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

// The operators of std::complex guard against infinities, which here only mean failure.
double times(double x, double y) { return x * y; }
Complex times(Complex x, Complex y) {
  return {x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()};
}
double inverse(double x) { return 1 / x; }
Complex inverse(Complex z) {
  const double scale = 1 / size_of(z);
  const Complex unit = z * scale;
  return std::conj(unit) * (scale / (unit.real() * unit.real() + unit.imag() * unit.imag()));
}

}  // namespace

/// The diagonal keeps the inverses of the pivots.
template <class Scalar>
bool LinearSystem<Scalar>::factorise_band() {
  const int n = pattern_->size;
  const int below = pattern_->below;
  const int above = pattern_->above;
  const std::ptrdiff_t height = 2 * below + above + 1;
  const auto diagonal = [&](int j) { return values_.data() + j * height + below + above; };
  pivots_.resize(n);
  filled_above_ = above;
  for (int j = 0; j < n; ++j) {
    Scalar* column = diagonal(j);
    const int depth = std::min(below, n - 1 - j);
    int pivot = 0;
    for (int i = 1; i <= depth; ++i)
      pivot = size_of(column[i]) > size_of(column[pivot]) ? i : pivot;
    if (!std::isnormal(size_of(column[pivot]))) return false;
    pivots_[j] = pivot;
    filled_above_ = std::max(filled_above_, above + pivot);
    std::swap(column[0], column[pivot]);
    column[0] = inverse(column[0]);
    for (int i = 1; i <= depth; ++i) column[i] = times(column[i], column[0]);
    for (int k = 1, width = std::min(filled_above_, n - 1 - j); k <= width; ++k) {
      Scalar* other = diagonal(j + k) - k;
      std::swap(other[0], other[pivot]);
      const Scalar top = other[0];
      for (int i = 1; i <= depth; ++i) other[i] -= times(column[i], top);
    }
  }
  return true;
}

template <class Scalar>
void LinearSystem<Scalar>::solve_band(Scalar* x) const {
  const int n = pattern_->size;
  const int below = pattern_->below;
  const std::ptrdiff_t height = 2 * below + pattern_->above + 1;
  const Scalar* column = values_.data() + below + pattern_->above;
  for (int j = 0; j + 1 < n; ++j, column += height) {
    if (pivots_[j] != 0) std::swap(x[j], x[j + pivots_[j]]);
    const Scalar top = x[j];
    for (int i = 1, depth = std::min(below, n - 1 - j); i <= depth; ++i)
      x[j + i] -= times(column[i], top);
  }
  for (int j = n - 1;; --j, column -= height) {
    const Scalar found = x[j] = times(x[j], column[0]);
    if (j == 0) return;
    for (int i = 1, width = std::min(filled_above_, j); i <= width; ++i)
      x[j - i] -= times(column[-i], found);
  }
}

template bool LinearSystem<double>::factorise_band();
template bool LinearSystem<Complex>::factorise_band();
template void LinearSystem<double>::solve_band(double*) const;
template void LinearSystem<Complex>::solve_band(Complex*) const;

}  // namespace rfde::detail
