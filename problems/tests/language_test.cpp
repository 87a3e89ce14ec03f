// Terms, functions, indices and the other ways to write a model briefly.
#include <rfde/detail/export.hpp>
#include <rfde/files.hpp>

#include "solving.hpp"

namespace rfde::detail {
namespace {

/// `members` are written with ` for ".
ProblemSource source_of(std::string members, const std::string& interval = "[0, 4]") {
  std::replace(members.begin(), members.end(), '`', '"');
  return parse_model("{" + members + ", \"interval\": " + interval + "}", "m.json");
}

DynamicProblem<double> brief(const std::string& members, const Settings& settings = {}) {
  return source_of(members).instantiate<double>(settings).problem;
}

std::vector<double> history_at(const DynamicProblem<double>& problem, double t) {
  std::vector<double> x(problem.dimension);
  problem.history(t, {x.data(), problem.dimension});
  return x;
}

auto is_near(const std::vector<double>& values, double tolerance = 1e-13) {
  return testing::Pointwise(testing::DoubleNear(tolerance), values);
}

TEST(Definitions, MeanWhatTheirTextWould) {
  const std::string definitions =
      "`define`: {`b`: `a*x(t - 1) + t`, `a`: `hill(x, 2)`, `hill(x, n)`: `x^n/(1 + x^n)`, "
      "`mean`: `integral(s, t - 1, t, x(s))`, `weighted(u)`: `integral(s, 0, 1, if(s < 2, u, "
      "0)*s)`, "
      "`then`: `t - 2`, `wave(t)`: `cos(t)`}, ";
  for (const auto& [short_form, long_form] : std::vector<std::pair<std::string, std::string>>{
           {"b", "x^2/(1 + x^2)*x(t - 1) + t"},
           {"b(t - 2)", "x(t - 2)^2/(1 + x(t - 2)^2)*x(t - 3) + t - 2"},
           {"hill(hill(t, 1), 3)", "(t/(1 + t))^3/(1 + (t/(1 + t))^3)"},
           {"x(then) + wave + wave(2*x)", "x(t - 2) + cos(t) + cos(2*x)"},
           {"mean(t - 1 - x^2)", "integral(s, t - 2 - x^2, t - 1 - x^2, x(s))"},
           {"integral(s, t - 2, t, s*mean(s))",
            "integral(s, t - 2, t, s*integral(u, s - 1, s, x(u)))"},
           {"weighted(integral(s, t - 1, t, s*x(s)))", "integral(s, t - 1, t, s*x(s))/2"}}) {
    SCOPED_TRACE(short_form);
    const std::string rest = "`}, `history`: `sin(t)`";
    const ProblemSource source = source_of(
        std::string(definitions).append("`equations`: {`x`: `").append(short_form).append(rest));
    EXPECT_THAT(source.warnings, testing::IsEmpty());
    const auto own = source.instantiate<double>().problem;
    const auto plain = brief(std::string("`equations`: {`x`: `").append(long_form).append(rest));
    EXPECT_THAT(evaluate_on_history(own, 3.0), is_near(evaluate_on_history(plain, 3.0)));
    EXPECT_EQ(own.delays, plain.delays);
    EXPECT_EQ(own.max_delay, plain.max_delay);
  }
}

TEST(Definitions, MayFormLongChainsAndBeSharedByBranches) {
  const auto chain = brief(
      "`define`: {`c[i = 1..5000]`: `if(i < 5000, c[i + 1], 0) + x`, "
      "`d[i = 1..200]`: `if(i == 1, x, if(x > 0, d[i - 1] + 1, d[i - 1] - 1))`}, "
      "`equations`: {`x`: `c[1] + c[1](t - 1) + d[200]`}, `history`: `t`");
  EXPECT_THAT(evaluate_on_history(chain, 3.0), is_near({5000 * 5 + 202}));
}

TEST(Indices, AgreeWithRandomNetworksWrittenOut) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 6; ++trial) {
    const int n = 2 + trial;
    std::string weights;
    std::string lags;
    std::vector<Component> plain;
    for (int i = 1; i <= n; ++i) {
      plain.push_back({"x" + std::to_string(i), "-x" + std::to_string(i),
                       "cos(t + " + std::to_string(i) + ")"});
      for (int j = 1; j <= n; ++j) {
        const std::string w = random() % 3 == 0 ? "0" : text(uniform(random, -1, 1), 6);
        const std::string lag = text(uniform(random, 0.5, 2), 3);
        weights.append(j == 1 ? "[" : "").append(w).append(j == n ? "], " : ", ");
        lags.append(j == 1 ? "[" : "").append(lag).append(j == n ? "], " : ", ");
        plain.back()
            .equation.append(" + ")
            .append(w)
            .append("*tanh(x")
            .append(std::to_string(j))
            .append("(t - ")
            .append(lag)
            .append("))");
      }
    }
    const auto network =
        brief(std::string("`parameters`: {`n`: 1, `w`: [")
                  .append(weights)
                  .append("], `lag`: [")
                  .append(lags)
                  .append("]}, `equations`: {`x[i = 1..n]`: `-x[i] + sum(j, 1, n, w[i, "
                          "j]*tanh(x[j](t - lag[i, j])))`}, `history`: {`x[i]`: `cos(t + i)`}"),
              {{{"n", std::to_string(n)}}});
    EXPECT_EQ(network.components.back(), "x[" + std::to_string(n) + "]");
    const auto written = problem_of(plain, 4);
    EXPECT_THAT(evaluate_on_history(network, 0.3), is_near(evaluate_on_history(written, 0.3)));
    EXPECT_NEAR(sure_end(network, within(1e-9)), sure_end(written, within(1e-9)), 1e-7);
  }
}

TEST(Indices, MayComeFromSeveralKeys) {
  const auto problem = brief(
      "`parameters`: {`n`: 4, `g[k = 0..n]`: `k^2`}, "
      "`equations`: {`u[n]`: `g[n]`, `y`: `sum(j, 3, 2, 1)`, `u[i = 1..n - 1]`: `u[i + 1]`, "
      "`p[i = -1..0, j = 0..i + 1]`: `10*i + j`}, "
      "`history`: {`u[1]`: 7, `u[i]`: `i`, `p`: 5, `p[0, n - 3]`: 6}, `initial`: {`y`: 2}");
  EXPECT_THAT(problem.components, testing::ElementsAre("u[4]", "y", "u[1]", "u[2]", "u[3]",
                                                       "p[-1,0]", "p[0,0]", "p[0,1]"));
  EXPECT_THAT(history_at(problem, -1), is_near({4, 2, 7, 2, 3, 5, 5, 6}));
  EXPECT_THAT(evaluate_on_history(problem, 1.0), is_near({16, 0, 2, 3, 4, -10, 0, 1}));
}

TEST(Indices, CostInProportionToTheTerms) {
  constexpr int n = 3000;
  auto problem = brief(
      "`parameters`: {`n`: 3000}, `equations`: {`x[i = 1..n]`: `x[i](t - 1 - i/n) + sum(j, 1, n, "
      "x[j])/n`}, "
      "`history`: {`x[i]`: `i*t`}");
  auto* history = problem.history.target<SeparableHistory<double>>();
  ASSERT_NE(history, nullptr);
  int whole_states = 0;
  history->whole = [&, whole = history->whole](double t, VectorView<double> x) {
    ++whole_states;
    whole(t, x);
  };
  EXPECT_NEAR(evaluate_on_history(problem, 1.0)[n - 1], -n + (n + 1) / 2.0, 1e-9);
  EXPECT_EQ(whole_states, 1);
}

TEST(Outputs, AreComputedFromTheSolution) {
  const ProblemSource source = source_of(
      "`define`: {`m[k = 1..2]`: `x^k`, `mean`: `integral(s, t - 2, t, x(s))`}, "
      "`equations`: {`x`: `-x(t - pi/2)`}, `history`: `sin(t)`, `outputs`: [`m`, `mean`, `x(t + "
      "1)`]");
  const Instance<double> instance = source.instantiate<double>();
  EXPECT_THAT(instance.outputs.names, testing::ElementsAre("m[1]", "m[2]", "mean", "x(t + 1)"));
  EXPECT_TRUE(instance.outputs.reads_past);
  EXPECT_EQ(instance.problem.dimension, 1);
  const Solution<double> solution = solve(instance.problem, within(1e-11));
  ASSERT_TRUE(solution.ok());
  const auto row_of = [&](const Outputs<double>& outputs) {
    std::vector<double> row(outputs.names.size());
    outputs.along([&](double s, VectorView<double> x) { x = solution(s); }, {}, 1, solution.mesh(),
                  {})(1, solution(1).data(), row.data());
    return row;
  };
  // A read of the future has no value.
  EXPECT_TRUE(std::isnan(row_of(instance.outputs)[3]));
  const Outputs<double> valid =
      parse_model(replaced(source.text, "x(t + 1)", "x(t - 3)"), "m").instantiate<double>().outputs;
  EXPECT_THAT(row_of(valid),
              is_near({std::sin(1), std::pow(std::sin(1), 2), 0, std::sin(-2)}, 1e-9));
}

TEST(Keys, MayBeWrittenAsInPrint) {
  for (const char* equation :
       {"`x'`: `-x(t - 1)`", "`dx/dt`: `-x(t - 1)`", "`x′(t)`: `-x(t - 1)`",
        "`d/dt x`: `-x(t - 1)`", "`x`: `x' = -x(t - 1)`", "`x`: `dx/dt = -x(t - 1)*(t >= 0)`"}) {
    const auto problem =
        brief(std::string("`equations`: {") + equation + "}, `history`: {`x(t)`: `t`}");
    EXPECT_THAT(problem.components, testing::ElementsAre("x")) << equation;
    EXPECT_THAT(evaluate_on_history(problem, 3.0), is_near({-2})) << equation;
  }
  const auto hidden =
      brief("`parameters`: {`sum`: 2, `inf`: 3}, `equations`: {`d`: `sum*inf`}, `initial`: 1");
  EXPECT_THAT(evaluate_on_history(hidden, 1.0), is_near({6}));
}

TEST(Intervals, OfLengthZeroGiveTheInitialValue) {
  const auto problem =
      source_of("`equations`: {`x`: `-x(t - 1)`, `y`: `1`}, `history`: `t`, `initial`: {`y`: 5}",
                "[2, 2]")
          .instantiate<double>()
          .problem;
  const Solution<double> solution = solve(problem, {.output_times = {2}, .verify = true});
  ASSERT_TRUE(solution.verified());
  EXPECT_EQ(solution(2)[0], 2);
  EXPECT_EQ(solution.outputs()(0, 1), 5);
  EXPECT_EQ(solution.counters().evaluations, 0);
}

TEST(BriefModels, AreRefusedWithTheCause) {
  const std::string line = "`history`: 0, `equations`: {`x[i = 1..3]`: ";
  const std::string scalar = "`history`: 0, `equations`: {`x`: `1`}, ";
  for (const auto& entry : std::vector<std::pair<std::string, std::string>>{
           {scalar + "`define`: {`a`: `b`, `b`: `f(1)`, `f(u)`: `a(t - u)`}", "a -> b -> f -> a"},
           {scalar + "`define`: {`a[i = 1..2]`: `a[3 - i](t - 1)`}", "a[1] -> a[2] -> a[1]"},
           {scalar + "`parameters`: {`n`: `w[1]`, `w[i = 1..n]`: 1}", "circular"},
           {scalar + "`define`: {`a`: `x`}, `initial`: {`x`: `a`}",
            "only the equations can use the term 'a'"},
           {scalar + "`define`: {`a`: `t`}, `parameters`: {`p`: `a`}", "must be a constant"},
           {scalar + "`define`: {`x`: 1}", "both a term and a component"},
           {scalar + "`define`: {`f(u)`: `f`}", "takes 1 argument"},
           {scalar + "`parameters`: {`w`: [[1, 2], [3]]}", "this row has 1 entries"},
           {scalar + "`parameters`: {`w`: {`file`: `w.csv`}}", "cannot name files"},
           {scalar + "`outputs`: [`x`]", "is a column already"},
           {line + "`x[i - 1]`}", "'x[0]' is out of range for i = 1: x has the indices 1..3"},
           {line + "`x[i/2]`}", "whole number, but this is 0.5"},
           {line + "`x[floor(t)]`}", "an index must be a constant"},
           {line + "`x`}", "takes 1 index"},
           {line + "`x[i][1]`}", "w[i, j]"},
           {line + "`if(i > 5, y, 0)`}", "unknown name 'y'"},
           {line + "`sum(i, 1, 2, 1)`}", "in use"},
           {line + "`1`, `x[3]`: `2`}", "'x[3]' is repeated"},
           {line + "`sum(j, 1, 1e12, 1)`}", "limit"},
           {line + "`sum(j, 1, 1e5, sum(k, 1, 1e5, j*k))`}", "limit"},
           {"`history`: 0, `equations`: {`x[i = 1..1e12]`: 1}", "limit"},
           {"`history`: 0, `equations`: {`x[i = 1..1e6, j = 1..1e6]`: 1}", "limit"},
           {"`history`: 0, `equations`: {`x[i]`: 1}", "needs its range"},
           {"`history`: 0, `equations`: {`x''`: 1}", "only first derivatives"},
           {"`history`: 0, `equations`: {`x`: `y' = 1`}", "is not the derivative of 'x'"},
           {"`initial`: 1, `equations`: {`x`: `x(t - 1)`}", "it is read in the past"}}) {
    EXPECT_THAT(refusal([&] { brief(entry.first); }), HasSubstr(entry.second)) << entry.first;
  }
}

TEST(BriefModels, ExamplesSolveInBothPrecisionsAndSurviveExport) {
  for (const std::string name :
       {"repressilator", "blowflies-on-a-line", "neural-network", "greenhouse", "fading-memory"}) {
    SCOPED_TRACE(name);
    const ProblemSource source = load_problem(example("models/" + name + ".json"));
    EXPECT_THAT(source.warnings, testing::IsEmpty());
    const Settings settings{.until = "1.5"};
    const double end = sure_end(
        parse_model(model_text(source, settings), "m").instantiate<double>().problem, within(1e-9));
    EXPECT_NEAR(sure_end(source.instantiate<Quad>(settings).problem, {.steps = 30}), end, 1e-6);
  }
}

}  // namespace
}  // namespace rfde::detail
