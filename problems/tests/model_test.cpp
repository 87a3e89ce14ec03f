#include <rfde/detail/problem_source.hpp>
#include <rfde/files.hpp>

#include "support.hpp"

#include <future>
#include <random>

namespace rfde::detail {
namespace {

using testing::DoubleEq;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;

std::string scalar_model(const std::string& f, const std::string& history = "1",
                         const std::string& more = "") {
  return R"({"equations": {"x": ")" + f + R"("}, "history": {"x": ")" + history + "\"}, " + more +
         R"("interval": [0, 4]})";
}

template <class T = double>
Instance<T> make(const std::string& text) {
  return parse_model(text, "m.json").instantiate<T>();
}

template <class T>
Vector<T> end_value(const DynamicProblem<T>& problem, std::size_t steps = 400) {
  Options<T> options;
  options.method = Method("tsglm5");
  options.steps = steps;
  const Solution<T> solution = solve(problem, options);
  EXPECT_TRUE(solution.ok()) << solution.message();
  return solution(problem.t_end);
}

/// f at t = 3, where the past is sin t.
double f_value(const std::string& f) {
  return evaluate_on_history(make(scalar_model(f, "sin(t)")).problem, 3.0)[0];
}

TEST(Models, AgreeWithTheSameProblemsInCpp) {
  EXPECT_NEAR(end_value(read_problem(example("models/mackey-glass.json")), 2000)[0],
              end_value(read_problem("mackey-glass"), 2000)[0], 1e-11);
  const Quad gap = end_value(read_problem<Quad>(example("models/sine.json")))[0] -
                   end_value(read_problem<Quad>("sine"))[0];
  EXPECT_LT(static_cast<double>(abs(gap)), 1e-30);
}

TEST(Models, ExamplesConverge) {
  for (const std::string name : {"hutchinson", "epidemic", "state-dependent"}) {
    const auto problem = read_problem(example("models/" + name + ".json"));
    EXPECT_NEAR(end_value(problem, 1200)[0], end_value(problem, 2400)[0], 1e-3) << name;
  }
  EXPECT_NEAR(end_value(read_problem(example("models/epidemic.json"))).sum(), 1, 1e-13);
}

TEST(Models, DelaysAreReadFromTheEquations) {
  const auto facts = [](const std::string& f) { return make(scalar_model(f)).problem; };
  EXPECT_THAT(facts("x(t - 2) + x(-1/2 + t) + x(t - 1 - 1) + x(t - 0)").delays,
              ElementsAre(0.5, 2));
  EXPECT_THAT(facts("integral(s, 1, 3, x(t - s))").delays, ElementsAre(1, 3));
  EXPECT_THAT(facts("if(0, x(t - 9), x((2*t - 2)/2))").delays, ElementsAre(1));
  EXPECT_EQ(facts("x(t - 1) + maximum(s, t - 3, t, x(s))").max_delay, 3);
  EXPECT_NEAR(facts("x(t - 1 - sin(t)/2)").max_delay.value_or(0), 1.5, 1e-8);
  EXPECT_NEAR(facts("x(t - 2/(1 + x^2))").max_delay.value_or(0), 2, 1e-8);
  for (const char* unbounded :
       {"x(t/2)", "x(t - x)", "integral(s, 0, t, x(s))", "x(t - 1) + x(0)"}) {
    EXPECT_FALSE(facts(unbounded).max_delay) << unbounded;
  }
  EXPECT_TRUE(make(scalar_model("x(t - 1) + abs(t - 2)")).breaks_known);
  EXPECT_FALSE(make(scalar_model("x(t - 1 - x^2)")).breaks_known);
  EXPECT_FALSE(make(scalar_model("abs(x(t - 1))")).breaks_known);
  EXPECT_EQ(parse_model(scalar_model("x(t - x)"), "m").delay_kind, "state-dependent");
}

TEST(Models, JumpsAreReadFromTheExpressions) {
  const auto jumps = [](const std::string& f, const std::string& history = "1") {
    return make(scalar_model(f, history)).problem.jumps;
  };
  EXPECT_THAT(jumps("x(t - 1)", "if(t < -1/2, 0, 1) + abs(t + 7)"), ElementsAre(-0.5));
  EXPECT_THAT(jumps("if(t > 1 and t < 2.5, 1, 0)"), ElementsAre(1, 2.5));
  EXPECT_THAT(jumps("if(mod(t, 3) < 1e-6, 1, 0)"), ElementsAre(0, 1e-6, 3, 3.000001));
  EXPECT_THAT(jumps("max(cos(t), 0)"), ElementsAre(DoubleEq(std::acos(0.0))));
  EXPECT_THAT(jumps("floor(t^2/5)"), ElementsAre(DoubleEq(std::sqrt(5)), DoubleEq(std::sqrt(10)),
                                                 DoubleEq(std::sqrt(15))));
  EXPECT_THAT(jumps("sin(t)*x(t - 1)"), IsEmpty());
}

TEST(Models, DerivedJumpsCostNoAccuracy) {
  const auto end = [](const std::string& f, const std::string& history) {
    return end_value(make(scalar_model(f, history)).problem, 101)[0];
  };
  EXPECT_NEAR(end("if(mod(t, 0.7) < 0.1, 1, 0)", "0"), 0.6, 1e-12);
  EXPECT_NEAR(end("sign(sin(3*t))", "0"), 4 * std::acos(-1.0) / 3 - 4, 1e-12);
  EXPECT_NEAR(end("x(t - 4)", "if(t < -0.3, 1, 2)"), 2 + 3.7 + 0.6, 1e-12);
  EXPECT_NEAR(end("x(t - 2)", "if(t < 0, 1, 0)"), 4, 1e-12);
  EXPECT_NEAR(end("x(t - 2)", "if(t <= 0, 1, 0)"), 7, 1e-12);
}

TEST(Models, StartSmoothlyOnlyIfTheHistoryIsTheSolution) {
  const auto smooth = [](const std::string& f, const std::string& more = "") {
    return make(scalar_model(f, "sin(t)", more)).problem.smooth_start;
  };
  EXPECT_TRUE(smooth("-x(t - pi/2)"));
  EXPECT_TRUE(smooth("-x(t - pi/2)", R"("initial": {"x": 0}, )"));
  EXPECT_TRUE(smooth("integral(s, t - pi, t, x(s))/-2"));
  EXPECT_FALSE(smooth("-x(t - pi/2)", R"("initial": {"x": 1}, )"));
  EXPECT_FALSE(smooth("-x(t - 1.5707963)"));
  EXPECT_FALSE(smooth("1"));
}

TEST(Models, WindowsTakeAnyVariable) {
  const double plain = std::cos(2) - std::cos(3);
  EXPECT_NEAR(f_value("integral(s, t - 1, t, x(s))"), plain, 1e-14);
  EXPECT_NEAR(f_value("integral(s, 0, 1, x(t - s))"), plain, 1e-14);
  EXPECT_NEAR(f_value("integral(s, -1/2, 0, 2*x(t + 2*s))"), plain, 1e-14);
  EXPECT_NEAR(f_value("integral(s, 0, 1, 2*s*x(t - s^2))"), plain, 1e-14);
  EXPECT_NEAR(f_value("integral(s, 0, 2, if(s < 1, x(t - s), 0))"), plain, 1e-14);
  EXPECT_NEAR(f_value("integral(s, 0, 1, s*x(t - s))"), std::cos(2) + std::sin(2) - std::sin(3),
              1e-14);
  EXPECT_NEAR(f_value("integral(s, 0, 1, integral(u, t - s, t, x(u)))"),
              std::sin(3) - std::sin(2) - std::cos(3), 1e-14);
  EXPECT_NEAR(f_value("maximum(s, 0, 2, x(t - s))"), 1, 1e-14);
  // The solver's mesh divides the window in either spelling.
  EXPECT_NEAR(
      end_value(make(scalar_model("-integral(s, 0, 1, exp(-s)*x(t - s))")).problem, 37)[0],
      end_value(make(scalar_model("-integral(s, t - 1, t, exp(s - t)*x(s))")).problem, 37)[0],
      1e-14);
}

/// A random expression and its value at t = 3.
std::pair<std::string, double> random_expression(std::mt19937& random, int depth) {
  const std::vector<std::pair<std::string, double>> leaves{{"t", 3},
                                                           {"x", std::sin(3)},
                                                           {"x(t - 1)", std::sin(2)},
                                                           {"x(t/2)", std::sin(1.5)},
                                                           {"0.7", 0.7},
                                                           {"1", 1},
                                                           {"0", 0}};
  if (depth == 0) return leaves[random() % leaves.size()];
  const auto [a, x] = random_expression(random, depth - 1);
  const auto [b, y] = random_expression(random, static_cast<int>(random() % depth));
  const std::vector<std::pair<std::string, double>> choices{
      {"(" + a + " + " + b + ")", x + y},
      {"(" + a + " - " + b + ")", x - y},
      {"(-" + a + "*" + b + ")", -x * y},
      {"(" + a + "*(2 + cos(" + b + "))^-3)", x / std::pow(2 + std::cos(y), 3)},
      {"(if(x < 0.5, " + a + ", " + b + ") + " + a + ")", 2 * x},
      {"(if(x > 0.5, " + a + ", " + b + ") - " + a + ")", y - x}};
  return choices[random() % choices.size()];
}

TEST(Models, CompiledCodeKeepsTheValueOfRandomExpressions) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 200; ++trial) {
    const auto [text, value] = random_expression(random, 4);
    EXPECT_THAT(f_value(text), DoubleNear(value, 1e-12 * (1 + std::abs(value)))) << text;
  }
}

TEST(Models, LargeSystemsKeepTheirOrder) {
  constexpr int d = 300;
  std::string equations;
  std::string history;
  for (int i = d - 1; i >= 0; --i) {
    const std::string key = "\"y" + std::to_string(i) + "\": ";
    equations += key + "\"y" + std::to_string((i + 1) % d) + "(t - 1)\",";
    history += key + std::to_string(i) + ",";
  }
  const Instance<double> instance = make("{\"equations\": {" + equations + "}, \"history\": {" +
                                         history + "}, \"interval\": [0, 1]}");
  EXPECT_EQ(instance.problem.components.front(), "y299");
  const Vector<double> x = end_value(instance.problem, 4);
  for (int i = 0; i < d; ++i) EXPECT_NEAR(x[d - 1 - i], i + (i + 1) % d, 1e-10);
}

TEST(Models, ThreadsShareOne) {
  const auto problem = read_problem(example("models/epidemic.json"));
  auto other = std::async(std::launch::async, [&] { return end_value(problem)[0]; });
  const double mine = end_value(problem)[0];
  EXPECT_EQ(mine, other.get());
}

TEST(Models, ParametersComeInAnyOrderAndSpelling) {
  const ProblemSource source = parse_model(
      scalar_model("−𝑥(𝑡 − τ₁)", "1", R"("parameters": {"tau1": "2*γ", "gamma": 0.1}, )"), "m");
  EXPECT_TRUE(source.instantiate<Quad>().problem.delays.at(0) == Quad(2) / 10);
  EXPECT_TRUE(source.has_parameter("γ"));
  const auto problem = source.instantiate<double>({{{"γ", "1/4"}}, "3*tau1"}).problem;
  EXPECT_THAT(problem.delays, ElementsAre(0.5));
  EXPECT_EQ(problem.t_end, 1.5);
}

TEST(Models, ExactSolutionsAreChecked) {
  const auto check = [](const std::string& f, const std::string& history,
                        const std::string& exact) {
    return refusal([&] {
      check_exact(make(scalar_model(f, history, R"("exact": {"x": ")" + exact + "\"}, ")));
    });
  };
  EXPECT_EQ(check("-x(t - pi/2)", "sin(t)", "sin(t)"), "accepted");
  EXPECT_EQ(check("-x(t - 1.5707963267948966)", "sin(t)", "sin(t)"), "accepted");
  EXPECT_EQ(check("x(t - 2)", "1", "1 + t + max(t - 2, 0)^2/2"), "accepted");
  EXPECT_EQ(check("-1000*(x - sin(50*t)) + 50*cos(50*t)", "0", "sin(50*t)"), "accepted");
  EXPECT_THAT(check("-x(t - pi/2)", "sin(t)", "sin(t) + 1e-10*t"),
              HasSubstr("exact: the exact solution does not satisfy"));
  EXPECT_THAT(check("-x(t - pi/2)", "0", "sin(t)"), HasSubstr("does not satisfy"));
  const std::string slow =
      scalar_model("-x/1e6", "1", R"json("exact": {"x": "exp(-t/1e6)*(1 + 1e-16*t)"}, )json");
  EXPECT_THAT(refusal([&] { check_exact(make(replaced(slow, "[0, 4]", "[0, 1e7]"))); }),
              HasSubstr("does not satisfy"));
  EXPECT_THAT(check("-x", "1", "2*exp(-t)"), HasSubstr("initial value"));
  EXPECT_THAT(check("x(t - 2)", "1", "1 + t + if(t > 2, 1 + (t - 2)^2/2, 0)"),
              HasSubstr("not continuous"));
  EXPECT_THAT(check("1", "0", "t + 0*sqrt(3 - t)"), HasSubstr("does not satisfy"));
}

TEST(Models, AreRefusedWithThePlaceAndTheCause) {
  const std::string clean = scalar_model("-x(t - tau)", "1", R"("parameters": {"tau": 1}, )");
  const std::vector<std::array<std::string, 3>> cases{
      {"- tau", "- tua",
       "m.json: line 1, column 29, equations.x: unknown name 'tua'; did you mean 'tau'?"},
      {"-x(t - tau)", "\\u03c4 + y", "column 31"},
      {"-x(", "-x″(", "only first derivatives"},
      {"-x(", "-dx(", "with a prime"},
      {"-x(t - tau)", "diff(x(t - 1), t)", "with a prime"},
      {"- tau", "- 1,5", "decimal comma"},
      {"-x(", "-tau(", "a product needs its *"},
      {R"("history": {"x": "1"}, )", "", "the key 'history' is missing"},
      {R"({"x": "1"})", "{}", "'x' is missing from 'history'"},
      {R"({"x": "1"})", R"({"X": "1"})", "did you mean 'x'?"},
      {R"({"x": "1"})", R"({"x": "x"})", "only the equations"},
      {"history", "histroy", "did you mean 'history'?"},
      {"[0, 4]", "[4, 3]", "runs only forward"},
      {"[0, 4]", "[0, 4,5]", "decimal comma"},
      {"[0, 4]", "4", "expected an array"},
      {R"("tau": 1)", R"("tau": 1, "τ": 2)", "repeated"},
      {R"("tau": 1)", R"("tau": "a", "a": "tau")", "circular"},
      {R"("tau": 1)", R"("tau": 1, "x": 2)", "both a parameter and a component"},
      {R"("tau": 1)", R"("tau": 1, "t": 2)", "reserved"},
      {R"("tau": 1)", R"("tau": "t")", "must be a constant"},
      {R"({"x": "-x)", R"({"x y": "-x)", "is not a name"},
      {"-x(t - tau)", "integral(t, 0, 1, x)", "in use"},
      {"-x(t - tau)", "floor(1e9*t)", "limit"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal([&] { make(replaced(clean, entry[0], entry[1])); }), HasSubstr(entry[2]));
  }
}

}  // namespace
}  // namespace rfde::detail
