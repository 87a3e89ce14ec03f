// Stability regions against closed forms, and against real runs on both sides of each boundary.
#include <rfde/analysis.hpp>
#include <rfde/dynamic_problem.hpp>

#include "analysis_methods.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

namespace rfde::testing {
namespace {

using Complex = std::complex<double>;

/// The growth rate of a real run of x' = a x + b x(t − 1) with complex x, over its second half.
double measured_rate(const Method& method, Complex a, double b, double h, std::size_t steps) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = h * static_cast<double>(steps);
  problem.smooth_start = true;
  problem.history = [](double t, VectorView<double> x) {
    x << std::cos(7 * t), 1 + std::sin(3 * t);
  };
  problem.f = [&](double t, const Past<double>& x, VectorView<double> dx) {
    const Complex slope = a * Complex(x.now(0), x.now(1)) + b * Complex(x(t - 1, 0), x(t - 1, 1));
    dx << slope.real(), slope.imag();
  };
  const auto solution =
      solve(problem, {.method = method, .steps = steps, .start = problem.history});
  const auto size_near = [&](std::size_t step) {
    double size = 0;
    for (std::size_t i = step - steps / 5; i < step; ++i) {
      size = std::max(size, solution(h * static_cast<double>(i)).lpNorm<Eigen::Infinity>());
    }
    return size;
  };
  // The last steps are left out, since the starter may take them.
  return std::log(size_near(steps - 4) / size_near(steps / 2 - 4)) / (problem.t_end / 2);
}

bool run_grows(const Method& method, Complex z) { return measured_rate(method, z, 0, 1, 600) > 0; }

std::vector<Method> stable_methods() {
  std::vector<Method> methods{wide_order4(), adams_bashforth()};
  for (const std::string& name : method_names()) {
    if (name != "tsglm5-printed") methods.emplace_back(name);
  }
  return methods;
}

TEST(PaperClaims, RealStabilityIntervals) {
  EXPECT_NEAR(LinearStability(Method("tsglm4")).real_interval(), 1, 1e-12);
  EXPECT_NEAR(LinearStability(Method("tsglm5")).real_interval(), 0.3075, 5e-4);
  EXPECT_NEAR(LinearStability(Method("tsglm5-conjugate")).real_interval(), 0.1635, 5e-4);
  EXPECT_EQ(LinearStability(Method("tsglm5-printed")).real_interval(), 0);
  EXPECT_NEAR(LinearStability(wide_order4()).real_interval(), 2.2, 0.05);
}

TEST(PaperClaims, TheWeakInstabilityDependsOnTheStep) {
  EXPECT_NEAR(DelayStability(Method("tsglm4"), 10).growth_rate(0, -1), 0.2576, 1e-4);
  EXPECT_TRUE(DelayStability(Method("tsglm4"), 11).is_stable(0, -1));
  EXPECT_TRUE(DelayStability(Method("tsglm5"), 10).is_stable(0, -1));
  EXPECT_TRUE(DelayStability(Method("tsglm5"), 11).is_stable(0, -1));
}

TEST(LinearStability, KnownIntervals) {
  const LinearStability classical(classical_runge_kutta());
  EXPECT_NEAR(classical.real_interval(), 2.785293563405282, 1e-12);
  EXPECT_NEAR(classical.imaginary_interval(), std::sqrt(8.0), 1e-12);
  const LinearStability heun(Method("maset2"));
  EXPECT_NEAR(heun.real_interval(), 2, 1e-12);
  EXPECT_EQ(heun.imaginary_interval(), 0);
  EXPECT_NEAR(LinearStability(adams_bashforth()).real_interval(), 1, 1e-12);
  const LinearStability midpoint(leapfrog());
  EXPECT_EQ(midpoint.real_interval(), 0);
  EXPECT_NEAR(midpoint.imaginary_interval(), 1, 1e-9);
}

TEST(LinearStability, EulersRegionIsADisc) {
  const std::vector<Curve> boundary = LinearStability(Method("maset1")).boundary();
  ASSERT_EQ(boundary.size(), 1U);
  EXPECT_GT(boundary[0].size(), 100U);
  EXPECT_EQ(boundary[0].front(), boundary[0].back());
  for (const auto& point : boundary[0]) EXPECT_NEAR(std::hypot(point[0] + 1, point[1]), 1, 1e-4);
}

TEST(LinearStability, TheDominantRootApproximatesTheExponential) {
  for (const Method& method : stable_methods()) {
    const LinearStability stability(method);
    const Analysis analysis = analyze(method);
    for (const Complex z : {Complex(-0.05, 0), Complex(0.03, 0.04), Complex(0.01, -0.002)}) {
      // In a weakly stable method the parasitic root near −1 may be the larger.
      const bool second =
          analysis.zero_stability == ZeroStability::weak && stability.dominant_root(z).real() < 0;
      EXPECT_LE(std::abs(stability.roots(z).at(second ? 1 : 0) - std::exp(z)),
                std::pow(std::abs(z), analysis.discrete.order + 1) + 1e-13)
          << method.name();
    }
  }
  EXPECT_NEAR(LinearStability(Method("tsglm5-printed")).dominant_root(0).real(), -153.837, 1e-3);
}

TEST(LinearStability, RealRunsAgreeOnBothSidesOfTheBoundary) {
  for (const Method& method : stable_methods()) {
    if (method.is_implicit()) continue;
    SCOPED_TRACE(method.name());
    const LinearStability stability(method);
    EXPECT_FALSE(run_grows(method, -0.995 * stability.real_interval()));
    EXPECT_TRUE(run_grows(method, -1.005 * stability.real_interval()));
    if (const double reach = stability.imaginary_interval(); reach > 0.5) {
      EXPECT_FALSE(run_grows(method, {0, 0.99 * reach}));
      EXPECT_TRUE(run_grows(method, {0, 1.01 * reach}));
    }
    for (const Curve& curve : stability.boundary()) {
      for (std::size_t i = 7; i < curve.size(); i += 31) {
        const Complex z(curve[i][0], curve[i][1]);
        EXPECT_NEAR(std::abs(stability.dominant_root(z)), 1, 5e-3) << z;
        for (const Complex near : {z - 0.005, z + 0.005}) {
          const double rate = std::log(std::abs(stability.dominant_root(near)));
          EXPECT_EQ(stability.is_stable(near), rate < 0) << near;
          EXPECT_NEAR(measured_rate(method, near, 0, 1, 4000), rate, 2e-3 + std::abs(rate) / 2)
              << near;
        }
      }
    }
  }
}

Method theta_method(const std::string& theta) {
  return method_from({theta}, {{{"alpha"}}, {{"alpha"}}});
}

TEST(LinearStability, TheThetaMethodIsAStableFromOneHalf) {
  std::mt19937 random(2);
  std::vector<int> millionths{499'999, 500'000, 1'000'000};
  for (int i = 0; i < 4; ++i) millionths.push_back(1 + static_cast<int>(random() % 999'999));
  for (const int count : millionths) {
    const double theta = count / 1e6;
    const LinearStability stability(theta_method(std::to_string(count) + "/1000000"));
    EXPECT_EQ(stability.is_a_stable(), theta >= 0.5) << theta;
    EXPECT_NEAR(stability.spectral_radius_at_infinity(), (1 - theta) / theta, 1e-9 / theta);
    EXPECT_NEAR(1 / stability.real_interval(), std::max(0.5 - theta, 0.0), 1e-12) << theta;
    EXPECT_EQ(std::isfinite(stability.boundary_cut()), theta >= 0.5) << theta;
  }
  EXPECT_FALSE(LinearStability(Method()).is_a_stable());
  EXPECT_EQ(LinearStability(Method()).spectral_radius_at_infinity(), HUGE_VAL);
}

TEST(LinearStability, APoleOnTheLeftIsNotAStable) {
  // R(z) = 1/(1 + z) is at most 1 on the whole imaginary axis.
  const LinearStability stability(method_from({"1"}, {{{"-1*alpha"}}, {{"-1*alpha"}}}));
  EXPECT_EQ(stability.imaginary_interval(), HUGE_VAL);
  EXPECT_FALSE(stability.is_a_stable());
}

TEST(LinearStability, AnUnboundedRegionIsAFrameWithAHole) {
  const LinearStability stability(theta_method("1"));
  const std::vector<Curve> boundary = stability.boundary();
  ASSERT_EQ(boundary.size(), 2U);
  for (const auto& [x, y] : boundary[0])
    EXPECT_NEAR(std::max(std::abs(x), std::abs(y)) / stability.boundary_cut(), 1, 1e-2);
  for (const auto& [x, y] : boundary[1]) EXPECT_NEAR(std::hypot(x - 1, y), 1, 1e-3);
}

TEST(LinearStability, TheImplicitMethodsAreAStableAndRealRunsAgree) {
  int checked = 0;
  for (const Method& method : stable_methods()) {
    if (!method.is_implicit()) continue;
    SCOPED_TRACE(method.name());
    const LinearStability stability(method);
    EXPECT_TRUE(stability.is_a_stable());
    EXPECT_NEAR(std::abs(stability.dominant_root(-1e9)), stability.spectral_radius_at_infinity(),
                1e-4);
    const Complex z(-0.05, 4);
    EXPECT_NEAR(measured_rate(method, z, 0, 1, 200), std::log(std::abs(stability.dominant_root(z))),
                0.02);
    // The last two read inside the step.
    for (const double ratio : {2.5, 0.7, 0.1}) {
      const double a = -40 * ratio;
      EXPECT_NEAR(measured_rate(method, a, -0.95 * a, 1 / ratio, 200),
                  DelayStability(method, ratio).growth_rate(a, -0.95 * a), 0.02 * ratio)
          << ratio;
    }
    ++checked;
  }
  EXPECT_GE(checked, 7);
}

TEST(DelayStability, RealRunsAgreeOnBothSidesOfTheBoundary) {
  int sides_checked = 0;
  for (const Method& method :
       {Method("tsglm4"), Method("tsglm5"), Method("maset4-reuse"), Method()}) {
    for (const double ratio : {0.4, 1.0, 3.7}) {
      SCOPED_TRACE(method.name() + " at " + std::to_string(ratio));
      const DelayStability stability(method, ratio);
      for (const Curve& curve : stability.boundary()) {
        for (std::size_t i = 5; i + 1 < curve.size(); i += 29) {
          const double da = curve[i + 1][0] - curve[i - 1][0];
          const double db = curve[i + 1][1] - curve[i - 1][1];
          const double offset = 0.01 * ratio / std::hypot(da, db);
          int growing = 0;
          for (const double side : {-offset, offset}) {
            const double a = curve[i][0] + side * db;
            const double b = curve[i][1] - side * da;
            const double rate = measured_rate(method, a, b, 1 / ratio, 2000);
            EXPECT_NEAR(rate, stability.growth_rate(a, b), 1e-3 * ratio + std::abs(rate) / 3);
            EXPECT_EQ(stability.is_stable(a, b), rate < 0) << a << ", " << b;
            growing += rate > 0 ? 1 : 0;
          }
          sides_checked += growing == 1 ? 1 : 0;
        }
      }
    }
  }
  EXPECT_GT(sides_checked, 50);
}

TEST(DelayStability, ApproachesTheEquationsOwnRegion) {
  const DelayStability fine(Method("maset5"), 200.5);
  const Curve boundary = DelayStability::equation_boundary(8);
  ASSERT_GT(boundary.size(), 20U);
  for (std::size_t i = 4; i < boundary.size(); i += 6) {
    EXPECT_TRUE(fine.is_stable(boundary[i][0], boundary[i][1] + 1e-4));
    EXPECT_FALSE(fine.is_stable(boundary[i][0], boundary[i][1] - 1e-4));
  }
  EXPECT_NEAR(fine.growth_rate(0, -std::numbers::pi / 2), 0, 1e-8);
  EXPECT_NEAR(fine.growth_rate(0, std::numbers::e), 1, 1e-8);
}

TEST(DelayStability, KeepsTheCornersOfARegion) {
  // With τ = h, Euler's method is stable in the triangle (−3, −1), (1, −1), (−1, 1).
  const std::vector<Curve> boundary = DelayStability(Method("maset1"), 1).boundary();
  ASSERT_EQ(boundary.size(), 1U);
  for (const Complex corner : {Complex(-3, -1), Complex(1, -1), Complex(-1, 1)}) {
    double nearest = 1;
    for (const auto& p : boundary[0])
      nearest = std::min(nearest, std::abs(Complex(p[0], p[1]) - corner));
    EXPECT_LT(nearest, 5e-3) << corner;
  }
}

TEST(DelayStability, NoLineRunsAcrossARegionOrCutsOffASpike) {
  // This region has spikes and gaps that are narrower than a cell of the grid.
  const DelayStability stability(Method("tsglm8-opt"), 11);
  const std::vector<Curve> boundary = stability.boundary();
  ASSERT_FALSE(boundary.empty());
  constexpr double beside = 0.15;
  for (const Curve& curve : boundary) {
    for (std::size_t i = 1; i < curve.size(); ++i) {
      const Complex from(curve[i - 1][0], curve[i - 1][1]);
      const Complex chord = Complex(curve[i][0], curve[i][1]) - from;
      if (std::abs(chord) < 4 * beside) continue;
      const Complex outside = from + chord * Complex(0.5, -beside / std::abs(chord));
      EXPECT_FALSE(stability.is_stable(outside.real(), outside.imag())) << from << chord;
    }
  }
}

TEST(DelayStability, RefusesABadRatio) {
  for (const double ratio : {0.0, -1.0, 1e9, std::nan("")}) {
    EXPECT_THROW(DelayStability(Method(), ratio), std::invalid_argument);
  }
}

}  // namespace
}  // namespace rfde::testing
