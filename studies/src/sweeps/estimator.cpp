// The order that a set of errors shows, or the reason why it shows none.
#include <rfde/detail/estimator.hpp>

#include <boost/math/statistics/linear_regression.hpp>

#include <algorithm>
#include <array>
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
  const auto same = [](const Point& a, const Point& b) { return same_step(a.h, b.h); };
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

/// Where the finest errors, near rounding level, stop falling; the end if they do not.
std::size_t plateau_start(const Points& points) {
  const auto near_rounding = [&](std::size_t i) {
    return points[i].error <= noise_reach * points[i].rounding_level;
  };
  // Judged against a clearly longer step: nearly equal ones can share most of their mesh.
  const auto falls_into = [&](std::size_t i) {
    std::size_t from = i;
    while (from > 0 && points[from].h < 1.35 * points[i].h) --from;
    return points[from].h < 1.35 * points[i].h ||
           slope_between(points[from], points[i]) >
               std::max(0.5, slope_between(points.front(), points.back()) / 3);
  };
  std::size_t start = points.size();
  if (!near_rounding(start - 1) || falls_into(start - 1)) return start;
  --start;
  while (start >= 2 && near_rounding(start - 1) &&
         (!falls_into(start - 1) || points[start - 1].error <= 3 * points.back().error)) {
    --start;
  }
  return start;
}

/// Drops the finest points that are plainly rounding. The nominal level is a cautious guess, so
/// points somewhat below it are kept for now.
void drop_rounding(Points& points, Fit& fit) {
  if (points.empty()) return;
  const Point last = points.back();
  const std::size_t plateau = plateau_start(points);
  double noise = 0;
  for (std::size_t i = plateau; i < points.size(); ++i) noise = std::max(noise, points[i].error);
  const bool flat = plateau < points.size();
  const bool all_rounding = std::all_of(points.begin(), points.end(), [](const Point& point) {
    return point.error <= point.rounding_level;
  });
  fit.reached_rounding = flat || all_rounding || last.error <= last.rounding_level / 16;

  const auto is_noise = [&](const Point& point) {
    return all_rounding || point.error <= std::max(10 * noise, point.rounding_level / 16);
  };
  for (; !points.empty() && is_noise(points.back()); points.pop_back()) fit.met_rounding = true;
  std::erase_if(points, [](const Point& point) { return point.error == 0; });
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

/// Near rounding level, a point counts only if its slope agrees with those before it.
void drop_doubtful(Points& points, Fit& fit) {
  const auto within = [](const Point& point, double factor) {
    return point.error <= factor * point.rounding_level;
  };
  for (Points kept = points; kept.size() >= 3; kept.pop_back()) {
    const std::vector<double> slopes = slopes_of(kept);
    const bool whole = kept.size() == points.size();
    if (agreeing(slopes, 0.12) >= (whole && !scattered(slopes) ? 2 : 3) ||
        agreeing(slopes, 0.25) >= 5) {
      fit.met_rounding = fit.met_rounding || !whole;
      points = kept;
      return;
    }
    if (!within(kept.back(), noise_reach)) break;
  }
  for (; !points.empty() && within(points.back(), 1); points.pop_back()) fit.met_rounding = true;
}

/// The slopes approach a limit. The uncertainty covers the drift that is left if they do so like
/// √h, as they do where a delay vanishes.
void fit_tail(const Points& points, std::size_t slope_count, Fit& fit) {
  const Points tail = finest(points, slope_count + 1);
  fit_points(tail, fit);
  const std::vector<double> slopes = slopes_of(tail);
  const auto [lowest, highest] = std::minmax_element(slopes.begin(), slopes.end());
  const auto count = static_cast<double>(slope_count);
  const double ratio = std::pow(tail.front().h / tail.back().h, (count - 1) / count);
  const double drift = (*highest - *lowest) / (std::sqrt(ratio) - 1);
  fit.uncertainty = std::max(fit.uncertainty, std::abs(slopes.back() - fit.slope) + drift);
}

/// Over the finest slopes that agree loosely or, if those are few, over two thirds of the sweep.
/// A trend that bends is less certain than its scatter suggests.
void fit_trend(const Points& points, std::size_t loosely_agreeing, Fit& fit) {
  const Points range =
      finest(points, loosely_agreeing >= 4 ? loosely_agreeing + 1
                                           : std::max<std::size_t>(5, 2 * points.size() / 3));
  fit_points(range, fit);
  Fit finer_part;
  fit_points(finest(range, std::max<std::size_t>(4, 2 * range.size() / 3)), finer_part);
  fit.uncertainty += std::abs(finer_part.slope - fit.slope);
  fit.note = "the pairwise slopes scatter, so the fit is their trend";
}

/// Returns the reason why there is no order, if there is none.
std::string fit_asymptotic_range(const Points& points, Fit& fit) {
  const std::vector<double> slopes = slopes_of(points);
  const std::size_t close = agreeing(slopes, 0.15);
  const std::size_t loose = agreeing(slopes, std::max(0.45, 0.1 * slopes.back()));
  const Fit blank = fit;
  const auto trend = [&] {
    fit = blank;
    fit_trend(points, loose, fit);
    return fit.uncertainty <= std::max(0.75, 0.2 * fit.slope);
  };
  // A few close steps can agree by chance.
  const bool convincing = close >= 3 && finest(points, close + 1).front().h > 2.5 * points.back().h;
  if (!convincing && scattered(slopes))
    return trend() ? "" : "the pairwise slopes scatter too much to show an order";
  const std::size_t closer = agreeing(slopes, 0.05);
  fit_tail(points, closer >= 3 ? closer : std::max<std::size_t>(close, 2), fit);
  fit.settled = agreeing(slopes, 0.01) >= 4;
  if (agreeing(slopes, std::max(0.6, 0.15 * fit.slope)) >= 2 &&
      fit.uncertainty <= std::max(1.5, 0.3 * fit.slope)) {
    return "";
  }
  return loose >= 3 && trend() ? "" : "the pairwise slopes have not settled";
}

}  // namespace

std::string_view to_string(Verdict verdict) {
  constexpr std::array names{"converges", "diverges", "exact", "inconclusive", "unstable"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::string_view to_string(Standing standing) {
  constexpr std::array names{"none", "as_proved", "higher", "transient", "lower", "unsettled"};
  return names.at(static_cast<std::size_t>(standing));
}

Standing compare_orders(double observed, double uncertainty, double promised) {
  if (std::isnan(observed - promised)) return Standing::none;
  if (std::abs(observed - promised) <= order_margin) return Standing::as_proved;
  const bool clearly_below = observed + std::fmax(uncertainty, 0) < promised - order_margin;
  return clearly_below ? Standing::lower : Standing::unsettled;
}

bool same_step(double a, double b) {
  // Ten million steps lose seven digits of a step to the rounding of t.
  constexpr double rounding_of_mesh = 1e-7;
  return std::abs(a - b) < rounding_of_mesh * std::max(a, b);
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
  drop_rounding(points, fit);
  drop_doubtful(points, fit);
  if (points.empty() && fit.met_rounding) {
    fit.verdict = Verdict::exact;
    fit.note = "every error is at rounding level";
    return fit;
  }
  std::string obstacle = "an order needs three successful runs with different steps";
  if (points.size() >= 3) {
    obstacle = fit_asymptotic_range(points, fit);
  } else if (fit.met_rounding) {
    obstacle = "fewer than three errors lie above rounding level";
  }
  if (obstacle.empty() && fit.slope < std::max(0.2, fit.uncertainty)) {
    obstacle = "the error does not fall clearly as the step shrinks";
  }
  if (obstacle.empty()) {
    fit.verdict = Verdict::converges;
  } else {
    fit.note = obstacle;
  }
  return fit;
}

}  // namespace rfde::detail
