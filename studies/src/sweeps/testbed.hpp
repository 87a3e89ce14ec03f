// A problem made ready for measuring errors, whatever the precision.
#pragma once

#include <rfde/detail/sweeps.hpp>

#include <memory>

namespace rfde::detail {

/// How to solve once.
struct Trial {
  Method method;
  std::size_t steps = 0;  ///< 0 for adaptive steps.
  double tolerance = 0;
  std::size_t max_steps = 0;
  bool exact_start = false;
  bool ignore_breaks = false;
  bool verify = false;
};

/// Any number of threads may use one at once.
class Testbed {
 public:
  virtual ~Testbed() = default;

  /// The errors at the mesh points, and at 16 points in every step.
  [[nodiscard]] virtual Run global_error(const Trial& trial) const = 0;
  /// The errors at the mesh points, at 1000 equally spaced points, and at the end.
  [[nodiscard]] virtual Run sampled_error(const Trial& trial) const = 0;
  /// The global error against time. The names and the growth are left to the caller.
  [[nodiscard]] virtual ErrorCurve error_curve(const Trial& trial) const = 0;
  /// The shortest time of a few solves.
  [[nodiscard]] virtual double seconds(const Trial& trial) const = 0;
  /// The errors of one step from exact data.
  [[nodiscard]] virtual Run local_error(const Trial& trial) const = 0;

  Reference reference;
  double length = 0;  ///< Of the interval.
  double scale = 0;   ///< The largest magnitude of the solution.
  std::size_t dimension = 1;
  double longest_delay = 0;  ///< Of the constant ones.
  /// The length of the part that a local study may use.
  double smooth_length = 0;
};

/// Throws InputError if the request needs an exact solution that the problem lacks.
std::unique_ptr<const Testbed> make_testbed(const NamedProblem& problem, const Request& request);

}  // namespace rfde::detail
