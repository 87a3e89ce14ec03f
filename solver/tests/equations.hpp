// Short ways to state scalar test equations and to measure errors.
#pragma once

#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace rfde::test {

using X = Past<double>;
using Function = std::function<double(double)>;

inline DynamicProblem<double> equation(const std::function<double(double, const X&)>& f,
                                       const Function& history, double t0, double t_end) {
  DynamicProblem<double> problem;
  problem.f = [f](double t, const X& x, VectorView<double> dx) { dx[0] = f(t, x); };
  problem.history = [history](double t, VectorView<double> x) { x[0] = history(t); };
  problem.t0 = t0;
  problem.t_end = t_end;
  return problem;
}

inline Function constant(double value) {
  return [value](double) { return value; };
}

inline double sine(double t) { return std::sin(t); }

/// x' = -x(t - π/2), whose solution is sin t.
inline DynamicProblem<double> sine_equation(double t_end = 20) {
  auto problem = equation([](double t, const X& x) { return -x(t - M_PI / 2, 0); }, sine, 0, t_end);
  problem.smooth_start = true;
  return problem;
}

/// The solution of x' = x(t - delay) with the history 1.
inline double delayed_growth(double t, double delay = 1) {
  double sum = 1;
  for (int n = 1; t > (n - 1) * delay && n < 100; ++n) {
    sum += std::pow(t - (n - 1) * delay, n) / std::tgamma(n + 1);
  }
  return sum;
}

/// The largest |error| / (1 + |x|) of the first component, as far as the solution goes.
inline double error_so_far(const Solution<double>& solution, const Function& exact) {
  double largest = 0;
  for (int i = 0; i <= 997; ++i) {
    const double t = solution.t_begin() + (solution.t_end() - solution.t_begin()) * i / 997;
    const double gap = std::abs(solution(t)[0] - exact(t)) / (1 + std::abs(exact(t)));
    largest = std::isnan(gap) ? INFINITY : std::max(largest, gap);
  }
  return largest;
}

/// The same, but NaN if the solve failed: that is neither below nor above any bound.
inline double error(const Solution<double>& solution, const Function& exact) {
  return solution.ok() ? error_so_far(solution, exact) : NAN;
}

inline Options<> within(double tolerance) { return {.rtol = tolerance, .atol = tolerance}; }

inline Options<> fixed(const std::string& method, std::size_t steps) {
  return {.method = Method(method), .steps = steps};
}

inline std::vector<std::string> stable_methods() {
  std::vector<std::string> names = method_names();
  std::erase(names, "tsglm5-printed");
  return names;
}

}  // namespace rfde::test
