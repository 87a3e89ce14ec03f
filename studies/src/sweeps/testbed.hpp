// A problem made ready for measuring errors, whatever the precision.
#pragma once

#include <rfde/detail/sweeps.hpp>

#include <memory>

namespace rfde::detail {

/// Any number of threads may use one at once.
class Testbed {
 public:
  virtual ~Testbed() = default;

  /// The errors at the mesh points, and at 16 points in every step, against time. The names and
  /// the growth are left to the caller.
  [[nodiscard]] virtual ErrorCurve error_curve(Solver& solver, const Trial& trial) const = 0;
  /// The errors at the mesh points, at 1000 equally spaced points, and at the end.
  [[nodiscard]] virtual Run sampled_error(Solver& solver, const Trial& trial) const = 0;
  /// Solves and measures nothing, as for timing. Returns the status.
  virtual std::string solve_only(Solver& solver, const Trial& trial) const = 0;
  /// The errors of one step from exact data.
  [[nodiscard]] virtual Run local_error(const Method& method, std::size_t steps) const = 0;
  /// Roughly the largest magnitude of this derivative of the solution between its breaking
  /// points; 0 if it cannot be told from rounding.
  [[nodiscard]] virtual double derivative_size(int order) const = 0;

  Reference reference;
  bool quad = false;
  double length = 0;  ///< Of the interval.
  double scale = 0;   ///< The largest magnitude of the solution.
  std::size_t dimension = 1;
  double longest_delay = 0;  ///< Of the constant ones.
  /// The length of the part that a local study may use.
  double smooth_length = 0;
};

/// Throws InputError if the request needs an exact solution that the problem lacks.
std::unique_ptr<const Testbed> make_testbed(const NamedProblem& problem, const Request& request,
                                            bool quad);

}  // namespace rfde::detail
