// The value of one integral or maximum of a model.
#pragma once

#include <rfde/detail/past/window_policy.hpp>
#include <rfde/past.hpp>

#include "model/past_access.hpp"
#include "model/program.hpp"

#include <span>
#include <vector>

namespace rfde::detail::inline language {

template <class T>
struct WindowCall {
  const WindowShape& shape;
  /// A division that was made in advance, which serves if it covers the window. May be null.
  const Division<T>* prepared;
  T from;
  T to;
  std::span<const T> inputs;
  /// Null outside the equations. No doubt can then be cast, so a doubtful value is NaN.
  const Past<T>* past;
  const PreparedTail<T>* tail = nullptr;
  /// If the expression is a kernel times a signal: the kernel alone, where a sample of the
  /// expression leaves the signal, and a lane of the window's own that can keep its blocks.
  const Integrand<T>* kernel = nullptr;
  const T* signal = nullptr;
  std::size_t lane = 0;
};

template <class T>
struct WindowValue {
  T value;
  /// Why the value is not finite, unless the expression itself was not.
  const char* failure = nullptr;
};

// The parts of window_value that the library holds, for double and Quad.

/// The first read makes breaking points where it passes one at an end or a switch of the window.
/// False if the solve has given up on windows.
template <class T>
bool open_window(const WindowCall<T>& call);
/// The window is cut wherever its expression may not be smooth or gentle: at the solver's mesh,
/// and at the features of the kernel and of the history.
template <class T>
WindowValue<T> cut_and_compute(const WindowCall<T>& call, const Integrand<T>& expression);

/// The same for an integral with finite ends that differ. It may be a part of a longer one, whose
/// other parts have `other_size`.
template <class T>
WindowValue<T> finite_integral(const WindowCall<T>& call, const Integrand<T>& expression,
                               const T& other_size);

template <class T>
struct WeightedPoint {
  T point;
  double weight;
};

/// A rule for an integral on the same cuts, with far fewer points and some three digits.
template <class T>
std::vector<WeightedPoint<T>> rough_rule(const WindowCall<T>& call);

template <class T, class Expression>
WindowValue<T> window_value(const WindowCall<T>& call, const Expression& expression) {
  using std::isfinite;
  if (!isfinite(call.from) || !(isfinite(call.to) || call.shape.is_endless))
    return {not_a_number<T>()};
  if (call.past == nullptr) return cut_and_compute(call, Integrand<T>(&expression));
  if (!open_window(call)) return {not_a_number<T>(), unsettled_integral};
  WindowValue<T> result{};
  PastAccess<T>(*call.past).in_shared_lanes(expression, [&](const Integrand<T>& g) {
    result = cut_and_compute(call, g);
    return result.value;
  });
  return result;
}

}  // namespace rfde::detail::inline language
