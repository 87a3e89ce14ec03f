// The loop over solvers and problems that the sweeps share, and its choice of precision.
#pragma once

#include "testbed.hpp"

#include <functional>

namespace rfde::detail {

/// A method or an outside solver, and what is known about it beforehand.
struct Entrant {
  std::string label;
  std::function<std::unique_ptr<Solver>()> make_solver;
  std::optional<Method> method{};  ///< Empty for an outside solver, as is the analysis.
  std::optional<Analysis> analysis{};
  std::optional<int> claimed_order{};

  [[nodiscard]] bool is_unstable() const {
    return analysis && analysis->zero_stability == ZeroStability::unstable;
  }
  /// The order that steers a sweep. Rounded coefficients behave as the exact ones do.
  [[nodiscard]] int working_order() const;
  /// True if an order fails only by the rounding of the coefficients.
  [[nodiscard]] bool has_rounded_coefficients() const;
};

/// One entrant on one problem, in one precision.
struct Case {
  const Request& request;
  const Entrant& entrant;
  const NamedProblem& problem;
  const Testbed& testbed;
  std::unique_ptr<Solver> solver;
  /// The step counts to take; empty lets the sweep choose.
  const std::vector<std::size_t>& steps;

  [[nodiscard]] Trial trial(std::size_t count) const {
    return {count, 0, 0, request.exact_start, request.ignore_breaks};
  }
  /// Calls job(0) … job(count − 1), in parallel if the solver allows it.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& job) const;
};

/// The entrants and problems of a request, analysed and prepared.
class Cases {
 public:
  using Fill = std::function<void(const Case&, Series&)>;

  explicit Cases(const Request& request);

  [[nodiscard]] std::size_t size() const { return entrants_.size() * testbeds_.size(); }
  /// In the request's precision.
  [[nodiscard]] Case operator[](std::size_t index) const;

  /// Calls `fill` in parallel, on a series with the case's names, and again in quad for those that
  /// need it. A problem without a reference solution gets a series without runs.
  [[nodiscard]] std::vector<Series> series(const Fill& fill) const;

 private:
  [[nodiscard]] Case on(const Testbed& testbed, std::size_t index) const;
  [[nodiscard]] bool needs_quad(std::size_t index, const Series& in_double) const;
  void go_on_in_quad(const Fill& fill, std::vector<Series>& all) const;

  const Request& request_;
  std::vector<Entrant> entrants_;
  std::vector<std::unique_ptr<const Testbed>> testbeds_;
};

}  // namespace rfde::detail
