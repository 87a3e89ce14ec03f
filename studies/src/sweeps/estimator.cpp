// The order that a set of errors shows, or the reason why it shows none.
#include <rfde/detail/estimator.hpp>

#include <boost/math/statistics/linear_regression.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// Noise that the problem amplifies can lie this far above the nominal rounding level.
constexpr double noise_reach = 1e3;

struct Point : ErrorPoint {
  std::size_t index = 0;
};

/// From coarse to fine.
using Points = std::vector<Point>;

double slope_between(const Point& coarse, const Point& fine) {
  const double slope = std::log(coarse.error / fine.error) / std::log(coarse.h / fine.h);
  return std::isfinite(slope) ? slope : missing;
}

std::vector<double> slopes_of(const Points& points) {
  std::vector<double> slopes;
  for (std::size_t i = 1; i < points.size(); ++i) {
    slopes.push_back(slope_between(points[i - 1], points[i]));
  }
  return slopes;
}

/// With breaking points, two step counts can give one mesh, or the same longest step.
Points distinct_steps(const std::vector<ErrorPoint>& given) {
  Points points;
  for (std::size_t i = 0; i < given.size(); ++i) {
    if (!given[i].excluded && given[i].h > 0) points.push_back({given[i], i});
  }
  std::stable_sort(points.begin(), points.end(),
                   [](const Point& a, const Point& b) { return a.h > b.h; });
  const auto same = [](const Point& a, const Point& b) { return b.h > a.h * (1 - 1e-7); };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  return points;
}

Points finest(const Points& points, std::size_t count) {
  return {points.end() - static_cast<std::ptrdiff_t>(std::min(count, points.size())), points.end()};
}

void fit_points(const Points& points, Fit& fit) {
  std::vector<double> x;
  std::vector<double> y;
  for (const Point& point : points) {
    if (!(point.error > 0)) continue;
    x.push_back(std::log(point.h));
    y.push_back(std::log(point.error));
    fit.points_used.push_back(point.index);
  }
  const Line line = fit_line(x, y);
  fit.slope = line.slope;
  fit.uncertainty = line.uncertainty;
}

/// The finest runs have lost the solution and are getting no better, or the error rises steadily.
bool diverges(const Points& points) {
  if (points.size() < 2) return false;
  const Point& last = points.back();
  const Point& before = points[points.size() - 2];
  if (last.lost && !(last.error <= before.error)) return true;
  if (points.size() < 3 || !(last.error > noise_reach * noise_reach * last.rounding_level))
    return false;
  const std::vector<double> slopes = slopes_of(finest(points, 3));
  return slopes[0] < -0.5 && slopes[1] < -0.5 && last.error > 10 * points[points.size() - 3].error;
}

/// Drops the finest points from where rounding sets in. Returns whether it does.
bool drop_rounding(Points& points) {
  const auto below = [&](std::size_t i, double factor) {
    return points[i].error <= factor * points[i].rounding_level;
  };
  std::size_t keep = points.size();
  // A small error among large ones is a lucky cancellation, not rounding.
  for (std::size_t i = points.size(); i-- > 0 && below(i, noise_reach);) {
    if (below(i, 1)) keep = i;
  }
  // Amplified noise shows as a tail that has stopped falling.
  std::size_t flat = keep;
  while (flat >= 2 && below(flat - 1, noise_reach) &&
         !(slope_between(points[flat - 2], points.back()) > 0.5)) {
    --flat;
  }
  if (flat < keep && keep == points.size()) {
    double noise = 0;
    for (std::size_t i = flat; i < keep; ++i) noise = std::max(noise, points[i].error);
    for (keep = flat; keep > 0 && points[keep - 1].error < 10 * noise;) --keep;
  }
  const bool reached = keep < points.size();
  points.resize(keep);
  std::erase_if(points, [](const Point& point) { return point.error == 0; });
  return reached;
}

/// The finest points that have no failed run between them.
void drop_failures(Points& points) {
  const auto failed = [](const Point& point) { return point.lost || std::isnan(point.error); };
  while (!points.empty() && !points.back().lost && failed(points.back())) points.pop_back();
  points.erase(points.begin(), std::find_if(points.rbegin(), points.rend(), failed).base());
}

/// How many of the finest slopes lie within a band of this width.
std::size_t agreeing(const std::vector<double>& slopes, double width) {
  double low = slopes.back();
  double high = low;
  std::size_t count = 0;
  for (auto slope = slopes.rbegin(); slope != slopes.rend(); ++slope, ++count) {
    low = std::min(low, *slope);
    high = std::max(high, *slope);
    if (high - low > width) break;
  }
  return count;
}

/// The slopes jump up and down, as they do when the error depends on where in a step a delayed
/// argument or a breaking point falls.
bool scattered(const std::vector<double>& slopes) {
  const std::size_t first = slopes.size() > 5 ? slopes.size() - 5 : 0;
  for (std::size_t i = first + 2; i < slopes.size(); ++i) {
    const double before = slopes[i - 1] - slopes[i - 2];
    const double after = slopes[i] - slopes[i - 1];
    if (before * after < 0 && std::min(std::abs(before), std::abs(after)) > 0.15) return true;
  }
  return false;
}

/// The slopes approach a limit. The uncertainty covers the drift that a term O(h) has left.
void fit_tail(const Points& points, std::size_t slope_count, Fit& fit) {
  const Points tail = finest(points, slope_count + 1);
  fit_points(tail, fit);
  const std::vector<double> slopes = slopes_of(tail);
  const double ratio = std::pow(tail.front().h / tail.back().h, (slope_count - 1.0) / slope_count);
  const double drift = std::abs(slopes.back() - slopes.front()) / (ratio - 1);
  fit.uncertainty = std::max(fit.uncertainty, std::abs(slopes.back() - fit.slope) + drift);
}

/// Returns the reason why there is no order, if there is none.
std::string fit_asymptotic_range(const Points& points, Fit& fit) {
  const std::vector<double> slopes = slopes_of(points);
  const std::size_t close = agreeing(slopes, 0.15);
  if (close < 3 && scattered(slopes)) {
    fit_points(finest(points, std::max<std::size_t>(5, 2 * points.size() / 3)), fit);
    fit.note = "the pairwise slopes scatter, so the fit is their trend";
    if (fit.uncertainty <= std::max(0.5, 0.1 * fit.slope)) return "";
    return "the pairwise slopes scatter too much to show an order";
  }
  fit_tail(points, std::max<std::size_t>(close, 2), fit);
  fit.settled = agreeing(slopes, 0.04) >= 3;
  if (agreeing(slopes, std::max(0.6, 0.15 * fit.slope)) >= 2 &&
      fit.uncertainty <= std::max(1.0, 0.25 * fit.slope)) {
    return "";
  }
  return "the pairwise slopes have not settled";
}

}  // namespace

std::string_view to_string(Verdict verdict) {
  switch (verdict) {
    case Verdict::converges:
      return "converges";
    case Verdict::diverges:
      return "diverges";
    case Verdict::exact:
      return "exact";
    case Verdict::inconclusive:
      break;
  }
  return "inconclusive";
}

Line fit_line(const std::vector<double>& x, const std::vector<double>& y) {
  if (x.size() < 2) return {};
  const auto [intercept, slope] = boost::math::statistics::simple_ordinary_least_squares(x, y);
  if (x.size() == 2) return {slope, missing};
  const auto count = static_cast<double>(x.size());
  const double centre = std::accumulate(x.begin(), x.end(), 0.0) / count;
  double residuals = 0;
  double spread = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    residuals += std::pow(y[i] - intercept - slope * x[i], 2);
    spread += std::pow(x[i] - centre, 2);
  }
  return {slope, 2 * std::sqrt(residuals / (count - 2) / spread)};
}

Fit estimate_order(const std::vector<ErrorPoint>& given) {
  Fit fit;
  Points points = distinct_steps(given);
  fit.pairwise_slopes.assign(given.size(), missing);
  for (std::size_t i = 1; i < points.size(); ++i) {
    fit.pairwise_slopes[points[i].index] = slope_between(points[i - 1], points[i]);
  }
  if (diverges(points)) {
    fit_points(finest(points, 3), fit);
    fit.verdict = Verdict::diverges;
    fit.note = "the error grows as the step shrinks";
    return fit;
  }

  drop_failures(points);
  fit.reached_rounding = drop_rounding(points);
  if (points.empty() && fit.reached_rounding) {
    fit.verdict = Verdict::exact;
    fit.note = "every error is at rounding level";
    return fit;
  }
  std::string obstacle = "an order needs three successful runs with different steps";
  if (points.size() >= 3) {
    obstacle = fit_asymptotic_range(points, fit);
  } else if (fit.reached_rounding) {
    obstacle = "fewer than three errors lie above rounding level";
  }
  if (obstacle.empty() && fit.slope < std::max(0.2, 2 * fit.uncertainty)) {
    obstacle = "the error does not fall clearly as the step shrinks";
  }
  if (obstacle.empty()) {
    fit.verdict = Verdict::converges;
  } else {
    fit.note = obstacle;
  }
  return fit;
}

double cost_to_reach(double target, const std::vector<double>& errors,
                     const std::vector<double>& costs) {
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const auto from = errors.begin() + static_cast<std::ptrdiff_t>(i);
    const auto to = from + std::min<std::ptrdiff_t>(3, errors.end() - from);
    if (!std::all_of(from, to, [&](double error) { return error <= target; })) continue;
    if (i == 0 || !(errors[i - 1] > target) || errors[i] == 0) return costs[i];
    const double fraction = std::log(errors[i - 1] / target) / std::log(errors[i - 1] / errors[i]);
    return costs[i - 1] * std::pow(costs[i] / costs[i - 1], fraction);
  }
  return missing;
}

}  // namespace rfde::detail
