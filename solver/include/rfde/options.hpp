// How to solve.
#pragma once

#include <rfde/method.hpp>
#include <rfde/types.hpp>

#include <functional>
#include <initializer_list>
#include <utility>
#include <vector>

namespace rfde {

/// One number for all components, or one for each.
class Tolerance {
 public:
  /// None given.
  Tolerance() = default;
  Tolerance(double all) : size_(1), all_(all) {}
  Tolerance(std::vector<double> each) : size_(each.size()), each_(std::move(each)) {}
  Tolerance(std::initializer_list<double> each) : size_(each.size()), each_(each) {}

  /// How many numbers were given.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double operator[](std::size_t component) const {
    return each_.empty() ? all_ : each_[size_ == 1 ? 0 : component];
  }

 private:
  std::size_t size_ = 0;
  double all_ = 0;
  std::vector<double> each_;
};

template <class T = double>
struct Options {
  Method method{};

  /// The error of the dense solution is held near atol + rtol |x| in each component.
  Tolerance rtol = 1e-6;
  /// By default the smaller of rtol and 1e-6. Set it well below any value that matters.
  Tolerance atol{};

  /// 0 adapts the step to the tolerances. N takes N equal steps or, with breaking points, equal
  /// steps of at most (t_end - t0)/N between each two.
  std::size_t steps = 0;

  /// The longest adaptive step; 0 for no limit. Set it if f has a brief pulse that is not among
  /// the problem's `jumps`: no step control sees what falls between two evaluations.
  T max_step{0};
  /// The most adaptive steps. 0 means 10⁹, and 10⁶ where stiffness sets the step.
  std::size_t max_steps = 0;
  /// The most bytes of stored solution.
  std::size_t max_memory = std::size_t{4} << 30U;

  /// Times, in any order, at which Solution::outputs() is filled.
  std::vector<T> output_times{};
  /// Called at the output times in ascending order or, without any, at t0 and after each step.
  /// With either of the two and the problem's `max_delay`, only the past still needed is kept.
  std::function<void(T t, ConstVectorView<T> x)> observer{};

  /// For studies with fixed steps: a two-step method takes its first step from this function,
  /// usually the exact solution, and not from the starter.
  std::function<void(T t, VectorView<T> x)> start{};
  /// For studies: step over all breaking points.
  bool ignore_breaks = false;

  /// Estimates the true error, and solves again more tightly until that is within the tolerance.
  /// See Solution::verified().
  bool verify = false;
  /// Called every few steps with the time reached, which starts again with each solve of a
  /// verification. Returning false ends the solve as `interrupted`.
  std::function<bool(T t)> progress{};
};

}  // namespace rfde
