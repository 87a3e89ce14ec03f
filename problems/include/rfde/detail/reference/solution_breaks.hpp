// Reference problems whose breaking points depend on the solution.
#pragma once

#include <rfde/detail/reference/common.hpp>

namespace rfde::detail::reference {

template <class T>
struct Switching {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = (x(t / 2, 0) < 0 ? 1 : -1) - x.now(0);
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = 1; }
  void exact(T t, VectorView<T> out) const {
    T zero = log(T(2));
    int sign = 1;
    for (; t > 2 * zero; zero = next_zero(zero)) sign = -sign;
    out[0] = sign * (exp(zero - t) - 1);
  }
  [[nodiscard]] T exact_until() const { return T(1e9); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    ProblemFacts<T> result{.t_end = 2 * next_zero(next_zero(log(T(2))))};
    for (T zero = log(T(2)); 2 * zero <= exact_until(); zero = next_zero(zero))
      result.breaks.push_back({2 * zero, 1});
    return result;
  }

  /// The solution is zero at ln 2, ln 6, ln 66, ..., and f jumps at twice those times.
  static T next_zero(const T& zero) { return 2 * zero + log(2 - exp(-zero)); }
};

template <class T>
struct LogState {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = x.now(0) * x(log(x.now(0)), 0) / t;
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = 1; }
  void exact(T t, VectorView<T> out) const {
    out[0] = t < e_ ? t : t < e_ * e_ ? T(exp(t / e_)) : T(pow(e_ / (3 - log(t)), e_));
  }
  [[nodiscard]] T exact_until() const { return exp(3 - exp(1 - e_)); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t0 = 1, .t_end = 10, .breaks = {{e_, 2}, {e_ * e_, 3}}};
  }

 private:
  T e_ = exp(T(1));
};

template <class T>
struct SelfLookup {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T /*t*/, const X& x, D&& dx) const {
    dx[0] = x(x.now(0), 0);
  }
  void history(T /*t*/, VectorView<T> out) const { out[0] = T(0.5); }
  void exact(T t, VectorView<T> out) const {
    out[0] = t < 4 ? T(t / 2) : t < b_ ? T(2 * exp(t / 2 - 2)) : T(4 - 2 * log(1 + (b_ - t)));
  }
  [[nodiscard]] T exact_until() const { return b_ + T(0.5); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t0 = 2, .t_end = T(5.5), .initial = {T(1)}, .breaks = {{T(4), 1}, {b_, 2}}};
  }

 private:
  T b_ = 4 + 2 * log(T(2));
};

template <class T>
struct RunningMaximum {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = x.maximum(t - 1, t, [&](T s) -> T { return x(s, 0); }) - x.now(0) + cos(t);
  }
  void history(T t, VectorView<T> out) const { out[0] = sin(t); }
  void exact(T t, VectorView<T> out) const {
    const T u = t - pi<T>() / 2;
    const T w = u - 1;
    if (u < 0) {
      out[0] = sin(t);
    } else {
      const T rest = w < 0 ? T(-exp(-u)) : T(cos(w) - (u + exp(T(-1))) * exp(-w));
      out[0] = 1 + (cos(u) - sin(u) + rest) / 2;
    }
  }
  [[nodiscard]] T exact_until() const { return pi<T>() / 2 + 2; }
  [[nodiscard]] ProblemFacts<T> facts() const {
    ProblemFacts<T> result = smooth_facts_with_delay<T>(exact_until(), 1);
    result.breaks = {{pi<T>() / 2, 3}, {pi<T>() / 2 + 1, 3}};
    return result;
  }
};

template <class T>
struct Terminating {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = 5 - x(t - 2 - x.now(0) * x.now(0), 0);
  }
  void history(T t, VectorView<T> out) const { out[0] = T(t < -1 ? 4.5 : -0.5); }
  void exact(T t, VectorView<T> out) const { out[0] = (t < 1 ? 1 : 11) * (t - 1) / 2; }
  [[nodiscard]] T exact_until() const { return T(125) / 121; }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 2, .jumps = {T(-1)}, .breaks = {{T(1), 1}}};
  }
};

}  // namespace rfde::detail::reference
