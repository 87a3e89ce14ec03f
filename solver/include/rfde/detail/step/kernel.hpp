// The loops of an explicit method, compiled for one shape of tableau.
#pragma once

#include <rfde/detail/step/arithmetic.hpp>
#include <rfde/detail/step/stepper.hpp>

#include <type_traits>

namespace rfde::detail {

/// Each call takes a batch of steps, so an indirect call is paid once for many.
template <class T>
struct Kernel {
  /// Returns how many steps it took: fewer if one is not finite, or has a read that failed.
  std::size_t (*fixed)(Step<T>& step, const Stretch<T>& stretch, bool first_known) = nullptr;
  /// Proposes the step that is laid out. Given a pilot, it goes on for as long as that accepts.
  Proposal<T> (*adaptive)(Step<T>& step, Pilot<T>* pilot) = nullptr;
};

template <class T, class Arithmetic>
std::size_t fixed_steps(Step<T>& step, const Stretch<T>& stretch, bool first_known) {
  const Equation<T> f = step.equation();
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

template <class T, class Arithmetic>
Proposal<T> adaptive_steps(Step<T>& step, [[maybe_unused]] Pilot<T>* pilot) {
  using Kind = typename Proposal<T>::Kind;
  const Equation<T> f = step.equation();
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

/// A function with all that it calls inlined, which the compiler would not do by itself.
template <auto Function>
struct Flattened;

template <class Result, class... Arguments, Result (*Function)(Arguments...)>
struct Flattened<Function> {
  [[gnu::flatten]] static Result call(Arguments... arguments) { return Function(arguments...); }
};

template <class T>
Kernel<T> generic_kernel() {
  return {fixed_steps<T, GenericArithmetic<T>>, adaptive_steps<T, GenericArithmetic<T>>};
}

/// The library has one for each of the `shapes` in double. `stride` is a padded dimension.
template <class T>
Kernel<T> kernel_for(const Table<T>& /*table*/, Index /*stride*/) {
  return generic_kernel<T>();
}
template <>
Kernel<double> kernel_for(const Table<double>& table, Index stride);

}  // namespace rfde::detail
