// The entries to the solver.
#pragma once

#include <rfde/detail/drive/validate.hpp>
#include <rfde/detail/drive/verified_driver.hpp>
#include <rfde/detail/past/reader_impl.hpp>
#include <rfde/detail/past/window_impl.hpp>
#include <rfde/detail/step/erased_equation.hpp>
#include <rfde/dynamic_problem.hpp>

#include <utility>
#include <vector>

namespace rfde {
namespace detail {

/// Over an interval of length zero the solution is the initial value, exactly.
template <class T>
Record<T> run_in_no_time(const Task<T>& task, StateFunction<T> history, const Options<T>& options) {
  const ProblemFacts<T>& problem = task.problem;
  const Index d = task.dimension;
  Record<T> record{{std::move(history), {}, Pieces<T>(d, task.stride(), 1, problem.t0, 1)}};
  T* x = record.past.pieces().draft();
  record.past.given(problem.t0, x);
  std::copy(problem.initial.begin(), problem.initial.end(), x);
  if (!all_finite(x, d))
    record.outcome = {Status::non_finite, "the history is not finite at t = " + text(problem.t0)};
  record.output_times = options.output_times;
  for (std::size_t k = 0; k < record.output_times.size(); ++k)
    record.outputs.insert(record.outputs.end(), x, x + d);
  for (std::size_t k = 0;
       options.observer && k < std::max<std::size_t>(1, record.output_times.size()); ++k)
    options.observer(problem.t0, ConstVectorView<T>(x, d));
  if (options.verify) record.verification = {record.outcome.ok(), 0, problem.t0};
  return record;
}

template <class T>
Record<T> run(const Task<T>& task, StateFunction<T> history, const Options<T>& options) {
  validate(task.problem, task.dimension);
  validate(task.sparsity, task.dimension);
  for (const Event<T>& event : task.events) validate(event, task.problem);
  for (const T& delay : task.neutral_delays) validate_delay("neutral_delays", delay);
  validate(options, task.problem, task.dimension);
  if (task.problem.t_end == task.problem.t0)
    return run_in_no_time(task, std::move(history), options);
  if (options.verify) return VerifiedDriver<T>(task, history, options).run();
  Record<T> record = run_once(task, std::move(history), options);
  for (const std::string* caution : {&record.cautions.blur, &record.cautions.regrowth}) {
    if (!caution->empty()) record.warnings.push_back(*caution);
  }
  return record;
}

template <class T>
std::vector<T> evaluate_on_history(const DynamicProblem<T>& problem, T t) {
  validate_functions(problem);
  std::vector<T> splits = problem.jumps;
  splits.push_back(problem.t0);
  for (const BreakingPoint<T>& point : problem.breaks) splits.push_back(point.t);
  const ErasedEquation<T> f{problem};
  const StateFunction<T> history = problem.history.template target<SeparableHistory<T>>() != nullptr
                                       ? problem.history
                                       : StateFunction<T>(std::cref(problem.history));
  FunctionProbe<T> probe(equation_of<T, true>(f), history, problem.history_derivative,
                         problem.dimension, std::move(splits));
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
  Task<T> task = task_of<T>(problem, problem.dimension, equation_of<T, true>(f));
  task.components = problem.components;
  task.guide = problem.guide;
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
