// The work-precision study.
#include "verdict.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

namespace rfde::detail {
namespace {

Trial adaptive_trial(const Case& subject, double tolerance) {
  // The whole solution is kept for measuring, so large systems get fewer steps.
  const std::size_t usual =
      std::clamp<std::size_t>(4'000'000 / subject.testbed.dimension, 2000, 500'000);
  const std::size_t limit = subject.request.max_steps;
  Trial trial{0, tolerance, limit > 0 ? limit : usual};
  trial.verify = subject.request.verify;
  return trial;
}

/// Where stability sets the adaptive step, or the solver changes its method, the mean step says
/// nothing about the error. The verdict then rests on how the error follows the tolerance, and
/// there is no order.
void judge_by_tolerance(Series& series) {
  const bool one_method =
      std::none_of(series.runs.begin(), series.runs.end(), std::mem_fn(&Run::changed_method));
  if ((series.verdict == Verdict::converges && one_method) || series.verdict == Verdict::exact)
    return;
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
  std::string note = falls ? "the error falls with the tolerance, but the mean step shows no order"
                           : "too few errors fall with the tolerance";
  if (!one_method) note += "; no method was named, and the solver has chosen among several";
  withhold_order(series, Verdict::inconclusive, note);
  if (falls) series.verdict = Verdict::converges;
}

std::vector<Cost> find_costs(std::vector<Run> runs) {
  std::stable_sort(runs.begin(), runs.end(), [](const Run& a, const Run& b) {
    return a.tolerance ? a.tolerance > b.tolerance : a.steps < b.steps;
  });
  std::vector<Cost> costs{{1e-6}, {1e-10}};
  for (const Measure measure : {Measure::uniform, Measure::end}) {
    std::vector<double> errors;
    std::vector<double> evaluations;
    std::vector<double> seconds;
    for (const Run& run : runs) {
      errors.push_back(run.error.at(measure));
      evaluations.push_back(run.evaluations ? static_cast<double>(*run.evaluations) : missing);
      seconds.push_back(run.seconds.value_or(missing));
    }
    for (Cost& cost : costs) {
      cost.reach[measure] = how_reached(cost.error, errors);
      cost.evaluations[measure] = cost_to_reach(cost.error, errors, evaluations);
      cost.seconds[measure] = cost_to_reach(cost.error, errors, seconds);
    }
  }
  return costs;
}

/// The processor time of this thread, which does not run on while other programs have the core.
double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The mean time of enough solves that reading the clock, a system call, does not count.
double time_batch(const Case& subject, const Trial& trial) {
  constexpr double shortest_batch = 2e-4;
  double elapsed = 0;
  int solves = 0;
  const double start = processor_seconds();
  for (int more = 1; elapsed < shortest_batch; more *= 2) {
    for (int i = 0; i < more; ++i) subject.testbed.solve_only(*subject.solver, trial);
    solves += more;
    elapsed = processor_seconds() - start;
  }
  return elapsed / solves;
}

/// The least time of several rounds over all runs, so that a spell of cold caches or of a busy
/// neighbouring core cannot hit every sample of one run.
void time_runs(const Case& subject, std::vector<Run>& runs) {
  constexpr int rounds = 7;
  // A run that has had this many seconds is long enough to average such spells out.
  constexpr double allowance = 0.1;
  for (int round = 0; round < rounds; ++round) {
    for (Run& run : runs) {
      const double least = run.seconds.value_or(missing);
      if (!run.ok() || round * least > allowance) continue;
      const Trial trial =
          run.tolerance ? adaptive_trial(subject, *run.tolerance) : subject.trial(run.steps);
      run.seconds = std::fmin(least, time_batch(subject, trial));
    }
  }
}

}  // namespace

std::vector<Series> work_study(const Request& request) {
  const Cases cases(request);
  std::vector<Series> all = cases.series([&](const Case& subject, Series& series) {
    const Runner fixed = [&](std::size_t steps) {
      return subject.testbed.sampled_error(*subject.solver, subject.trial(steps));
    };
    if (!request.steps.empty()) {
      sweep_steps(subject, fixed, series);
      return conclude(subject, series, fixed);
    }
    series.runs.resize(request.tolerances.size());
    subject.for_each(series.runs.size(), [&](std::size_t i) {
      series.runs[i] = subject.testbed.sampled_error(
          *subject.solver, adaptive_trial(subject, request.tolerances[i]));
    });
    conclude(subject, series, fixed);
    judge_by_tolerance(series);
  });
  // One at a time, so that no run slows another.
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (const Case subject = cases[k]; subject.solver->is_built_in())
      time_runs(subject, all[k].runs);
    all[k].costs = find_costs(all[k].runs);
  }
  return all;
}

}  // namespace rfde::detail
