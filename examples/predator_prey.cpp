// A system: predators whose births follow the prey that they ate over the last unit of time.
#include <rfde/rfde.hpp>

#include <iostream>

int main() {
  const auto f = [](double t, const auto& x) {
    const double prey = x.now(0);
    const double predators = x.now(1);
    const double eaten = x.integral(t - 1, t, [&](double s) { return x(s, 0) * x(s, 1); });
    return Eigen::Vector2d(prey * (1 - prey / 2) - prey * predators, eaten - predators);
  };
  const rfde::Problem problem(
      f, [](double) { return Eigen::Vector2d(1, 0.2); }, 0, 40);

  const auto solution = rfde::solve(problem);
  if (!solution.ok()) {
    std::cerr << solution.message() << '\n';
    return 1;
  }
  for (int t = 0; t <= 40; t += 5) std::cout << t << "  " << solution(t).transpose() << '\n';
}
