// What the studies measure: one of our methods in our engine, or anyone's program.
#pragma once

#include <rfde/detail/estimator.hpp>
#include <rfde/detail/truth.hpp>

#include <memory>
#include <optional>

namespace rfde::detail {

/// How to solve once.
struct Trial {
  std::size_t steps = 0;  ///< 0 for adaptive steps.
  double tolerance = 0;
  std::size_t max_steps = 0;
  bool exact_start = false;
  bool ignore_breaks = false;
  bool verify = false;
  double absolute_share = 1;  ///< atol over the tolerance, for an outside solver.
};

/// See Solution.
struct Verified {
  bool verified;
  double error_estimate, reliable_until;
};

/// What implicit steps cost beyond evaluations. See Counters.
struct NewtonWork {
  std::size_t jacobians = 0;
  std::size_t factorisations = 0;
};

template <class T>
struct Assignment {
  const NamedProblem& problem;
  const Instance<T>& instance;
  Trial trial;
  /// The ascending times at which the answer will be read, given its mesh or an empty one.
  std::function<std::vector<T>(const std::vector<T>& mesh)> times;
};

template <class T>
struct Answer {
  std::string status = "success";
  std::string message{};
  /// The ends of the steps that were taken; none if the solver does not tell.
  std::function<std::vector<T>()> mesh = [] { return std::vector<T>(); };
  /// Holds at least at the assignment's times. After a failure it holds on the mesh only.
  Path<T> path{};
  std::optional<std::size_t> evaluations{}, steps{};
  double seconds = missing;  ///< From a solver that times itself.
  std::optional<Verified> verification{};
  std::optional<NewtonWork> newton{};
  bool changed_method = false;
  std::vector<T> resets{};  ///< See Truth::Gaps.

  [[nodiscard]] bool ok() const { return status == "success"; }
};

/// One serves one problem. A failure is an answer with a status, not an exception.
class Solver {
 public:
  virtual ~Solver() = default;

  virtual Answer<double> solve(const Assignment<double>& assignment) = 0;
  /// Called only if the solver is built in.
  virtual Answer<Quad> solve(const Assignment<Quad>& assignment);
  /// A built-in solver takes any number of assignments at once, works in quad too, and is timed
  /// by the study. Any other gets its assignments one after another, and times itself.
  [[nodiscard]] virtual bool is_built_in() const { return false; }
};

std::unique_ptr<Solver> built_in_solver(const Method& method);

}  // namespace rfde::detail
