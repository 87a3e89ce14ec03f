// Stiff test equations whose solutions are sines.
#pragma once

#include "equations.hpp"

#include <random>

namespace rfde::test {

/// Any error decays at that rate, and comes back through the delay with that gain.
inline DynamicProblem<double> forced(double rate, double gain, const Function& delay,
                                     double t_end = 10) {
  const auto f = [=](double t, const X& x) {
    const double lag = t - delay(t);
    return std::cos(t) - rate * (x.now(0) - sine(t) - gain * (x(lag, 0) - sine(lag)));
  };
  auto problem = equation(f, sine, 0, t_end);
  problem.smooth_start = true;
  return problem;
}

/// x_k = sin(t + k) solves it, whatever the linear terms are.
struct Network {
  struct Link {
    Index row;
    Index column;
    double delay;
    double weight;
  };

  static Network ring(Index size, double rate) {
    Network network{size, {}};
    for (Index k = 0; k < size; ++k) {
      network.links.push_back({k, k, 0, -2.1 * rate});
      for (const Index other : {k + 1, k + size - 1})
        network.links.push_back({k, other % size, 0, rate});
    }
    return network;
  }

  /// Each row has its own stiffness, and a diagonal that outweighs its links.
  static Network at_random(std::mt19937& random, Index size, int links, Index reach) {
    std::uniform_real_distribution<double> unit(0, 1);
    Network network{size, {}};
    for (Index k = 0; k < size; ++k) {
      const double rate = std::pow(10, 6 * unit(random));
      network.links.push_back({k, k, 0, -rate});
      for (int i = 0; i < links; ++i) {
        const Index column = std::max<Index>(0, k - reach / 2) + Index(random() % reach);
        const double delay = std::array{0.0, 0.003, 0.2, 1.5}.at(random() % 4);
        network.links.push_back(
            {k, std::min(column, size - 1), delay, rate * (unit(random) - 0.5) / links});
      }
    }
    return network;
  }

  [[nodiscard]] DynamicProblem<double> problem() const {
    DynamicProblem<double> made;
    made.t_end = t_end;
    made.dimension = size;
    made.smooth_start = true;
    made.history = [](double t, VectorView<double> x) {
      for (Index k = 0; k < x.size(); ++k) x[k] = std::sin(t + double(k));
    };
    made.f = [all = links](double t, const X& x, VectorView<double> dx) {
      double* out = dx.data();
      for (Index k = 0; k < dx.size(); ++k) out[k] = std::cos(t + double(k));
      for (const auto [row, column, delay, weight] : all)
        out[row] += weight * (x(t - delay, column) - std::sin(t - delay + double(column)));
    };
    return made;
  }

  [[nodiscard]] DynamicProblem<double> with_sparsity() const {
    DynamicProblem<double> made = problem();
    for (const Link& link : links) made.sparsity.emplace_back(link.row, link.column);
    return made;
  }

  [[nodiscard]] DynamicProblem<double> with_jacobian() const {
    DynamicProblem<double> made = problem();
    made.jacobian = [all = links](double, const X&, Jacobian& jacobian) {
      for (const auto [row, column, delay, weight] : all)
        jacobian.add_delayed(row, column, delay, weight);
    };
    return made;
  }

  Index size;
  std::vector<Link> links;
  double t_end = 2;
};

/// Of a Network; NaN if the solve failed.
inline double largest_error(const Solution<double>& solution) {
  double largest = solution.ok() ? 0 : NAN;
  for (int i = 0; i <= 37 && solution.ok(); ++i) {
    const double t = solution.t_end() * i / 37;
    const Vector<double> x = solution(t);
    for (Index k = 0; k < x.size(); ++k)
      largest = std::max(largest, std::abs(x[k] - std::sin(t + double(k))));
  }
  return largest;
}

}  // namespace rfde::test
