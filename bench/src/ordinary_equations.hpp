// Seven ordinary models, whose histories do not solve them, as compiled right-hand sides. Each is
// also a file in bench/models, which gives its truth.
#pragma once

#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace rfde::bench::ordinary {

/// The delays ascend.
inline ProblemFacts<double> facts_with(double t_end, const std::vector<double>& delays) {
  return {.t_end = t_end, .delays = delays, .max_delay = delays.back()};
}

struct Hutchinson {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    dx[0] = 3.5 * x.now(0) * (1 - x(t - 1, 0));
  }
  static void history(double /*t*/, VectorView<double> out) { out[0] = 0.5; }
  static ProblemFacts<double> facts() { return facts_with(40, {1}); }
};

struct Kermack {
  static constexpr int size = 3;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    const double infected = x.now(0) * x(t - 1, 1);
    const double susceptible_again = x(t - 10, 1);
    dx[0] = susceptible_again - infected;
    dx[1] = infected - x.now(1);
    dx[2] = x.now(1) - susceptible_again;
  }
  static void history(double /*t*/, VectorView<double> out) { out << 5, 0.1, 1; }
  static ProblemFacts<double> facts() { return facts_with(40, {1, 10}); }
};

struct Kuramoto {
  static constexpr int size = Eigen::Dynamic;
  static constexpr Index count = 50;
  static constexpr std::array<double, 4> delays{0.53, 0.91, 1.37, 1.79};

  static Index dimension() { return count; }
  static double frequency(Index i) { return 0.5 + static_cast<double>(37 * i % count) / count; }

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    for (Index i = 0; i < count; ++i) dx[i] = frequency(i);
    const auto& now = x.now();
    for (Index k = 1; k <= std::ssize(delays); ++k) {
      const auto& past = x(t - delays[k - 1]);
      for (Index i = 0; i < count; ++i) {
        dx[i] += 0.125 * (std::sin(past[(i + k) % count] - now[i]) +
                          std::sin(past[(i + count - k) % count] - now[i]));
      }
    }
  }
  static void history(double t, VectorView<double> out) {
    for (Index i = 0; i < count; ++i)
      out[i] = static_cast<double>((7 * i + 3) * i % 63) / 10 + frequency(i) * t;
  }
  static ProblemFacts<double> facts() { return facts_with(40, {delays.begin(), delays.end()}); }
};

struct LangKobayashi {
  static constexpr int size = 3;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    const double u = x.now(0);
    const double v = x.now(1);
    const double n = x.now(2);
    const auto& past = x(t - 100);
    dx[0] = n * (u - 4 * v) + 0.01 * (std::cos(1.0) * past[0] + std::sin(1.0) * past[1]);
    dx[1] = n * (v + 4 * u) + 0.01 * (std::cos(1.0) * past[1] - std::sin(1.0) * past[0]);
    dx[2] = (0.5 - n - (1 + 2 * n) * (u * u + v * v)) * 0.005;
  }
  static void history(double /*t*/, VectorView<double> out) { out << 0.7, 0, 0; }
  static ProblemFacts<double> facts() { return facts_with(1500, {100}); }
};

struct ShortDelay {
  static constexpr int size = 2;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    dx[0] = x.now(1);
    dx[1] = (1 - x.now(0) * x.now(0)) * x.now(1) - x(t - 0.01, 0);
  }
  static void history(double /*t*/, VectorView<double> out) { out << 2, 0; }
  static ProblemFacts<double> facts() { return facts_with(30, {0.01}); }
};

struct ThreeDelays {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    const double first = std::tanh(x(t - 1, 0));
    const double second = std::tanh(x(t - std::numbers::sqrt2, 0));
    const double third = std::tanh(x(t - std::numbers::pi, 0));
    dx[0] = -x.now(0) - 2 * first - 1.5 * second + 0.5 * third;
  }
  static void history(double /*t*/, VectorView<double> out) { out[0] = 0.5; }
  static ProblemFacts<double> facts() {
    return facts_with(40, {1, std::numbers::sqrt2, std::numbers::pi});
  }
};

struct WilleBaker {
  static constexpr int size = 3;

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    const double first = x(t - 1, 0);
    dx[0] = first;
    dx[1] = first + x(t - 0.2, 1);
    dx[2] = x.now(1);
  }
  static void history(double /*t*/, VectorView<double> out) { out << 1, 1, 1; }
  static ProblemFacts<double> facts() { return facts_with(5, {0.2, 1}); }
};

/// Calls `visit` with the name and the equation of each.
template <class Visit>
void for_each(const Visit& visit) {
  visit("hutchinson", Hutchinson());
  visit("kermack", Kermack());
  visit("kuramoto", Kuramoto());
  visit("lang-kobayashi", LangKobayashi());
  visit("short-delay", ShortDelay());
  visit("three-delays", ThreeDelays());
  visit("wille-baker", WilleBaker());
}

}  // namespace rfde::bench::ordinary
