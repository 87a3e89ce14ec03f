// The study of how an error grows with time.
#include <rfde/detail/parallel.hpp>

#include "series.hpp"

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

/// The first window whose error is not below the level, or the number of windows.
std::ptrdiff_t first_above(const ErrorCurve& curve, double level) {
  const auto above = [&](double error) { return !(error < level); };
  return std::find_if(curve.error.begin(), curve.error.end(), above) - curve.error.begin();
}

/// Fits the second half of the windows before `end`.
Growth fit_windows(const ErrorCurve& curve, std::ptrdiff_t end) {
  std::vector<double> t;
  std::vector<double> logarithm;
  for (auto i = end / 2; i < end; ++i) {
    if (curve.error[i] == 0) continue;
    t.push_back(curve.t[i]);
    logarithm.push_back(std::log(curve.error[i]));
  }
  if (t.size() < 4) return {};
  const Line line = fit_line(t, logarithm);
  // Over the second half, an error like t^2 gains a factor 4 only.
  const double gain = line.slope * (t.back() - t.front());
  const bool tenfold = gain > std::log(10.0);
  const bool rounding_only =
      *std::max_element(logarithm.begin(), logarithm.end()) < std::log(curve.run.rounding_level);
  const bool bounded =
      (gain < std::log(1.2) || rounding_only) && end == std::ssize(curve.error) && curve.run.ok();
  const bool slow = gain > 0 && !tenfold && line.slope > line.uncertainty;
  return {tenfold && line.slope > 2 * line.uncertainty ? "grows"
          : bounded                                    ? "bounded"
          : slow                                       ? "accumulates"
                                                       : "inconclusive",
          line.slope, line.uncertainty, t.front(), t.back()};
}

/// An error that levels off at the size of the solution is fitted up to there.
Growth fit_growth(const ErrorCurve& curve, double scale) {
  const bool saturates = first_above(curve, 1e3 * scale) == std::ssize(curve.error);
  const double early = curve.error.empty() ? 0 : curve.error[curve.error.size() / 20];
  const double linear_range = std::max(0.1 * scale, 30 * early);
  Growth growth = fit_windows(curve, first_above(curve, saturates ? linear_range : 1e300));
  if (!curve.run.lost || growth.verdict == "grows") return growth;
  // The error has far outgrown the solution, and a nonlinear f may then make it grow faster than
  // any exponential. It has a rate only if it was exponential while it was small.
  growth = fit_windows(curve, first_above(curve, std::min(linear_range, lost_factor * scale)));
  return growth.verdict == "grows" ? growth : Growth{"grows"};
}

std::size_t longrun_steps(const Case& subject, std::size_t index) {
  if (!subject.request.steps.empty()) return subject.request.steps[index];
  const Testbed& testbed = subject.testbed;
  const double delays = testbed.longest_delay > 0 ? testbed.length / testbed.longest_delay : 200;
  return static_cast<std::size_t>(
      std::llround(std::clamp(delays, 10.0, 1e6) * static_cast<double>(10 + index)));
}

}  // namespace

std::vector<ErrorCurve> longrun_study(const Request& request) {
  const Cases cases(request);
  const std::size_t each = request.steps.empty() ? 2 : request.steps.size();
  std::vector<ErrorCurve> curves(cases.size() * each);
  Progress::expect_series(curves.size() - cases.size());
  for_each_index(curves.size(), [&](std::size_t i) {
    const Case subject = cases[i / each];
    const std::size_t steps = longrun_steps(subject, i % each);
    ErrorCurve& curve = curves[i];
    if (subject.testbed.reference.ok()) {
      curve = subject.testbed.error_curve(*subject.solver, subject.trial(steps));
      curve.growth = fit_growth(curve, subject.testbed.scale);
    } else {
      curve.run.steps = steps;
      curve.run.status = "no_reference";
    }
    curve.method = subject.entrant.label;
    curve.problem = subject.problem.label;
    curve.zero_stability = subject.entrant.analysis.value().zero_stability;
    curve.reference = subject.testbed.reference;
    Progress::series_done();
  });
  return curves;
}

}  // namespace rfde::detail
