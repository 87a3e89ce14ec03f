// The engine at 50 digits.
#include <rfde/any_precision.hpp>

#include <gtest/gtest.h>
#include <boost/multiprecision/cpp_bin_float.hpp>

namespace rfde {
namespace {

using Real = boost::multiprecision::cpp_bin_float_50;

// x' = x(t/2)², whose solution is exp t. Both errors lie far below the rounding level of quad.
TEST(Precision, OrderEightAtFiftyDigits) {
  const Real end = Real(1) / 1000;
  Problem problem(
      [](const Real& t, const auto& x) -> Real { return x(t / 2) * x(t / 2) + x.now() - exp(t); },
      [](const Real& t) -> Real { return exp(t); }, 0, end);
  problem.smooth_start = true;
  const auto error = [&](const Options<Real>& options) {
    return static_cast<double>(abs(solve(problem, options)(end) - exp(end)));
  };
  const double coarse = error({.steps = 20});
  const double fine = error({.steps = 40});
  EXPECT_LT(coarse, 1e-40);
  EXPECT_NEAR(std::log2(coarse / fine), 8, 0.3);
  EXPECT_LT(error({.rtol = 1e-44, .atol = 1e-44}), 1e-43);
}

}  // namespace
}  // namespace rfde
