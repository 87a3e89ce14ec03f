// Events and neutral terms in model files.
#include "solving.hpp"

namespace rfde::detail {
namespace {

DynamicProblem<double> with_events(const std::string& events) {
  const std::string rest = R"json({"parameters": {"n": 3}, "history": 0, "interval": [0, 3.5],
    "equations": {"x[i = 1..n]": "i", "y": 0}, "events": [)json";
  return parse_model(rest + events + "]}", "m.json").instantiate<double>().problem;
}

std::vector<double> end_state(const std::string& events) {
  const auto solution = solve(with_events(events));
  EXPECT_TRUE(solution.ok()) << solution.message();
  const Vector<double> x = solution(solution.t_end());
  return {x.begin(), x.end()};
}

auto is_state(const std::vector<double>& x) {
  return testing::Pointwise(testing::DoubleNear(1e-10), x);
}

TEST(ModelEvents, AllRightSidesUseTheValuesFromBefore) {
  EXPECT_THAT(end_state(R"({"at": 3.5, "set": {"x[1]": "x[2]", "x[2]": "x[1]", "y": "x[3]'"}})"),
              is_state({7, 3.5, 10.5, 3}));
}

TEST(ModelEvents, AKeyForSomeElementsOverridesOneForAll) {
  EXPECT_THAT(end_state(R"({"at": [3.5], "set": {"x[2]": 0, "x[k]": "-k"}})"),
              is_state({-1, 0, -3, 0}));
  EXPECT_THAT(end_state(R"({"every": "7/2", "set": {"x": 1, "x[k = 2..n]": "k"}})"),
              is_state({1, 2, 3, 0}));
}

TEST(ModelEvents, AnIndexMakesOneForEachElement) {
  const char* spikes =
      R"({"name": "spike", "for": "i = 1..n", "when": "x[i] >= 2", "set": {"x[i]": 0, "y": "y + i"}})";
  EXPECT_THAT(end_state(spikes), is_state({1.5, 1, 0.5, 1 + 3 * 2 + 5 * 3}));
  const auto solution = solve(with_events(spikes));
  std::vector<std::string> at_two;
  for (const auto& event : solution.events()) {
    if (std::abs(event.t - 2) < 1e-9) at_two.push_back(event.name);
  }
  EXPECT_THAT(at_two, testing::ElementsAre("spike[1]", "spike[2]", "spike[3]"));
}

TEST(ModelEvents, ANarrowPulseInTheFunctionIsFound) {
  const auto solution = solve(with_events(R"json({"when": "exp(-((t - 2.2)/1e-4)^2) - 1/2"})json"));
  EXPECT_EQ(solution.events().size(), 2U);
}

TEST(ModelEvents, ThePastThatAnEventReadsIsKept) {
  auto problem = with_events(R"json({"when": "x[1](t - 3) - 1/4", "stop": true})json");
  const auto solution = solve(problem, {.max_step = 1e-3, .output_times = {1}});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution.t_end(), 3.25, 1e-10);
}

TEST(ModelEvents, FaultsAreNamed) {
  for (const auto& [event, words] : std::vector<std::pair<std::string, std::string>>{
           {"{}", "exactly one of"},
           {R"({"when": "y", "every": 1})", "exactly one of"},
           {R"({"every": 0})", "must be positive"},
           {R"({"every": 1e-9})", "more often than the limit"},
           {R"({"every": "y"})", "only the equations"},
           {R"({"at": ["t"]})", "must be a constant"},
           {R"({"when": "y", "direction": "upp"})", "did you mean 'up'?"},
           {R"({"at": 1, "direction": "up"})", "needs 'when'"},
           {R"({"when": "y > 1", "direction": "down"})", "takes no direction"},
           {R"({"when": "y > 1 and t < 2"})", "min()"},
           {R"({"when": "y", "set": {"n": 1}})", "unknown component 'n'"},
           {R"({"when": "y", "set": {"x[4]": 1}})", "'x[4]' has no equation"},
           {R"({"when": "y", "for": "1..n"})", "i = 1..n"},
           {R"({"when": "y", "for": "i = 1..1e6"})", "limit of 10000"},
           {R"({"when": "y", "terminal": true})", "terminal"}}) {
    const std::string text = event;
    EXPECT_THAT(refusal([&] { with_events(text); }), HasSubstr(words)) << event;
  }
}

TEST(ModelEvents, AnExactSolutionMustFollowThem) {
  const char* model = R"json({"equations": {"x": 1}, "history": 0, "interval": [0, 2.5],
    "events": [{"every": 1, "set": {"x": 0}}], "exact": "mod(t, 1)"})json";
  const auto check = [](const std::string& text) {
    return refusal([&] { check_exact(parse_model(text, "m.json").instantiate<double>()); });
  };
  EXPECT_EQ(check(model), "accepted");
  EXPECT_THAT(check(replaced(model, "mod(t, 1)", "t")), HasSubstr("does not follow the events"));
}

TEST(NeutralModels, TheHistoryIsDifferentiatedExactly) {
  for (const char* formula :
       {"t^3/(2 + t)^2 - 2^t + (3 + t)^t + sqrt(4 + t)",
        "sin(t)*cos(2*t) + tan(t/3) + atan2(t, 2 + t)",
        "asin(t/4) + acos(t/5) + atan(t) + sinh(t) + cosh(t) + tanh(t)",
        "log(3 + t) + log2(3 + t) + log10(3 + t) + log1p(-t) + expm1(t) + exp(-t^2) + cbrt(t)",
        "asinh(t) + acosh(3 + t) + atanh(t/3) + erf(t) + 2*erfc(t)",
        "abs(t) + min(t, t^2) + max(t, t^2) + mod(t^2, 0.3 - t/9) + if(t < -1, t, 2*t)",
        "t*floor(t)*sign(t)",
        "integral(s, 2*t, t^2, sin(s*t)) + integral(s, -inf, t, exp(s - t)*cos(s))"}) {
    const auto problem = problem_of<Quad>({{"x", "x'(t - 1)", formula}}, 1);
    const auto at = [](const auto& function, const Quad& t) {
      Quad value;
      function(t, VectorView<Quad>(&value, 1));
      return value;
    };
    const Quad t = -0.7;
    const Quad h = 1e-8;
    const Quad difference = (at(problem.history, t + h) - at(problem.history, t - h)) / (2 * h);
    EXPECT_LT(abs(at(problem.history_derivative, t) - difference), 1e-12) << formula;
  }
}

TEST(NeutralModels, ATableMayBeTheHistory) {
  const char* model = R"json({"data": {"u": {"t": [-2, -1, 0], "values": [0, 3, 1]}},
    "equations": {"x": "x'(t - 2)"}, "history": "u", "interval": [0, 5]})json";
  const auto problem = parse_model(model, "m.json").instantiate<double>().problem;
  EXPECT_NEAR(sure_end(problem, within(1e-10)), 6, 1e-10);
  EXPECT_NEAR(sure_end(problem, {.steps = 3}), 6, 1e-10);
}

TEST(NeutralModels, ThePresentDerivativeOfAnotherComponentCanBeRead) {
  EXPECT_NEAR(sure_end(problem_of({{"y", "2*x' + y'/2"}, {"x", "cos(t)"}}, 3), within(1e-9)),
              4 * std::sin(3), 1e-8);
}

TEST(NeutralModels, FaultsAreNamed) {
  for (const auto& [equation, history, words] : std::vector<std::array<std::string, 3>>{
           {"x''(t - 1)", "0", "only first derivatives"},
           {"x(t - 1)'", "0", "the prime comes before the time"},
           {"sin'(t)", "0", "sin"},
           {"t'", "0", "only a component has a derivative"},
           {"x'(t - 1)", "gamma(t + 3)", "none can be formed of gamma()"}}) {
    const Component component{"x", equation, history};
    EXPECT_THAT(refusal([&] { problem_of({component}, 1); }), HasSubstr(words)) << equation;
  }
}

}  // namespace
}  // namespace rfde::detail
