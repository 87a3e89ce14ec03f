// The forms that f and the history may take in C++, and their misuse.
#include <rfde/rfde.hpp>

#include "equations.hpp"
#include "expect.hpp"

#include <array>
#include <vector>

namespace rfde::test {
namespace {

/// x(2.5), if x' = -x(t - 1) and the history is 1.
constexpr double negative_feedback = -19.0 / 48;

Eigen::VectorXd ones(double /*t*/) { return Eigen::VectorXd::Ones(3); }

DynamicProblem<double> filled_by(
    const std::function<void(double, const X&, VectorView<double>)>& f) {
  DynamicProblem<double> problem;
  problem.t_end = 2.5;
  problem.dimension = 3;
  problem.history = [](double, VectorView<double> x) { x.setOnes(); };
  problem.f = f;
  return problem;
}

// x' = -∫x over [t - 1, t] is 1 - sin t up to t = 1.
TEST(Forms, AnExpressionMayReferToAWindow) {
  const auto f = [](double t, const auto& x) {
    return -x.integral(t - 1, t) + x.maximum(t - 1, t) - x.maximum(t - 2, t);
  };
  const auto solution = solve(Problem(f, ones, 0, 1), {.rtol = 1e-9});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_LT((solution(1).array() - (1 - std::sin(1))).abs().maxCoeff(), 1e-8);
}

TEST(Forms, DxArrivesAsZeros) {
  const auto f = [](double t, const auto& x, auto& dx) { dx -= x(t - 1); };
  for (const Options<>& options : {within(1e-9), fixed("maset4", 50)}) {
    EXPECT_NEAR(solve(Problem(f, constant(1), 0, 2.5), options)(2.5), negative_feedback, 1e-4);
    const auto erased =
        filled_by([&](double t, const X& x, VectorView<double> dx) { f(t, x, dx); });
    EXPECT_NEAR(solve(erased, options)(2.5)[2], negative_feedback, 1e-4);
  }
}

struct Counting {
  std::size_t calls = 0;
  void operator()(double t, const auto& x, auto& dx) {
    ++calls;
    dx = x(t - 1);
    dx = dx - 2 * x(t - 1);
  }
};

TEST(Forms, AScalarDxAndAFunctorThatChangesItself) {
  const Problem problem(
      Counting(), [value = 0.0](double) mutable { return value = 1; }, 0, 2.5);
  const auto solution = solve(problem);
  EXPECT_NEAR(solution(2.5), negative_feedback, 1e-9);
  EXPECT_EQ(problem.f.calls, solution.counters().evaluations);
}

TEST(Forms, StandardVectorsAreStates) {
  const auto by_array = [](double t, const auto& x) {
    const std::array<double, 2> past = x(t - 1);
    return std::array{-past[1], -past[0]};
  };
  const std::array<double, 2> pair = solve(Problem(
      by_array,
      [](double) {
        return std::array{1.0, 1.0};
      },
      0, 2.5))(2.5);
  EXPECT_NEAR(pair[1], negative_feedback, 1e-9);

  const auto by_vector = [](double t, const auto& x, std::vector<double>& dx) {
    for (std::size_t i = 0; i < dx.size(); ++i) dx[i] -= x(t - 1, i);
  };
  const std::vector<double> five = solve(Problem(
      by_vector, [](double) { return std::vector(5, 1.0); }, 0, 2.5))(2.5);
  EXPECT_THAT(five,
              testing::Pointwise(testing::DoubleNear(1e-9), std::vector(5, negative_feedback)));
}

TEST(Misuse, AComponentOutOfRange) {
  for (const Index i : {-1, 3}) {
    const std::string words = "f read component " + std::to_string(i);
    EXPECT_REFUSED(solve(filled_by([=](double t, const X& x, auto dx) { dx[0] = x(t - 1, i); })),
                   words);
    EXPECT_REFUSED(solve(filled_by([=](double, const X& x, auto dx) { dx[0] = x.now(i); })), words);
  }
}

TEST(Misuse, ADxOfTheWrongSize) {
  const auto refuses = [](const std::function<void(VectorView<double>)>& fill, int size) {
    EXPECT_REFUSED(solve(filled_by([&](double, const X&, VectorView<double> dx) { fill(dx); })),
                   std::to_string(size) + (size == 1 ? " component" : " components") +
                       ", but the dimension is 3");
  };
  refuses([](auto dx) { dx = Eigen::Vector2d(1, 2); }, 2);
  refuses([](auto dx) { dx += Eigen::VectorXd::Ones(40); }, 40);
  refuses([](auto dx) { dx -= std::vector(4, 1.0); }, 4);
  refuses([](auto dx) { dx = {1, 2}; }, 2);
  refuses([](auto dx) { dx = 1; }, 1);
  refuses([](auto dx) { dx << 1, 2; }, 2);
  refuses([](auto dx) { dx << 1, Eigen::Vector3d::Ones(); }, 4);
  refuses([](auto dx) { dx.resize(5); }, 5);
}

}  // namespace
}  // namespace rfde::test
