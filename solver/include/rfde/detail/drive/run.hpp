// Sets up the parts of a solve and hands them to a driver.
#pragma once

#include <rfde/detail/drive/adaptive_driver.hpp>
#include <rfde/detail/drive/fixed_driver.hpp>
#include <rfde/detail/drive/read_rules.hpp>
#include <rfde/detail/drive/validate.hpp>
#include <rfde/detail/past/reader_impl.hpp>
#include <rfde/detail/past/window_impl.hpp>
#include <rfde/detail/step/erased_equation.hpp>
#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace rfde {
namespace detail {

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
Record<T> run_once(const Task<T>& task, StateFunction<T> history, const Options<T>& options) {
  const ProblemFacts<T>& problem = task.problem;
  const Storage<T> storage(task, options);
  Record<T> record{
      {std::move(history), history_splits(problem),
       Pieces<T>(task.dimension, task.kernel.stride, MethodData::of(options.method).degree,
                 problem.t0, storage.first_capacity())}};
  if (!options.method.warning().empty()) record.warnings.push_back(options.method.warning());

  Parts<T> parts(task, options, storage, read_rules(problem, options), record);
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
  record.counters.evaluations = parts.step.evaluations() + parts.probe.evaluations();
  return record;
}

template <class T>
Record<T> run(const Task<T>& task, StateFunction<T> history, const Options<T>& options) {
  validate(task.problem, task.dimension);
  validate(options, task.problem, task.dimension);
  return run_once(task, std::move(history), options);
}

template <class T>
std::vector<T> evaluate_on_history(const DynamicProblem<T>& problem, T t) {
  validate_functions(problem);
  std::vector<T> splits = problem.jumps;
  splits.push_back(problem.t0);
  for (const BreakingPoint<T>& point : problem.breaks) splits.push_back(point.t);
  const ErasedEquation<T> f{problem};
  const auto history = [&](T s, VectorView<T> x) { problem.history(s, x); };
  FunctionProbe<T> probe({&f, evaluate_once<T, ErasedEquation<T>>}, history, problem.dimension,
                         std::move(splits));
  std::vector<T> slope(problem.dimension);
  probe(t, slope.data());
  return slope;
}

}  // namespace detail

template <class T>
Solution<T> solve(const DynamicProblem<T>& problem, const Options<T>& options) {
  using namespace detail;
  validate_functions(problem);
  const ErasedEquation<T> f{problem};
  Task<T> task{problem, problem.dimension, {}, problem.components, problem.guide};
  if constexpr (std::is_same_v<T, double>) {
    task.kernel = erased_kernel(f, MethodData::of(options.method).template cached<Table<T>>());
  } else {
    task.kernel = generic_kernel<T>(f, problem.dimension);
  }
  return Solution<T>(run<T>(task, problem.history, options));
}

}  // namespace rfde

/// Compiles the solver for a number type.
#define RFDE_INSTANTIATE(T)                                                               \
  template class rfde::detail::Reader<T>;                                                 \
  template T rfde::detail::window_integral(Reader<T>&, std::size_t, T, T, Integrand<T>);  \
  template T rfde::detail::window_maximum(Reader<T>&, std::size_t, T, T, Integrand<T>);   \
  template rfde::detail::Record<T> rfde::detail::run(const Task<T>&, StateFunction<T>,    \
                                                     const Options<T>&);                  \
  template std::vector<T> rfde::detail::evaluate_on_history(const DynamicProblem<T>&, T); \
  template rfde::Solution<T> rfde::solve(const DynamicProblem<T>&, const Options<T>&)
