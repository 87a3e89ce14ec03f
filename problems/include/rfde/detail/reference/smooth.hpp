// Smooth reference problems, one for each kind of delay.
#pragma once

#include <rfde/detail/reference/common.hpp>

#include <limits>
#include <vector>

namespace rfde::detail::reference {

template <class T>
struct Sine {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = -x(t - pi<T>() / 2, 0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = sin(t); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return smooth_facts_with_delay<T>(20, pi<T>() / 2);
  }
};

template <class T>
struct TouchingDelay {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T wave = sin(pi<T>() * t);
    const T g = t - wave * wave / 10;
    dx[0] = -x.now(0) * x(g, 0) * exp(g);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = exp(-t); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return {.t_end = 2, .max_delay = T(1) / 10, .smooth_start = true};
  }
};

template <class T>
struct VanishingDelay {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T q = (1 + 2 * t) * (1 + 2 * t);
    dx[0] = pow(x(t / q, 0), q);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = exp(t); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts<T>(0, 1); }
};

template <class T>
struct NevesLog {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = 1 - x(exp(1 - 1 / t), 0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = log(t); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts<T>(T(1) / 10, 10); }
};

template <class T>
struct NevesSystem {
  static constexpr int size = 2;

  template <class X, class D>
  void operator()(T /*t*/, const X& x, D&& dx) const {
    const T y = x.now(1);
    const T g = exp(1 - y);
    dx[0] = y;
    dx[1] = -x(g, 1) * y * y * g;
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const {
    out[0] = log(t);
    out[1] = 1 / t;
  }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts<T>(T(1) / 10, 5); }
};

template <class T>
struct Oscillator {
  static constexpr int size = 4;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T past = t - pi<T>();
    dx[0] = x.now(2);
    dx[1] = x.now(3);
    dx[2] = 5 * x(past, 0) - 4 * x.now(1);
    dx[3] = 5 * x(past, 1) - 4 * x.now(0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const {
    const T s = sin(t);
    const T c = cos(t);
    const T s2 = 2 * s * c;
    const T c2 = (c - s) * (c + s);
    out[0] = s * c2;
    out[1] = c * s2;
    out[2] = c * c2 - 2 * s * s2;
    out[3] = 2 * c * c2 - s * s2;
  }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts_with_delay<T>(5, pi<T>()); }
};

template <class T>
struct Pantograph {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = x(t / 2, 0) / 2 - x.now(0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const {
    static const std::vector<T> d = coefficients();
    // From the smallest term up. exp(-2z) - 1 follows from exp(-z) - 1 without losing digits.
    const int last = static_cast<int>(d.size()) - 1;
    T z = ldexp(t, -last);
    T change = -z;
    T sum = 0;
    for (int n = last; n >= 0; --n) {
      sum += d[n] * (abs(z) < T(0.5) ? T(1 + change) : T(exp(-z)));
      change *= 2 + change;
      z *= 2;
    }
    out[0] = sum;
  }
  [[nodiscard]] T exact_until() const { return T(1e9); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts<T>(0, 10); }

  /// Of the series of exp(-t/2ⁿ); enough of them for t up to exact_until().
  static std::vector<T> coefficients() {
    const int count = std::numeric_limits<T>::digits + 32;
    std::vector<T> d{T(1)};
    for (int k = count; k >= 1; --k) d[0] *= 1 - ldexp(T(1), -k);
    for (int n = 1; n < count; ++n) d.push_back(d.back() / (2 - ldexp(T(2), -n)));
    return d;
  }
};

template <class T>
struct WindowIntegral {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const T start = t - pi<T>() / 2;
    const T window = x.integral(start, t, [&](T s) -> T { return exp(s - t) * x(s, 0); });
    dx[0] = (1 + k_) * x.now(0) - k_ * x(start, 0) - 2 * window;
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = cos(t); }
  [[nodiscard]] ProblemFacts<T> facts() const {
    return smooth_facts_with_delay<T>(10, pi<T>() / 2);
  }

 private:
  T k_ = exp(-pi<T>() / 2);
};

}  // namespace rfde::detail::reference
