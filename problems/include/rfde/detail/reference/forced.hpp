// Linear reference problems, forced to have a known solution: stiff, long or large.
#pragma once

#include <rfde/detail/reference/common.hpp>

#include <memory>
#include <utility>

namespace rfde::detail::reference {

/// sin t, cos t and the same one unit earlier, from one sine and one cosine.
template <class T>
class Phases {
 public:
  struct Values {
    T sine;
    T cosine;
    T earlier_sine;
    T earlier_cosine;
  };

  Values operator()(const T& t) const {
    const T s = sin(t);
    const T c = cos(t);
    return {s, c, s * cosine_ - c * sine_, c * cosine_ + s * sine_};
  }

 private:
  T sine_ = sin(T(1));
  T cosine_ = cos(T(1));
};

template <class T>
struct StiffSine {
  static constexpr int size = 1;
  static constexpr int default_parameter = 50;

  explicit StiffSine(T stiffness = default_parameter) : stiffness_(stiffness) {}

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const auto phase = phases_(t);
    dx[0] = stiffness_ * ((x(t - 1, 0) - phase.earlier_sine) / 2 - (x.now(0) - phase.sine)) +
            phase.cosine;
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = sin(t); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts_with_delay<T>(10, 1); }

 private:
  T stiffness_;
  Phases<T> phases_;
};

template <class T>
struct StiffExponential {
  static constexpr int size = 1;
  static constexpr int default_parameter = -1;

  explicit StiffExponential(T p = default_parameter) : p_(p), a_(p - exp(-delay() * p)) {}

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    dx[0] = a_ * (x.now(0) - sin(t)) + x(t - delay(), 0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = exp(p_ * t) + sin(t); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts_with_delay<T>(13, delay()); }

 private:
  static T delay() { return 3 * pi<T>() / 2; }

  T p_;
  T a_;
};

template <class T>
struct ForcedFeedback {
  static constexpr int size = 1;

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const auto phase = phases_(t);
    dx[0] = phase.earlier_sine + phase.cosine - x(t - 1, 0);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const { out[0] = sin(t); }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts_with_delay<T>(200, 1); }

 private:
  Phases<T> phases_;
};

/// Reads the whole state, as x(s) and x.now(), and needs an Eigen vector for dx.
template <class T>
struct Ring {
  static constexpr int size = Eigen::Dynamic;
  static constexpr int default_parameter = 200;

  explicit Ring(Index d = default_parameter) : coupling_(cos(2 * pi<T>() / T(d)) / 2) {
    auto angles = std::make_shared<Angles>(Angles{std::vector<T>(d), std::vector<T>(d)});
    for (Index i = 0; i < d; ++i) {
      const T angle = 2 * pi<T>() * T(2 * i > d ? i - d : i) / T(d);
      angles->cosines[i] = cos(angle);
      angles->sines[i] = sin(angle);
    }
    angles_ = std::move(angles);
  }

  [[nodiscard]] Index dimension() const { return std::ssize(angles_->sines); }

  template <class X, class D>
  void operator()(T t, const X& x, D&& dx) const {
    const Index d = dimension();
    const auto phase = phases_(t);
    // The forcing is a cos θ + b sin θ.
    const T a = phase.cosine + phase.sine - coupling_ * phase.earlier_sine;
    const T b = phase.cosine - phase.sine - coupling_ * phase.earlier_cosine;
    const T quarter = T(1) / 4;
    const auto& past = x(t - 1);
    const auto& now = x.now();
    const auto cosines = view(angles_->cosines);
    const auto sines = view(angles_->sines);
    for (const Index i : {Index{0}, d - 1}) {
      const T neighbours = past[i == 0 ? d - 1 : i - 1] + past[i == d - 1 ? 0 : i + 1];
      dx[i] = quarter * neighbours - now[i] + a * cosines[i] + b * sines[i];
    }
    if (d <= 2) return;
    dx.segment(1, d - 2) = quarter * (past.head(d - 2) + past.tail(d - 2)) - now.segment(1, d - 2) +
                           a * cosines.segment(1, d - 2) + b * sines.segment(1, d - 2);
  }
  void history(T t, VectorView<T> out) const { exact(t, out); }
  void exact(T t, VectorView<T> out) const {
    out = T(sin(t)) * view(angles_->cosines) + T(cos(t)) * view(angles_->sines);
  }
  [[nodiscard]] ProblemFacts<T> facts() const { return smooth_facts_with_delay<T>(20, 1); }

 private:
  struct Angles {
    std::vector<T> cosines;
    std::vector<T> sines;
  };

  static ConstVectorView<T> view(const std::vector<T>& values) {
    return {values.data(), std::ssize(values)};
  }

  T coupling_;
  Phases<T> phases_;
  std::shared_ptr<const Angles> angles_;
};

}  // namespace rfde::detail::reference
