// Reference problems whose breaking points follow from constant delays.
#pragma once

#include <rfde/detail/reference/common.hpp>

#include <algorithm>

namespace rfde::detail::reference {

/// The sum over m ≥ 0 of (t - m spacing)₊^(m + k) / (m + k)!.
template <class T>
T truncated_powers(const T& t, const T& spacing, int k) {
  T weight = 1;
  for (int i = 2; i <= k; ++i) weight /= i;
  T sum = 0;
  for (int m = 0; m * spacing < t; ++m) {
    sum += weight * integer_power<T>(t - m * spacing, m + k);
    weight /= m + k + 1;
  }
  return sum;
}

template <class T>
struct LinearUnit {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = x(t - 1, 0);
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = 1; }
  void exact(T t, VectorView<T> out) const { out[0] = 1 + truncated_powers<T>(t, 1, 1); }
  [[nodiscard]] T exact_until() const { return 150; }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 10, .delays = {T(1)}, .max_delay = T(1)};
  }
};

template <class T>
struct FourDelays {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T first = x(t - 1, 0);
    const T second = x(t - 2, 0);
    const T third = x(t - 3, 0);
    dx[0] = second - first - third * x(t - 4, 0);
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = 1; }
  void exact(T t, VectorView<T> out) const {
    // Each piece in powers of the time since its start, times 120.
    static constexpr int pieces[5][6] = {{0, -120},
                                         {-120, 0, 60},
                                         {-60, 0, -60, -20},
                                         {-140, -60, 60, 40, 5},
                                         {-95, 80, -30, -40, 0, -1}};
    const int piece = std::clamp(static_cast<int>(t), 0, 4);
    T sum = 0;
    for (int k = 5; k >= 0; --k) sum = sum * (t - piece) + pieces[piece][k];
    out[0] = sum / 120;
  }
  [[nodiscard]] T exact_until() const { return 5; }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 5, .initial = {T(0)}, .delays = {T(1), T(2), T(3), T(4)}, .max_delay = T(4)};
  }
};

template <class T>
struct HistoryJumps {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = x.now(0) * x(t - pi<T>(), 0);
  }
  void history(T t, VectorView<T> out) const { out[0] = t < -pi<T>() / 2 ? 0 : -2; }
  void exact(T t, VectorView<T> out) const {
    const T half = pi<T>() / 2;
    const T exponent = t < half       ? T(0)
                       : t < 2 * half ? T(2 * (half - t))
                       : t < 3 * half ? T(-t)
                                      : T((exp(2 * (3 * half - t)) - 1) / 2 - 3 * half);
    out[0] = -exp(exponent);
  }
  [[nodiscard]] T exact_until() const { return 2 * pi<T>(); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 6,
            .initial = {T(-1)},
            .delays = {pi<T>()},
            .jumps = {-pi<T>() / 2},
            .max_delay = pi<T>()};
  }
};

template <class T>
struct WilleBaker {
  static constexpr int size = 3;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T first = x(t - 1, 0);
    dx[0] = first;
    dx[1] = first + x(t - fifth(), 1);
    dx[2] = x.now(1);
  }
  void history(T /*t*/, VectorView<T> out) const { out.setOnes(); }
  void exact(T t, VectorView<T> out) const {
    out[0] = 1 + truncated_powers<T>(t, 1, 1);
    out[1] = 1;
    out[2] = 1 + t;
    for (int n = 0; n < t; ++n) {
      const int weight = n == 0 ? 2 : 1;
      out[1] += weight * truncated_powers<T>(t - n, fifth(), n + 1);
      out[2] += weight * truncated_powers<T>(t - n, fifth(), n + 2);
    }
  }
  [[nodiscard]] T exact_until() const { return 40; }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 5, .delays = {fifth(), T(1)}, .max_delay = T(1)};
  }

 private:
  static T fifth() { return T(1) / 5; }
};

template <class T>
struct MackeyGlass {
  static constexpr int size = 1;
  static constexpr int default_parameter = 14;

  explicit MackeyGlass(T delay = default_parameter) : delay_(delay) {}

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T z = x(t - delay_, 0);
    const T square = z * z;
    const T fourth = square * square;
    dx[0] = production_ * z / (1 + fourth * fourth * square) - decay_ * x.now(0);
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = T(0.5); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 500, .delays = {delay_}, .max_delay = delay_};
  }

 private:
  T delay_;
  T production_ = T(1) / 5;
  T decay_ = T(1) / 10;
};

}  // namespace rfde::detail::reference
