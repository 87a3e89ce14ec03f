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
  const auto grid = e.grid;
  const T h = e.h;
  const bool first_known = e.first_known;
  T t = e.t();
  std::size_t done = 0;
  for (; done < count; ++done) {
    e.built_stage = Reader<T>::in_piece;
    step.stages(equation, t);
    if (!step.finish() || e.fault != Status::success || e.advance > h) [[unlikely]]
      break;
    t = grid.time(grid.index + done + 1, h);
    e.pieces().commit(scale, t);
    step.shift();
    if (reuse) {
      step.reuse_last_stage();
      e.first_known = true;
    }
  }
  e.grid.index += done;
  const std::size_t tried = std::min(done + 1, count);
  const std::size_t reused = reuse && tried > 0 ? tried - (first_known ? 0 : 1) : 0;
  e.record.counters.evaluations += tried * e.table->stages - reused;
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
      int rung = ordinary ? controller.after_accepted(error, e.growth()) : 0;
      while (rung > 0 && e.h * (*e.ladder)[rung].ratio > e.longest) --rung;
      const Table<T>& table = (*e.ladder)[rung];
      const T h = e.h * table.ratio;
      if (!ordinary || (rung < 0 && --e.free_cuts <= 0) || end + 2 * h > e.ordinary_until ||
          h < e.shortest) [[unlikely]] {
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

/// A loop with f and all that it calls inlined, which the compiler would not do by itself.
template <auto Loop, class... Arguments>
[[gnu::flatten]] void flattened(const void* equation, Engine<double>& e, Arguments... arguments) {
  Loop(equation, e, arguments...);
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
  kernel.evaluate = flattened<evaluate_once<double, Equation>>;
  bool found = false;
  unroll<shapes.size()>([&](auto k) {
    if (found || !shapes[k].fits(table)) return;
    found = true;
    using Arithmetic =
        std::conditional_t<Stride == 1, ScalarArithmetic<k>, VectorArithmetic<k, Stride>>;
    kernel.fixed = flattened<fixed_steps<double, Equation, Arithmetic>>;
    if constexpr (shapes[k].adaptive())
      kernel.adaptive = flattened<adaptive_steps<double, Equation, Arithmetic>>;
  });
  return kernel;
}

}  // namespace rfde::detail
