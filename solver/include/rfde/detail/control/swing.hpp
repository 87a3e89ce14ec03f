// A rough model of how long the steps of the designed methods are.
#pragma once

#include <rfde/detail/control/norm.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

// The solution is taken to be a wave of some size, in tolerances. A step of order p that covers the
// angle ρ of it then errs by size (ρ/κ)^(p + 1), where κ is about the same for all these methods.

/// κ, as measured on the designed methods.
inline constexpr double angle_constant = 7;
/// Where step control holds the error.
inline constexpr double usual_error = 0.05;

/// The angle of a step. The methods are designed for angles in proportion to their order, beyond
/// which their parasitic solutions take over.
inline double reach(int order, double size) {
  constexpr double widest_per_order = 0.15;
  return std::min(widest_per_order * order,
                  angle_constant * rough_exp2(rough_log2(usual_error / size) / (order + 1)));
}

/// How the solution has moved in the last step.
struct Swing {
  /// A solution at rest counts as moving by so much, which keeps the logarithms finite.
  static constexpr double least_change = 1e-3;

  double change;  ///< In tolerances.
  double turn;    ///< The angle that its bend shows; 0 if the bend may be noise.

  /// Of the wave that changes so much in a step of that order with this error.
  [[nodiscard]] double size(int order, double error) const {
    const double power = (order + 1) * rough_log2(std::max(change, least_change) / angle_constant) -
                         rough_log2(error);
    return rough_exp2(power / order);
  }
};

/// There must be a piece.
template <class T>
Swing swing_of(const Step<T>& step, const ErrorNorm<T>& norm) {
  // In tolerances. At the limit of stability the coefficients hold about so much noise.
  constexpr double noise = 30;
  const Piece<T> last = step.past().pieces().last();
  const Weights<T> weights(norm, step);
  const double slope = weights.size(last.row(1));
  const double bend = last.degree > 1 ? 2 * weights.size(last.row(2)) : 0;
  const double twist = last.degree > 2 ? 6 * weights.size(last.row(3)) : 0;
  const double turn =
      std::max(bend > noise ? bend / slope : 0, twist > 10 * noise ? std::sqrt(twist / slope) : 0);
  return {std::max(slope, bend), turn};
}

}  // namespace rfde::detail
