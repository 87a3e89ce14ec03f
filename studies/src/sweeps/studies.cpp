// The order, work-precision and long-run studies.
#include <rfde/detail/parallel.hpp>

#include "series.hpp"

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

Trial adaptive_trial(const Case& subject, double tolerance) {
  // The whole solution is kept for measuring, so large systems get fewer steps.
  const std::size_t usual =
      std::clamp<std::size_t>(4'000'000 / subject.testbed.dimension, 2000, 500'000);
  const std::size_t limit = subject.request.max_steps;
  Trial trial{subject.method.method, 0, tolerance, limit > 0 ? limit : usual};
  trial.verify = subject.request.verify;
  return trial;
}

Trial work_trial(const Case& subject, std::size_t index) {
  const Request& request = subject.request;
  return request.steps.empty() ? adaptive_trial(subject, request.tolerances[index])
                               : subject.trial(request.steps[index]);
}

/// Where stability sets the adaptive step, the mean step says nothing about the error. The verdict
/// then rests on how the error follows the tolerance, and there is no order.
void judge_by_tolerance(Series& series) {
  if (series.verdict == Verdict::converges || series.verdict == Verdict::exact) return;
  std::vector<double> tolerances;
  std::vector<double> errors;
  for (const Run& run : series.runs) {
    if (run.lost) return;
    const double error = run.error.at(Measure::uniform);
    if (!run.tolerance || !(error > run.rounding_level)) continue;
    tolerances.push_back(std::log(*run.tolerance));
    errors.push_back(std::log(error));
  }
  const bool distinct = std::adjacent_find(tolerances.begin(), tolerances.end(),
                                           std::not_equal_to<>()) != tolerances.end();
  const Line line = distinct ? fit_line(tolerances, errors) : Line{};
  const bool falls = line.slope > std::max(0.2, line.uncertainty) && tolerances.size() >= 3;
  series.verdict = falls ? Verdict::converges : Verdict::inconclusive;
  series.note = falls ? "the error falls with the tolerance, but the mean step shows no order"
                      : "too few errors fall with the tolerance";
  for (auto& fit : series.fits) fit.second.verdict = Verdict::inconclusive;
}

std::vector<Cost> find_costs(std::vector<Run> runs) {
  std::stable_sort(runs.begin(), runs.end(), [](const Run& a, const Run& b) {
    return a.tolerance ? a.tolerance > b.tolerance : a.steps < b.steps;
  });
  std::vector<Cost> costs{{1e-6, {}, {}}, {1e-10, {}, {}}};
  for (const Measure measure : {Measure::uniform, Measure::end}) {
    std::vector<double> errors;
    std::vector<double> evaluations;
    std::vector<double> seconds;
    for (const Run& run : runs) {
      errors.push_back(run.error.at(measure));
      evaluations.push_back(static_cast<double>(run.evaluations));
      seconds.push_back(run.seconds.value_or(missing));
    }
    for (Cost& cost : costs) {
      cost.evaluations[measure] = cost_to_reach(cost.error, errors, evaluations);
      cost.seconds[measure] = cost_to_reach(cost.error, errors, seconds);
    }
  }
  return costs;
}

/// Fits the second half of the curve. An error that levels off at the size of the solution is
/// fitted up to there.
Growth fit_growth(const ErrorCurve& curve, double scale) {
  const auto first_above = [&](double level) {
    return std::find_if(curve.error.begin(), curve.error.end(),
                        [&](double e) { return !(e < level); }) -
           curve.error.begin();
  };
  const bool saturates = first_above(1e3 * scale) == std::ssize(curve.error);
  const double early = curve.error.empty() ? 0 : curve.error[curve.error.size() / 20];
  const auto end = first_above(saturates ? std::max(0.1 * scale, 30 * early) : 1e300);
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
  const bool grows = gain > std::log(10.0) && line.slope > 2 * line.uncertainty;
  const bool rounding_only =
      *std::max_element(logarithm.begin(), logarithm.end()) < std::log(curve.run.rounding_level);
  const bool bounded =
      (gain < std::log(1.2) || rounding_only) && end == std::ssize(curve.error) && curve.run.ok();
  const bool slow = gain > 0 && line.slope > line.uncertainty;
  return {grows     ? "grows"
          : bounded ? "bounded"
          : slow    ? "accumulates"
                    : "inconclusive",
          line.slope, line.uncertainty, t.front(), t.back()};
}

std::size_t longrun_steps(const Case& subject, std::size_t index) {
  if (!subject.request.steps.empty()) return subject.request.steps[index];
  const Testbed& testbed = subject.testbed;
  const double delays = testbed.longest_delay > 0 ? testbed.length / testbed.longest_delay : 200;
  return static_cast<std::size_t>(
      std::llround(std::clamp(delays, 10.0, 1e6) * static_cast<double>(10 + index)));
}

}  // namespace

std::vector<Series> order_study(const Request& request) {
  return Cases(request).series([&](const Case& subject, Series& series) {
    const Runner run = [&](std::size_t steps) {
      const Trial trial = subject.trial(steps);
      return request.local ? subject.testbed.local_error(trial)
                           : subject.testbed.global_error(trial);
    };
    series.runs = sweep_steps(subject, run);
    conclude(subject, series, run);
    if (!request.local) return;
    const Analysis& analysis = subject.analysis;
    series.proved_order = {{Measure::uniform, analysis.uniform.order},
                           {Measure::discrete, analysis.discrete.order},
                           {Measure::stage, analysis.uniform_stage.order},
                           {Measure::discrete_stage, analysis.discrete_stage.order}};
  });
}

std::vector<Series> work_study(const Request& request) {
  const Cases cases(request);
  std::vector<Series> all = cases.series([&](const Case& subject, Series& series) {
    series.runs.resize(request.steps.size() + request.tolerances.size());
    for_each_index(series.runs.size(), [&](std::size_t i) {
      series.runs[i] = subject.testbed.sampled_error(work_trial(subject, i));
    });
    conclude(subject, series, [&](std::size_t steps) {
      return subject.testbed.sampled_error(subject.trial(steps));
    });
    if (request.steps.empty()) judge_by_tolerance(series);
  });
  // One at a time, so that no run slows another.
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (std::size_t i = 0; i < all[k].runs.size(); ++i) {
      Run& run = all[k].runs[i];
      run.seconds = run.ok() ? cases[k].testbed.seconds(work_trial(cases[k], i)) : missing;
    }
    all[k].costs = find_costs(all[k].runs);
  }
  return all;
}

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
      curve = subject.testbed.error_curve(subject.trial(steps));
      curve.growth = fit_growth(curve, subject.testbed.scale);
    } else {
      curve.run.steps = steps;
      curve.run.status = "no_reference";
    }
    curve.method = subject.method.label;
    curve.problem = subject.problem.label;
    curve.zero_stability = subject.analysis.zero_stability;
    curve.reference = subject.testbed.reference;
    Progress::series_done();
  });
  return curves;
}

}  // namespace rfde::detail
