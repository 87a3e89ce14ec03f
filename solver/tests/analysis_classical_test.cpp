// Rooted trees, and the classical order against convergence on an ordinary differential equation.
#include <rfde/analysis.hpp>
#include <rfde/dynamic_problem.hpp>
#include <rfde/quad.hpp>

#include "../src/analysis/trees.hpp"
#include "analysis_methods.hpp"

#include <gtest/gtest.h>

#include <map>

namespace rfde::testing {
namespace {

/// Two steps and a stage of Euler's, whose error cancels that of the same stage a step before.
Method cancelling_across_steps() {
  return method_from({"0", "1/2"}, {{},
                                    {{"alpha"}},
                                    {{"alpha + 1/2*alpha^2 - 5/6*alpha^3", "5/6*alpha^3"},
                                     "1",
                                     {"-1/2*alpha^2 + 5/6*alpha^3", "-5/6*alpha^3"}}});
}

/// The slope of the error at the end, on a forced nonlinear system with the solution
/// (exp(sin t), cos t).
double measured_classical_order(const Method& method) {
  DynamicProblem<Quad> problem;
  problem.dimension = 2;
  problem.t_end = 1;
  problem.smooth_start = true;
  problem.history = [](const Quad& t, VectorView<Quad> x) { x << exp(sin(t)), cos(t); };
  problem.f = [](const Quad& t, const Past<Quad>& x, VectorView<Quad> dx) {
    dx << x.now(0) * x.now(1), x.now(1) * x.now(1) - cos(t) * cos(t) - log(x.now(0));
  };
  const auto error = [&](std::size_t steps) {
    const auto end = solve(problem, Options<Quad>{.method = method, .steps = steps})(Quad(1));
    return static_cast<double>(abs(end[0] - exp(sin(Quad(1)))) + abs(end[1] - cos(Quad(1))));
  };
  return std::log2(error(1000) / error(2000));
}

TEST(RootedTrees, AreAllThereWithTheirDensitiesAndSymmetries) {
  detail::StageSeries series(detail::tableau_of(Method("maset1")));
  const std::vector<std::size_t> counts{1, 1, 2, 4, 9, 20, 48, 115, 286, 719};
  std::int64_t factorial = 1;
  for (int order = 1; order <= std::ssize(counts); ++order) {
    const std::vector<int> trees = series.trees_of_order(order);
    EXPECT_EQ(trees.size(), counts[order - 1]);
    // There are n!/(σγ) monotone labellings of a tree, and (n − 1)! of all trees together.
    std::int64_t labellings = 0;
    for (const int index : trees) {
      labellings += factorial * order / (series.tree(index).symmetry * series.tree(index).density);
    }
    EXPECT_EQ(labellings, factorial);
    factorial *= order;
  }
}

TEST(RootedTrees, TakeAFullMatrix) {
  // Radau IIA with two stages, of order 3.
  detail::Tableau radau;
  radau.c = {detail::parse_rational("1/3"), 1};
  for (int row = 0; row < 3; ++row) {
    radau.rows.emplace_back().current = {detail::parse_polynomial("3/2*alpha - 3/4*alpha^2"),
                                         detail::parse_polynomial("-1/2*alpha + 3/4*alpha^2")};
  }
  detail::StageSeries series(radau);
  for (int order = 1; order <= 4; ++order) {
    for (const int index : series.trees_of_order(order)) {
      const double weight = series.coefficient(series.solution(), index).size();
      const double residual = weight * static_cast<double>(series.tree(index).density) - 1;
      EXPECT_EQ(std::abs(residual) < 1e-14, order <= 3) << series.name(index);
    }
  }
}

TEST(ClassicalOrder, IsWhatAnOrdinaryEquationShows) {
  std::vector<Method> methods{cancelling_across_steps(), adams_bashforth(), leapfrog()};
  for (const char* name :
       {"tsglm4", "tsglm5", "tsglm5-conjugate", "maset3", "maset4", "maset5", "rk4", "dopri5"}) {
    methods.emplace_back(name);
  }
  for (const Method& method : methods) {
    const Analysis analysis = analyze(method);
    EXPECT_TRUE(analysis.classical.sharp) << method.name();
    EXPECT_EQ(analysis.classical_digits, 0) << method.name();
    EXPECT_NEAR(measured_classical_order(method), analysis.classical.order, 0.1) << method.name();
  }
}

TEST(ClassicalOrder, FollowsTheErrorsOfThePreviousStages) {
  const Analysis analysis = analyze(cancelling_across_steps());
  EXPECT_EQ(analysis.classical.order, 3);
  EXPECT_EQ(analysis.convergence_order, 2);
}

TEST(ClassicalOrder, IsNeverBelowTheOrderWithDelays) {
  const std::map<std::string, std::pair<int, int>> higher{
      {"rk4", {4, 3}},         {"dopri5", {5, 4}},      {"sdirk4", {4, 3}},
      {"gauss-3", {6, 3}},     {"radau-iia-3", {5, 3}}, {"radau-iia-5", {9, 5}},
      {"radau-iia-7", {10, 7}}};
  for (const std::string& name : method_names()) {
    const Analysis analysis = analyze(Method(name));
    const std::pair expected = higher.contains(name)
                                   ? higher.at(name)
                                   : std::pair(analysis.discrete.order, analysis.uniform.order);
    EXPECT_EQ(std::pair(analysis.classical.order, analysis.classical_dense_order), expected)
        << name;
  }
}

TEST(ClassicalOrder, CountsTimeWhereAnAbscissaIsNotTheSumOfItsRow) {
  // Heun's weights have order 2 on autonomous equations, whatever the abscissa.
  const Method shifted =
      method_from({"0", "1/2"}, {{}, {{"2*alpha"}}, {{"1/2*alpha", "1/2*alpha"}}});
  const Analysis analysis = analyze(shifted);
  EXPECT_EQ(analysis.classical.order, 1);
  EXPECT_EQ(analysis.classical.first_failure.statement, "Phi([t]) = 1/2");
  EXPECT_NEAR(measured_classical_order(shifted), 1, 0.1);
}

}  // namespace
}  // namespace rfde::testing
