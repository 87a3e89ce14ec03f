// A long run of the Mackey-Glass equation in constant memory.
#include <rfde/rfde.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>

int main() {
  const auto f = [](double t, const auto& x) {
    const double z = x(t - 17);
    return 0.2 * z / (1 + std::pow(z, 10)) - 0.1 * x.now();
  };
  rfde::Problem problem(
      f, [](double) { return 0.5; }, 0, 100000);
  problem.delays = {17};
  problem.max_delay = 17;

  double highest = 0;
  const auto observer = [&](double, const auto& x) { highest = std::max(highest, x[0]); };
  const auto solution = rfde::solve(problem, {.rtol = 1e-8, .atol = 1e-8, .observer = observer});
  if (!solution.ok()) {
    std::cerr << solution.message() << '\n';
    return 1;
  }
  std::cout << "highest value " << highest << " in " << solution.counters().steps << " steps\n";
}
