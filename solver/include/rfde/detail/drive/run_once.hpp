// Sets up the parts of one solve and hands them to a driver.
#pragma once

#include <rfde/detail/drive/adaptive_driver.hpp>
#include <rfde/detail/drive/fixed_driver.hpp>
#include <rfde/detail/drive/read_rules.hpp>

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

namespace rfde::detail {

template <class T>
std::vector<T> history_splits(const ProblemFacts<T>& problem) {
  std::vector<T> splits;
  std::copy_if(problem.jumps.begin(), problem.jumps.end(), std::back_inserter(splits),
               [&](const T& jump) { return jump < problem.t0; });
  return splits;
}

/// Returns the order of t0 as a breaking point.
template <class T>
int set_initial_value(Step<T>& step, const ProblemFacts<T>& problem) {
  Scratch<T> y(1, step.stride());
  step.past().given(problem.t0, y[0]);
  const bool differs = !std::equal(problem.initial.begin(), problem.initial.end(), y[0]);
  step.set_initial_value(problem.initial.empty() ? y[0] : problem.initial.data());
  // A history that is declared to jump at t0 may give either side's value there.
  if (differs || std::count(problem.jumps.begin(), problem.jumps.end(), problem.t0) > 0) return 0;
  return problem.smooth_start ? smooth : 1;
}

/// One solve, with arguments that are valid.
template <class T>
Record<T> run_once(const Task<T>& task, StateFunction<T> history, const Options<T>& options,
                   const Round<T>& round = {}) {
  const ProblemFacts<T>& problem = task.problem;
  const MethodPlan plan(options, round.least_rank);
  const Storage<T> storage(task, options, plan.most_degree);
  Record<T> record{{std::move(history), history_splits(problem),
                    Pieces<T>(task.dimension, task.stride(), plan.most_degree, problem.t0,
                              storage.first_capacity())}};
  if (task.history_derivative) record.past.set_history_slope(task.history_derivative);
  if (!options.method.warning().empty()) record.warnings.push_back(options.method.warning());

  Parts<T> parts(task, options, round, plan, storage, read_rules(problem, options), record);
  const int start_order = set_initial_value(parts.step, problem);
  if (!all_finite(parts.step.y(), task.dimension)) {
    record.outcome = {Status::non_finite, "the history is not finite at t = " + text(problem.t0)};
  } else if (options.steps > 0) {
    record.outcome = FixedDriver<T>(parts).run(start_order);
  } else {
    record.outcome = AdaptiveDriver<T>(parts).run(start_order);
  }
  parts.output.finish();
  record.counters.steps = record.past.steps();
  record.counters.evaluations = parts.evaluations();
  return record;
}

}  // namespace rfde::detail
