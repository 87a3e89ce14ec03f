// Sets up the engine and hands it to a driver.
#pragma once

#include <rfde/detail/adaptive_driver.hpp>
#include <rfde/detail/erased_equation.hpp>
#include <rfde/detail/fixed_driver.hpp>
#include <rfde/detail/kernel.hpp>
#include <rfde/detail/reader_impl.hpp>
#include <rfde/detail/validate.hpp>
#include <rfde/detail/window.hpp>
#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <cmath>

namespace rfde {
namespace detail {

template <class T>
void require_functions(const DynamicProblem<T>& problem) {
  if (!problem.f || !problem.history)
    throw std::invalid_argument("the problem needs f and a history");
}

/// How many pieces to make room for at first.
template <class T>
std::size_t first_capacity(const Options<T>& options, bool trims, std::size_t bytes_per_piece) {
  const std::size_t usual =
      std::clamp<std::size_t>((trims ? 1U << 16U : 1U << 22U) / bytes_per_piece, 8, 256);
  const std::size_t wanted = options.steps > 0 && !trims ? options.steps + 64 : usual;
  return std::max<std::size_t>(1, std::min(wanted, options.max_memory / bytes_per_piece));
}

template <class T>
void set_up(Engine<T>& e, const ProblemFacts<T>& problem, Index dimension,
            const Options<T>& options) {
  using std::abs;
  const Index n = e.kernel.stride;
  const int degree = e.table->degree;
  const std::size_t bytes = ((degree + 1) * n + 2) * sizeof(T);
  e.record.t0 = problem.t0;
  e.record.pieces = Pieces<T>(dimension, n, degree, problem.t0,
                              first_capacity(options, Store<T>::trims(problem, options), bytes));
  e.allocate();

  const T rounding = 256 * std::numeric_limits<T>::epsilon();
  e.advance_slack = rounding * (abs(problem.t0) + abs(problem.t_end));
  if (problem.max_delay) e.reach = *problem.max_delay * (1 + rounding) + e.advance_slack;
  for (const T& jump : problem.jumps) {
    if (jump < problem.t0) e.history_splits.push_back(jump);
  }
  std::sort(e.history_splits.begin(), e.history_splits.end());
}

/// Sets y and returns the order of t0 as a breaking point.
template <class T>
int set_initial_value(Engine<T>& e, const ProblemFacts<T>& problem) {
  e.record.history(problem.t0, VectorView<T>(e.y, e.dimension()));
  const bool jumps =
      !problem.initial.empty() && !std::equal(problem.initial.begin(), problem.initial.end(), e.y);
  std::copy(problem.initial.begin(), problem.initial.end(), e.y);
  std::fill_n(e.proposed(), (e.table->degree + 1) * e.stride(), T(0));
  std::copy_n(e.y, e.dimension(), e.proposed());
  // A history that is declared to jump at t0 may give either side's value there.
  if (jumps ||
      std::find(problem.jumps.begin(), problem.jumps.end(), problem.t0) != problem.jumps.end())
    return 0;
  return problem.smooth_start ? smooth : 1;
}

template <class T>
Record<T> run(const ProblemFacts<T>& problem, Index dimension, StateFunction<T> history,
              const Options<T>& options, const Table<T>& table, const Kernel<T>& kernel) {
  validate(problem, dimension);
  validate(options, problem, dimension);
  Engine<T> e;
  e.kernel = kernel;
  e.table = &table;
  e.record.history = std::move(history);
  set_up(e, problem, dimension, options);
  if (!options.method.warning().empty()) e.record.warnings.push_back(options.method.warning());

  const int start_order = set_initial_value(e, problem);
  Store<T> store(e, problem, options);
  if (!all_finite(e.y, dimension)) {
    e.stop(Status::non_finite, "the history is not finite at t = " + text(problem.t0));
  } else if (options.steps > 0) {
    FixedDriver<T>(e, store, problem, options).run(start_order);
  } else {
    AdaptiveDriver<T>(e, store, problem, options).run(start_order);
  }
  store.finish();
  return std::move(e.record);
}

template <class T>
Vector<T> evaluate_on_history(const DynamicProblem<T>& problem, T t) {
  require_functions(problem);
  Reader<T> reader;
  const T never = std::numeric_limits<T>::infinity();
  reader.record.pieces = Pieces<T>(problem.dimension, problem.dimension, 1, never, 1);
  std::fill_n(reader.record.pieces.piece(1), 2 * problem.dimension, T(0));
  reader.record.history = [&](T s, VectorView<T> x) { problem.history(s, x); };
  reader.history_splits = problem.jumps;
  reader.history_splits.push_back(problem.t0);
  for (const BreakingPoint<T>& point : problem.breaks) reader.history_splits.push_back(point.t);
  std::sort(reader.history_splits.begin(), reader.history_splits.end());

  Vector<T> now(problem.dimension);
  Vector<T> result(problem.dimension);
  problem.history(t, VectorView<T>(now.data(), now.size()));
  ErasedEquation<T>{problem}.template call<dynamic>(reader, t, Reader<T>::in_piece, now.data(),
                                                    result.data());
  return result;
}

}  // namespace detail

template <class T>
Solution<T> solve(const DynamicProblem<T>& problem, const Options<T>& options) {
  using namespace detail;
  require_functions(problem);
  const ErasedEquation<T> equation{problem};
  const auto& table = MethodData::of(options.method).template cached<Table<T>>();
  Kernel<T> kernel;
  if constexpr (std::is_same_v<T, double>) {
    kernel = erased_kernel(equation, table);
  } else {
    kernel = generic_kernel<T>(equation, problem.dimension);
  }
  return Solution<T>(run<T>(problem, problem.dimension, problem.history, options, table, kernel));
}

}  // namespace rfde

/// Compiles the solver for a number type.
#define RFDE_INSTANTIATE(T)                                                                \
  template class rfde::detail::Reader<T>;                                                  \
  template rfde::detail::Record<T> rfde::detail::run(const ProblemFacts<T>&, Index,        \
                                                     StateFunction<T>, const Options<T>&,  \
                                                     const Table<T>&, const Kernel<T>&);   \
  template rfde::Vector<T> rfde::detail::evaluate_on_history(const DynamicProblem<T>&, T); \
  template rfde::Solution<T> rfde::solve(const DynamicProblem<T>&, const Options<T>&)
