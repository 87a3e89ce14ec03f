// The Jacobian of a model, against differences of its f.
#include "random_expression.hpp"
#include "solving.hpp"

#include <set>

namespace rfde::detail {
namespace {

/// With the history as the past at all times.
JacobianEntries entries_at(DynamicProblem<double> problem, double t) {
  JacobianEntries entries;
  problem.f = [&](double time, const Past<double>& x, VectorView<double>) {
    Jacobian jacobian(entries, problem.dimension);
    problem.jacobian(time, x, jacobian);
  };
  evaluate_on_history(problem, t);
  return entries;
}

/// Moves the whole past by a wave of that frequency.
void expect_derivative(const DynamicProblem<double>& problem, double t, double tolerance,
                       double frequency = 0.4) {
  const auto direction = [&](Index component, double time) {
    return std::cos(frequency * time + static_cast<double>(component));
  };
  const auto moved = [&](double amount) {
    DynamicProblem<double> other = problem;
    other.history = [&](double time, VectorView<double> x) {
      problem.history(time, x);
      for (Index k = 0; k < x.size(); ++k) x[k] += amount * direction(k, time);
    };
    return evaluate_on_history(other, t);
  };
  constexpr double step = 1e-6;
  const std::vector<double> above = moved(step);
  const std::vector<double> below = moved(-step);
  std::vector<double> sum(above.size());
  std::vector<double> size(above.size(), 1);
  for (const JacobianEntry& entry : entries_at(problem, t)) {
    sum[entry.row] += entry.value * direction(entry.column, t - entry.delay);
    size[entry.row] += std::abs(entry.value);
  }
  for (std::size_t row = 0; row < sum.size(); ++row)
    EXPECT_NEAR(sum[row], (above[row] - below[row]) / (2 * step), tolerance * size[row]) << row;
}

DynamicProblem<double> three_equations(const std::string& x, const std::string& y = "0",
                                       const std::string& z = "0") {
  return problem_of({{"x", x, "sin(t)"}, {"y", y, "cos(2*t)/2"}, {"z", z, "1 + t/5"}}, 2);
}

TEST(ModelJacobian, AgreesWithDifferencesOnRandomModels) {
  std::mt19937 random(12);
  for (int trial = 0; trial < 60; ++trial) {
    std::vector<std::string> made;
    const std::string x = random_term(random, 3, made);
    const std::string y = random_term(random, 3, made);
    const std::string z = random_term(random, 2, made);
    SCOPED_TRACE(testing::Message() << x << "; " << y << "; " << z);
    expect_derivative(three_equations(x, y, z), uniform(random, 0.5, 2), 1e-6);
  }
}

TEST(ModelJacobian, CountsAWindowAsAFewDelays) {
  for (const char* window :
       {"integral(s, t - 2, t, exp(s - t)*x(s)^2*y)", "integral(s, t, t - 2, x(s)*y(s - 1))",
        "integral(s, 0, 20, 100*exp(-((s - 14)/0.01)^2)*x(t - s))",
        "integral(s, 0, 1, x(t - s)/sqrt(s))", "integral(s, t - 1 - y^2, t - x^2/9, z(s))",
        "integral(s, 0, 1, if(s < 0.4, z, x(t - s - y^2)))",
        "integral(s, t - 1, t, y(s)*integral(u, s - 1, s, x(u)))", "maximum(s, t - 3, t, y(s)*z)",
        "maximum(s, t - 1, t - x^2/2, z(s))", "integral(s, -inf, t, exp(4*(s - t))*x(s)^2)",
        "if(x > 5, integral(s, t - 1, t, x(s)), y)"}) {
    SCOPED_TRACE(window);
    const DynamicProblem<double> problem = three_equations(window, std::string("x*") + window);
    // A constant shift checks the weights. A wave checks the delays, of which there are few.
    expect_derivative(problem, 1.3, 1e-4, 0);
    expect_derivative(problem, 1.3, 1e-2);
    std::set<double> delays;
    for (const JacobianEntry& entry : entries_at(problem, 1.3)) delays.insert(entry.delay);
    EXPECT_LE(delays.size(), 13);
  }
}

TEST(ModelJacobian, HasTheSameEntriesInEitherBranchAndExactDelays) {
  const DynamicProblem<double> problem = three_equations("if(t < 1, 2*y(t - 0.1), 3*z) + sign(x)");
  for (const double t : {0.7, 1.7}) {
    const JacobianEntries entries = entries_at(problem, t);
    ASSERT_EQ(entries.size(), 2);
    EXPECT_THAT(entries[0], testing::FieldsAre(0, 1, 0.1, t < 1 ? 2 : 0, false));
    EXPECT_THAT(entries[1], testing::FieldsAre(0, 2, 0, t < 1 ? 0 : 3, false));
  }
}

TEST(ModelJacobian, IsAsSparseAsALargeModel) {
  constexpr int cells = 500;
  std::vector<Component> ring;
  for (int i = 0; i < cells; ++i) {
    const std::string own = "x" + std::to_string(i);
    const std::string next = "x" + std::to_string((i + 1) % cells);
    const std::string form = replaced(replaced("N - X*Y(t - 1)", "X", own), "Y", own);
    ring.push_back({own, replaced(form, "N", next), "cos(t)"});
  }
  const DynamicProblem<double> problem = problem_of(ring, 1);
  EXPECT_EQ(entries_at(problem, 0.5).size(), 3 * cells);
  expect_derivative(problem, 0.5, 1e-8);
}

TEST(ModelJacobian, TakesTheSlopeOfTheStoredSolution) {
  // x = sin(t), so the derivative of x(t - 1 - y) with respect to y = 0 is -cos(t - 1).
  DynamicProblem<double> problem =
      problem_of({{"x", "cos(t)", "sin(t)"}, {"y", "0"}, {"z", "x(t - 1 - y)"}}, 3);
  int checked = 0;
  problem.f = [&, f = problem.f](double t, const Past<double>& x, VectorView<double> dx) {
    JacobianEntries entries;
    Jacobian jacobian(entries, problem.dimension);
    problem.jacobian(t, x, jacobian);
    for (const JacobianEntry& entry : entries) {
      if (entry.column != 1 || t < 2) continue;
      EXPECT_NEAR(entry.value, -std::cos(t - 1), 1e-6);
      ++checked;
    }
    f(t, x, dx);
  };
  EXPECT_TRUE(solve(problem, within(1e-9)).ok());
  EXPECT_GT(checked, 0);
}

}  // namespace
}  // namespace rfde::detail
