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

enum class Verdict { converges, diverges, exact, inconclusive, unstable };

std::string_view to_string(Verdict verdict);

/// How an observed order stands to the proved or claimed one.
enum class Standing {
  none,       ///< One of the two is missing.
  as_proved,  ///< Within `order_margin`.
  higher,     ///< Settled above it: the order on this problem is higher.
  transient,  ///< Above it only because the leading term of the error has not yet taken over.
  lower,      ///< Below it by more than the margin and the uncertainty.
  unsettled,  ///< Away from it, and the runs do not tell why.
};

std::string_view to_string(Standing standing);

/// Well short of the next half order, and above what a sweep of usual length leaves open.
inline constexpr double order_margin = 0.3;

/// What the numbers alone tell, which is never `higher` or `transient`.
Standing compare_orders(double observed, double uncertainty, double promised);

/// True for steps that differ only by the rounding of a mesh.
bool same_step(double a, double b);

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
  bool settled = false;                ///< Finer steps are unlikely to change the slope.
  bool met_rounding = false;           ///< Some errors were left out as rounding.
  bool reached_rounding = false;       ///< Finer steps can add nothing.
  Standing standing = Standing::none;  ///< The estimator leaves this to the study.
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

}  // namespace rfde::detail
