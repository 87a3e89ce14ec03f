// Programs that must not compile. refusals.cmake chooses one by its macro.
#include <rfde/rfde.hpp>

#include <complex>

int main() {
  [[maybe_unused]] const auto delayed = [](double t, const auto& x) { return -x(t - 1); };
  [[maybe_unused]] const auto one = [](double) { return 1.0; };
#if defined(ComplexState)
  const rfde::Problem problem(
      delayed, [](double) { return std::complex(1.0, 2.0); }, 0, 1);
#elif defined(ComplexVector)
  const rfde::Problem problem(
      delayed, [](double) { return Eigen::Vector2cd(1, 2); }, 0, 1);
#elif defined(FloatVector)
  const rfde::Problem problem(
      delayed, [](double) { return Eigen::Vector2f(1, 2); }, 0, 1);
#elif defined(DxByValue)
  const rfde::Problem problem([](double, const auto&, double dx) { dx = 1; }, one, 0, 1);
#else
  const rfde::Problem problem(delayed, one, 0, 1);
#endif
  return rfde::solve(problem).ok() ? 0 : 1;
}
