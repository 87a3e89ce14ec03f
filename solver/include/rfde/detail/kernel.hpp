// The step loops, and the choice of a kernel for a method.
//
// An Equation offers call<Degree>(reader, t, stage, now, out), which evaluates f once.
#pragma once

#include <rfde/detail/arithmetic.hpp>
#include <rfde/detail/scalar_arithmetic.hpp>
#include <rfde/detail/vector_arithmetic.hpp>

#include <type_traits>

namespace rfde::detail {

template <class T, class Equation>
void evaluate_once(const void* equation, Engine<T>& e, T t, const T* now, T* out) {
  static_cast<const Equation*>(equation)->template call<dynamic>(e, t, Reader<T>::in_piece, now,
                                                                 out);
}

template <class T, class Equation, class Arithmetic>
void fixed_steps(const void* erased, Engine<T>& e, std::size_t count) {
  const Equation& equation = *static_cast<const Equation*>(erased);
  Arithmetic step(e);
  const T scale = 1 / e.h;
  const bool reuse = e.table->reuses_last_stage;
  const int stages = e.table->stages;
  T t = e.t();
  for (const std::size_t end = e.grid.index + count; e.grid.index < end;) {
    e.built_stage = Reader<T>::in_piece;
    e.record.counters.evaluations += stages - (e.first_known ? 1 : 0);
    step.stages(equation, t);
    if (!step.finish() || e.fault != Status::success || e.advance > e.h) [[unlikely]]
      break;
    t = e.grid_time(++e.grid.index);
    e.pieces().commit(scale, t);
    step.shift();
    if (reuse) step.reuse_last_stage();
    e.first_known = reuse;
  }
}

template <class T, class Equation, class Arithmetic>
void adaptive_steps(const void* erased, Engine<T>& e, [[maybe_unused]] std::size_t count) {
  const Equation& equation = *static_cast<const Equation*>(erased);
  Arithmetic step(e);
  e.closed = false;
  while (true) {
    const T t = e.t();
    e.built_stage = Reader<T>::in_piece;
    e.record.counters.evaluations += e.table->stages - (e.first_known ? 1 : 0);
    step.stages(equation, t);
    step.finish();
    if constexpr (Arithmetic::adaptive) {
      if (count == 0) break;
      const T end = e.step_end();
      ++e.record.counters.evaluations;
      e.advance = 0;
      const double error = step.close(equation, end);
      const bool ordinary = error <= 1 && --count > 0 && e.fault == Status::success &&
                            e.advance == 0 && !e.near_crossing();
      Controller controller = e.controller;
      const int rung = ordinary ? controller.after_accepted(error, e.h > e.long_step) : 0;
      const Table<T>& table = (*e.ladder)[rung];
      const T h = e.h * table.ratio;
      if (!ordinary || end + 2 * h > e.ordinary_until || h > e.longest || h < e.shortest)
          [[unlikely]] {
        e.closed = true;
        e.error = error;
        break;
      }
      e.t_lost = (e.h + e.t_lost) - (end - t);
      e.pieces().commit(1 / e.h, end);
      e.note_arguments();
      step.shift();
      step.keep_end_slope();
      e.controller = controller;
      e.h_previous = e.h;
      e.h = h;
      e.table = &table;
    } else {
      break;
    }
  }
  step.save();
}

template <class T, class Equation>
Kernel<T> generic_kernel(const Equation& equation, Index stride) {
  using Arithmetic = GenericArithmetic<T>;
  return {&equation, stride, evaluate_once<T, Equation>, fixed_steps<T, Equation, Arithmetic>,
          adaptive_steps<T, Equation, Arithmetic>};
}

/// The kernel for the method's shape if there is one, else the generic one. `Stride` is `stride`,
/// or `dynamic` if that is a multiple of 8.
template <int Stride, class Equation>
Kernel<double> tuned_kernel(const Equation& equation, Index stride, const Table<double>& table) {
  Kernel<double> kernel = generic_kernel<double>(equation, stride);
  bool found = false;
  unroll<shapes.size()>([&](auto k) {
    if (found || !shapes[k].fits(table)) return;
    found = true;
    using Arithmetic =
        std::conditional_t<Stride == 1, ScalarArithmetic<k>, VectorArithmetic<k, Stride>>;
    kernel.fixed = fixed_steps<double, Equation, Arithmetic>;
    if constexpr (shapes[k].adaptive())
      kernel.adaptive = adaptive_steps<double, Equation, Arithmetic>;
  });
  return kernel;
}

}  // namespace rfde::detail
