// The order that a set of errors shows, or the reason why it shows none.
#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// Stands for a number that does not exist. Reports hold null in its place.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

enum class Verdict { converges, diverges, exact, inconclusive };

std::string_view to_string(Verdict verdict);

struct ErrorPoint {
  double h = missing;
  double error = missing;  ///< Missing if the run failed.
  double rounding_level = 0;
  bool lost = false;      ///< The error is far larger than the solution, if only before a failure.
  bool excluded = false;  ///< To be ignored altogether.
};

struct Fit {
  Verdict verdict = Verdict::inconclusive;
  /// For each point, the slope from the next coarser one.
  std::vector<double> pairwise_slopes;
  double slope = missing;  ///< Of log error against log h.
  double uncertainty = missing;
  std::vector<std::size_t> points_used;
  bool settled = false;           ///< Finer steps are unlikely to change the slope.
  bool met_rounding = false;      ///< Some errors were left out as rounding.
  bool reached_rounding = false;  ///< Finer steps can add nothing.
  std::string note;
};

/// The points may come in any order, and at any ratios of h. The verdict `exact` means only that
/// every error is at rounding level.
Fit estimate_order(const std::vector<ErrorPoint>& points);

struct Line {
  double slope = missing;
  double uncertainty = missing;  ///< Two standard errors.
};

/// By least squares.
Line fit_line(const std::vector<double>& x, const std::vector<double>& y);

/// The cost at which an error is reached, by log-log interpolation; missing if it never is. The
/// runs go from coarse to fine, and the error counts as reached at the first that meets it
/// together with the next two, or with all that follow.
double cost_to_reach(double target, const std::vector<double>& errors,
                     const std::vector<double>& costs);

}  // namespace rfde::detail
