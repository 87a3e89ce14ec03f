// Things that happen during a solve: zeros of a function, set times, resets and stops.
#pragma once

#include <rfde/past.hpp>
#include <rfde/types.hpp>

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace rfde {

/// The way in which the function of an event passes zero.
enum class Direction { both, up, down };

/// Exactly one of `when`, `at` and `every` says when it fires.
template <class T = double>
struct Event {
  std::string name{};

  /// It fires where this reaches zero, but not where it leaves zero, as at t0 or after its own
  /// reset. It reads x as f does.
  std::function<T(T t, const Past<T>& x)> when{};
  Direction direction = Direction::both;
  /// Times, in any order. Those outside [t0, t_end] do not count.
  std::vector<T> at{};
  /// A period. The first time is t0 + every.
  T every{0};

  /// Changes `state`, which arrives as x(t). What x gives is from just before the event.
  std::function<void(T t, const Past<T>& x, VectorView<T> state)> set{};
  /// The solve ends there, with success.
  bool stop = false;
  /// It also fires if the reset of another event carries `when` across zero.
  bool across_resets = false;
};

/// An event that has fired.
template <class T = double>
struct Occurrence {
  std::size_t event = 0;  ///< Its place among the problem's events.
  std::string name{};
  T t{};
  std::vector<T> x{};        ///< Just before it.
  std::vector<T> x_after{};  ///< Empty unless it has a `set`.
};

}  // namespace rfde
