// A first guess of the slopes of an implicit step.
#pragma once

#include <rfde/detail/method/tableau_limits.hpp>
#include <rfde/detail/past/piece.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace rfde::detail {

/// Continues a piece that is valid up to `end` over the step from there. Far beyond its end the
/// high powers of a polynomial are wild. So it is written in Newton's form, on nodes from its end
/// backwards, and each component's series is broken off where its terms are smallest.
template <class T>
void extrapolate_slopes(const Piece<T>& piece, const T& end, const T& h, const std::vector<T>& c,
                        T* slopes) {
  const int degree = piece.degree;
  const T last = piece.alpha(end);
  const T length = h * piece.scale;
  std::array<T, max_degree + 1> nodes;
  std::array<T, max_degree + 1> reach;  // The Newton polynomials at the end of the new step.
  for (int m = 0; m <= degree; ++m) {
    // They crowd at both ends, as Chebyshev's do.
    const double share = double(m) / degree;
    nodes[m] = last * (1 - share * share * (3 - 2 * share));
    reach[m] = m == 0 ? T(1) : T(reach[m - 1] * (last + length - nodes[m - 1]));
  }

  std::array<T, max_degree + 1> terms;
  for (Index k = 0; k < piece.dimension; ++k) {
    for (int m = 0; m <= degree; ++m) terms[m] = piece.row(m)[k];
    int kept = 0;
    T least = infinity<T>();
    for (int m = 0; m < degree; ++m) {
      for (int power = degree - 1; power >= m; --power) terms[power] += nodes[m] * terms[power + 1];
    }
    for (int m = 0; m <= degree; ++m) {
      // One term may be small by chance.
      const int next = std::min(m + 1, degree);
      const T size =
          std::max(magnitude(T(terms[m] * reach[m])), magnitude(T(terms[next] * reach[next])));
      if (size > least) continue;
      least = size;
      kept = m;
    }
    for (std::size_t j = 0; j < c.size(); ++j) {
      const T alpha = last + c[j] * length;
      T value = terms[kept];
      T slope = 0;
      for (int m = kept - 1; m >= 0; --m) {
        slope = slope * (alpha - nodes[m]) + value;
        value = value * (alpha - nodes[m]) + terms[m];
      }
      slopes[j * piece.stride + k] = slope * piece.scale;
    }
  }
}

}  // namespace rfde::detail
