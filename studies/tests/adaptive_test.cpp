// Adaptive solving of the reference problems with the default method and options.
#include <rfde/detail/problem_source.hpp>

#include "support.hpp"

#include <cmath>
#include <map>

namespace rfde::detail {
namespace {

/// The fewest evaluations that any of RETARD, dde, DDE_SOLVER, deSolve and RADAR5 needed for the
/// errors 1e-6 and 1e-10. See docs/adaptive.md.
const std::map<std::string, std::array<double, 2>> to_beat{
    {"sine", {329, 865}},       {"mackey-glass", {1928, 10189}}, {"vanishing-delay", {108, 146}},
    {"log-state", {228, 1368}}, {"stiff-sine", {2172, 3771}},    {"ring", {391, 1071}}};

constexpr double mackey_glass_end = 1.01044311170014235;

struct Measured {
  double evaluations = 0;
  double error = 0;
  double excess = 0;  ///< The largest error over atol + rtol |x|.
};

/// Over 1000 equally spaced times, or at the end if there is no closed form.
class Trial {
 public:
  explicit Trial(const std::string& name) : instance_(load_problem(name).instantiate<double>()) {
    DynamicProblem<double>& problem = instance_.problem;
    problem.breaks.clear();
    for (int i = instance_.exact ? 0 : 999; i < 1000; ++i) {
      times_.push_back(std::lerp(problem.t0, problem.t_end, i / 999.0));
      std::vector<double>& x = values_.emplace_back(problem.dimension, mackey_glass_end);
      if (instance_.exact)
        instance_.exact(times_.back(), VectorView<double>(x.data(), problem.dimension));
    }
  }

  [[nodiscard]] Measured at(double tolerance) const {
    const auto solution =
        solve(instance_.problem, {.rtol = tolerance, .atol = tolerance, .output_times = times_});
    EXPECT_TRUE(solution.ok()) << tolerance << ": " << solution.message();
    Measured result{static_cast<double>(solution.counters().evaluations)};
    const auto outputs = solution.outputs();
    EXPECT_EQ(static_cast<std::size_t>(outputs.rows()), times_.size()) << tolerance;
    // std::max passes over a NaN.
    EXPECT_TRUE(outputs.allFinite()) << tolerance;
    const double* computed = outputs.data();
    for (Index i = 0; i < outputs.rows(); ++i) {
      for (const double exact : values_[i]) {
        const double error = std::abs(*computed++ - exact);
        result.error = std::max(result.error, error);
        result.excess = std::max(result.excess, error / (tolerance * (1 + std::abs(exact))));
      }
    }
    return result;
  }

 private:
  Instance<double> instance_;
  std::vector<double> times_;
  std::vector<std::vector<double>> values_;
};

/// At the first tolerance that meets the error together with the next two, interpolated log-log.
double evaluations_for(const std::vector<Measured>& runs, double error) {
  for (std::size_t i = 0; i + 2 < runs.size(); ++i) {
    if (std::max({runs[i].error, runs[i + 1].error, runs[i + 2].error}) > error) continue;
    if (i == 0) return runs[0].evaluations;
    const double share =
        std::log(runs[i - 1].error / error) / std::log(runs[i - 1].error / runs[i].error);
    return runs[i - 1].evaluations * std::pow(runs[i].evaluations / runs[i - 1].evaluations, share);
  }
  return INFINITY;
}

TEST(Adaptive, NeedsFewerEvaluationsThanTheEstablishedCodes) {
  double loose = 1;
  double tight = 1;
  for (const auto& [name, best] : to_beat) {
    const Trial trial(name);
    std::vector<Measured> runs;
    for (int quarter = 12; quarter <= 52; ++quarter)
      runs.push_back(trial.at(std::pow(10, -quarter / 4.0)));
    EXPECT_LT(evaluations_for(runs, 1e-10), best[1]) << name;
    loose *= std::pow(evaluations_for(runs, 1e-6) / best[0], 1.0 / 6);
    tight *= std::pow(evaluations_for(runs, 1e-10) / best[1], 1.0 / 6);
  }
  EXPECT_LE(loose, 0.85);
  EXPECT_LE(tight, 0.55);
}

std::vector<std::string> solvable_problems() {
  std::vector<std::string> names = problem_names();
  std::erase(names, "terminating");
  std::erase(names, "robertson");  // It has no closed form.
  return names;
}

class TrueError : public testing::TestWithParam<std::string> {};

TEST_P(TrueError, FollowsTheTolerance) {
  const Trial trial(GetParam());
  for (int quarter = 12; quarter <= 44; ++quarter) {
    const double tolerance = std::pow(10, -quarter / 4.0);
    EXPECT_LE(trial.at(tolerance).excess, to_beat.contains(GetParam()) ? 10 : 100) << tolerance;
  }
}

INSTANTIATE_TEST_SUITE_P(Adaptive, TrueError, testing::ValuesIn(solvable_problems()),
                         [](const auto& test) { return case_name(test.param); });

TEST(Adaptive, StopsWhereTheSolutionEnds) {
  const auto problem = load_problem("terminating").instantiate<double>().problem;
  for (int digits = 3; digits <= 12; ++digits) {
    const double tolerance = std::pow(10, -digits);
    const auto solution = solve(problem, {.rtol = tolerance, .atol = tolerance});
    EXPECT_EQ(solution.status(), Status::terminated) << solution.message();
    EXPECT_NEAR(solution.t_end(), 125.0 / 121, tolerance);
    EXPECT_NEAR(solution(1.02)[0], 0.11, 10 * tolerance);
  }
}

TEST(Adaptive, WorksInQuad) {
  const auto problem = load_problem("mackey-glass").instantiate<Quad>().problem;
  const auto solution = solve(problem, {.rtol = 1e-18, .atol = 1e-18});
  EXPECT_LT(static_cast<double>(abs(solution(500)[0] - Quad(101044311170014235) / 1e17)), 2e-17);
}

}  // namespace
}  // namespace rfde::detail
