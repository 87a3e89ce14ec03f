// The loops of an explicit method, compiled for one f and one shape of tableau.
#pragma once

#include <rfde/detail/step/arithmetic.hpp>
#include <rfde/detail/step/scalar_arithmetic.hpp>
#include <rfde/detail/step/stepper.hpp>
#include <rfde/detail/step/vector_arithmetic.hpp>

#include <type_traits>

namespace rfde::detail {

/// Each call takes a batch of steps, so an indirect call is paid once for many.
template <class T>
struct Kernel {
  Equation<T> equation;
  Index stride = 0;
  /// Returns how many steps it took: fewer if one is not finite, or has a read that failed.
  std::size_t (*fixed)(Step<T>& step, const Stretch<T>& stretch, bool first_known) = nullptr;
  /// Proposes the step that is laid out. Given a pilot, it goes on for as long as that accepts.
  Proposal<T> (*adaptive)(Step<T>& step, Pilot<T>* pilot) = nullptr;
};

template <class T, class F>
void evaluate_once(const void* f, Reader<T>& reader, T t, const T* now, T* out) {
  static_cast<const F*>(f)->template call<dynamic>(reader, t, no_stage, now, out);
}

template <class T, class F, class Arithmetic>
std::size_t fixed_steps(Step<T>& step, const Stretch<T>& stretch, bool first_known) {
  const F& f = *static_cast<const F*>(step.equation().object);
  Arithmetic arithmetic(step);
  const auto [grid, first, count, keep_clear] = stretch;
  const bool reuse = step.table().reuses_last_stage;
  const T h = step.h();
  T t = step.t();
  std::size_t done = 0;
  for (bool known = first_known; done < count; ++done, known = reuse) {
    arithmetic.stages(f, t, known);
    if (!arithmetic.finish() || step.reads().fault || step.reads().advance.amount > h) [[unlikely]]
      break;
    t = grid.time(first + done + 1, h);
    step.accept(t, arithmetic);
    if (reuse) arithmetic.reuse_last_stage();
  }
  const std::size_t tried = std::min(done + 1, count);
  const std::size_t reused = reuse && tried > 0 ? tried - (first_known ? 0 : 1) : 0;
  step.count(tried * step.table().stages - reused);
  return done;
}

template <class T, class F, class Arithmetic>
Proposal<T> adaptive_steps(Step<T>& step, [[maybe_unused]] Pilot<T>* pilot) {
  using Kind = typename Proposal<T>::Kind;
  const F& f = *static_cast<const F*>(step.equation().object);
  Arithmetic arithmetic(step);
  // Only methods with c₁ = 0 have a shape.
  const bool first_known = Arithmetic::adaptive || step.table().c[0] == 0;
  Proposal<T> proposal{Kind::open};
  while (true) {
    step.count(step.table().stages - (first_known ? 1 : 0));
    arithmetic.stages(f, step.t(), first_known);
    arithmetic.finish();
    if constexpr (Arithmetic::adaptive) {
      if (pilot == nullptr) break;
      const T end = step.end();
      step.count(1);
      step.reader().clear_advance();
      arithmetic.close(f, end);
      const double error = arithmetic.error(pilot->norm(), end);
      if (!pilot->is_ordinary(error, step.reads())) [[unlikely]] {
        proposal = {Kind::closed, T(0), error};
        break;
      }
      const Table<T>& table = pilot->accept(step, arithmetic, end, error);
      const T h = step.h() * table.ratio;
      if (!pilot->goes_on(end, h)) [[unlikely]]
        return {Kind::none};
      step.use(table);
      step.resize(h);
    } else {
      break;
    }
  }
  arithmetic.save();
  return proposal;
}

/// A function with f and all that it calls inlined, which the compiler would not do by itself.
template <auto Function>
struct Flattened;

template <class Result, class... Arguments, Result (*Function)(Arguments...)>
struct Flattened<Function> {
  [[gnu::flatten]] static Result call(Arguments... arguments) { return Function(arguments...); }
};

/// `f` is the object of an Equation, and must outlive the kernel.
template <class T, class F>
Kernel<T> generic_kernel(const F& f, Index stride) {
  using Arithmetic = GenericArithmetic<T>;
  return {{&f, evaluate_once<T, F>},
          stride,
          fixed_steps<T, F, Arithmetic>,
          adaptive_steps<T, F, Arithmetic>};
}

/// The kernel for the method's shape if there is one, else the generic one. `Stride` is `stride`,
/// or `dynamic` if that is a multiple of 8.
template <int Stride, class F>
Kernel<double> tuned_kernel(const F& f, Index stride, const Table<double>& table) {
  Kernel<double> kernel = generic_kernel<double>(f, stride);
  kernel.equation.call = Flattened<evaluate_once<double, F>>::call;
  bool found = false;
  unroll<shapes.size()>([&](auto k) {
    if (found || !shapes[k].fits(table)) return;
    found = true;
    using Arithmetic =
        std::conditional_t<Stride == 1, ScalarArithmetic<k>, VectorArithmetic<k, Stride>>;
    kernel.fixed = Flattened<fixed_steps<double, F, Arithmetic>>::call;
    if constexpr (shapes[k].adaptive())
      kernel.adaptive = Flattened<adaptive_steps<double, F, Arithmetic>>::call;
  });
  return kernel;
}

}  // namespace rfde::detail
