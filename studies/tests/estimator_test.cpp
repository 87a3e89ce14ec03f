// The estimator, on errors whose order is known by construction.
#include <rfde/detail/estimator.hpp>
#include <rfde/detail/reach.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

namespace rfde::detail {
namespace {

std::vector<ErrorPoint> points_of(const std::vector<double>& steps,
                                  const std::function<double(double)>& error) {
  std::vector<ErrorPoint> points;
  points.reserve(steps.size());
  for (const double count : steps) points.push_back({1 / count, error(1 / count), 1e-15});
  return points;
}

std::vector<double> doublings(int count) {
  std::vector<double> steps{10};
  while (std::ssize(steps) < count) steps.push_back(2 * steps.back());
  return steps;
}

TEST(Estimator, TakesAnyRatiosInAnyOrder) {
  const Fit fit = estimate_order(
      points_of({170, 30, 31, 1000, 30}, [](double h) { return 7 * std::pow(h, 2.5); }));
  EXPECT_EQ(fit.verdict, Verdict::converges);
  EXPECT_NEAR(fit.slope, 2.5, 1e-9);
  EXPECT_EQ(fit.points_used, (std::vector<std::size_t>{1, 2, 0, 3}));
  EXPECT_TRUE(std::isnan(fit.pairwise_slopes[1]));
  EXPECT_NEAR(fit.pairwise_slopes[0], 2.5, 1e-9);
}

TEST(Estimator, FindsTheAsymptoticRangeAndCoversItsError) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 300; ++trial) {
    const int order = 1 + trial % 3;
    const double next = 200 * unit(random);
    auto points = points_of(doublings(9), [&](double h) {
      return std::pow(h, order) * (1 + next * h) + 1e-16 * unit(random);
    });
    std::shuffle(points.begin(), points.end(), random);
    const Fit fit = estimate_order(points);
    ASSERT_EQ(fit.verdict, Verdict::converges);
    EXPECT_NEAR(fit.slope, order, 0.2);
    EXPECT_LE(std::abs(fit.slope - order), 1.2 * fit.uncertainty + 1e-4);
  }
}

TEST(Estimator, LeavesOutRoundingEvenIfTheProblemAmplifiesIt) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0.4, 1);
  for (const double noise : {1e-16, 1e-14, 3e-13}) {
    for (int trial = 0; trial < 50; ++trial) {
      const Fit fit = estimate_order(points_of(
          doublings(11), [&](double h) { return std::pow(h, 5) + noise * unit(random); }));
      ASSERT_EQ(fit.verdict, Verdict::converges) << noise;
      EXPECT_NEAR(fit.slope, 5, 0.1) << noise;
      EXPECT_TRUE(fit.met_rounding);
    }
  }
}

TEST(Estimator, FitsTheTrendOfScatteredErrors) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit(0.3, 1);
  for (int trial = 0; trial < 100; ++trial) {
    const Fit fit =
        estimate_order(points_of(doublings(12), [&](double h) { return h * h * unit(random); }));
    if (fit.verdict == Verdict::converges) {
      EXPECT_NEAR(fit.slope, 2, 0.5 + fit.uncertainty);
    }
  }
}

TEST(Estimator, ReportsGrowthAsDivergenceWithItsSign) {
  const Fit fit = estimate_order(points_of(doublings(4), [](double h) { return 1e-7 / (h * h); }));
  EXPECT_EQ(fit.verdict, Verdict::diverges);
  EXPECT_NEAR(fit.slope, -2, 1e-9);
  EXPECT_EQ(estimate_order({{0.1, 1e100, 0, true}, {0.05, missing, 0, true}}).verdict,
            Verdict::diverges);
}

TEST(Estimator, NeedsEvidence) {
  const auto square = [](double h) { return h * h; };
  EXPECT_EQ(estimate_order({}).verdict, Verdict::inconclusive);
  EXPECT_EQ(estimate_order(points_of({10, 20}, square)).verdict, Verdict::inconclusive);
  EXPECT_EQ(estimate_order(points_of({10, 10, 10}, square)).verdict, Verdict::inconclusive);
  EXPECT_EQ(estimate_order(points_of(doublings(6), [](double) { return 1e-3; })).verdict,
            Verdict::inconclusive);
  EXPECT_EQ(estimate_order({{0.4, 1}, {0.2, 0.5}, {0.1, 0.01}}).verdict, Verdict::inconclusive);
  EXPECT_EQ(estimate_order(points_of(doublings(3), [](double) { return 0; })).verdict,
            Verdict::exact);
}

TEST(Estimator, LooksPastUnstableCoarseSteps) {
  auto points = points_of(doublings(7), [](double h) { return h * h; });
  points[0] = {points[0].h, 1e9, 0, true};
  points[1] = {points[1].h, missing, 0, true};
  EXPECT_NEAR(estimate_order(points).slope, 2, 1e-9);
  EXPECT_EQ(estimate_order(points).points_used.front(), 2U);
}

TEST(CostToReach, NeedsThreeRunsInARow) {
  const std::vector<double> costs{10, 20, 40, 160, 320, 640};
  EXPECT_NEAR(cost_to_reach(1e-6, {1e-3, 1e-7, 1e-5, 1e-7, 1e-8, 1e-9}, costs), 80, 1e-9);
  EXPECT_TRUE(std::isnan(cost_to_reach(1e-6, {1e-3, 1e-7, 1e-7, missing, 1e-8, 1e-5}, costs)));
}

TEST(CostToReach, IsNotSpoiltByFailuresAfterTheLastResult) {
  const std::vector<double> errors{1e-5, 1e-7, 1e-8, missing};
  EXPECT_NEAR(cost_to_reach(1e-6, errors, {10, 40, 80, 160}), 20, 1e-9);
  EXPECT_EQ(how_reached(1e-6, errors), Reach::interpolated);
  EXPECT_EQ(how_reached(1e-4, errors), Reach::at_most);
  EXPECT_EQ(how_reached(1e-9, errors), Reach::never);
  EXPECT_EQ(how_reached(1e-6, {1e-5, 1e-7, 1e-5}), Reach::not_held);
}

}  // namespace
}  // namespace rfde::detail
