// Measured orders: every method on every kind of delay, and the catalogue's claims.
#include <rfde/detail/method/tableau.hpp>

#include "support.hpp"

#include <cmath>
#include <fstream>
#include <sstream>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;

/// The implicit ones have tests of their own.
std::vector<std::string> convergent_methods() {
  std::vector<std::string> names = method_names();
  std::erase(names, "tsglm5-printed");
  for (const std::string& name : implicit_methods()) std::erase(names, name);
  return names;
}

struct Delay {
  const char* kind;
  const char* problem;
  /// No method shows more than its order here.
  bool sharp = false;
  /// The slopes approach their limit too slowly for double precision.
  bool slow = false;
  /// By default a sweep goes on in quad only as far as it must.
  const char* in_quad = "";
};

void PrintTo(const Delay& delay, std::ostream* out) { *out << delay.problem; }

constexpr std::array delays{
    Delay{"constant", "sine"},
    Delay{"jumping_history", "history-jumps"},
    Delay{"time_dependent", "neves-log", false, false, R"("until": 1)"},
    Delay{"vanishing", "vanishing-delay", false, true},
    Delay{"touching", "touching-delay", true, true},
    Delay{"state_dependent", "neves-system", false, false, R"("precision": "quad")"},
    Delay{"state_dependent_breaks", "log-state"},
    Delay{"distributed", "window-integral", false, false,
          R"("steps": [57, 80, 113, 160, 226], "precision": "quad")"},
    Delay{"maximum", "running-maximum"}};

class GlobalOrder : public ::testing::TestWithParam<std::tuple<std::string, Delay>> {};

TEST_P(GlobalOrder, IsReached) {
  const auto& [name, delay] = GetParam();
  const int order = tableau_of(Method(name)).claimed_discrete_order;
  // The designed methods have such small error constants that double shows too little of them.
  const bool needs_quad = name.ends_with("-opt") || (delay.slow && order > 3);
  const Series series =
      order_series(name, delay.problem, needs_quad ? delay.in_quad : R"("precision": "double")");
  ASSERT_EQ(series.verdict, Verdict::converges) << series.note;
  for (const Measure measure : {Measure::uniform, Measure::discrete}) {
    EXPECT_GE(series.observed_order.at(measure), order - 0.3) << to_string(measure);
    if (delay.sharp) {
      // Straight stage functions err only where the delay is below h, which is for a time √h.
      const bool plain = !tableau_of(Method(name)).derived.empty();
      EXPECT_NEAR(series.observed_order.at(measure), plain ? order + 0.5 : order, 0.3)
          << to_string(measure);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Catalogue, GlobalOrder,
                         ::testing::Combine(::testing::ValuesIn(convergent_methods()),
                                            ::testing::ValuesIn(delays)),
                         [](const auto& test) {
                           return case_name(std::get<0>(test.param) + "_" +
                                            std::get<1>(test.param).kind);
                         });

TEST(Catalogue, ClaimsAgreeWithTheAnalysisAndWithMeasuredLocalOrders) {
  const std::vector<Series> all =
      order_study(request_for("order", "all", "touching-delay", R"("local": true)"));
  ASSERT_EQ(all.size(), method_names().size());
  for (const Series& series : all) {
    SCOPED_TRACE(series.method);
    const Method method(series.method);
    const Analysis analysis = analyze(method);
    EXPECT_EQ(analysis.uniform.order, tableau_of(method).claimed_uniform_order);
    EXPECT_EQ(analysis.discrete.order, tableau_of(method).claimed_discrete_order);
    EXPECT_EQ(method.warning().empty(), analysis.zero_stability == ZeroStability::strong);
    EXPECT_TRUE(series.proved_order.contains(Measure::uniform));
    EXPECT_TRUE(series.proved_order.contains(Measure::discrete));
    // The delay is longer than the step that is measured, so the orders are the classical ones.
    auto expected = series.proved_order;
    expected[Measure::uniform] = analysis.classical_dense_order;
    expected[Measure::discrete] = analysis.classical.order;
    // An order above those that are checked is lost in rounding, too.
    if (!analysis.classical.sharp) expected.erase(Measure::discrete);
    for (const auto& [measure, proved] : expected) {
      EXPECT_NEAR(series.observed_order.at(measure), proved, 0.15) << to_string(measure);
    }
  }
}

TEST(GoldenErrors, AreReproducedInQuad) {
  std::ifstream file(RFDE_SOURCE_DIR "/studies/tests/golden-errors.csv");
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    SCOPED_TRACE(line);
    std::replace(line.begin(), line.end(), ',', ' ');
    std::string method;
    std::string problem;
    std::string steps;
    double discrete = 0;
    double uniform = 0;
    std::istringstream(line) >> method >> problem >> steps >> discrete >> uniform;
    const Series series = order_series(
        method, problem, R"("precision": "quad", "start": "exact", "steps": )" + steps);
    EXPECT_NEAR(series.runs.at(0).error.at(Measure::discrete), discrete, 1e-6 * discrete);
    EXPECT_NEAR(series.runs.at(0).error.at(Measure::uniform), uniform, 1e-6 * uniform);
  }
  EXPECT_EQ(rows, 29);
}

TEST(PaperClaims, ThePrintedMethodDiverges) {
  for (const Delay& delay : delays) {
    SCOPED_TRACE(delay.problem);
    EXPECT_EQ(order_series("tsglm5-printed", delay.problem).verdict, Verdict::diverges);
    // On neves-system the automatic sweep has steps that are too long for the starter.
    const Series series =
        order_series("tsglm5-printed", delay.problem, R"("steps": [50, 100, 200])");
    expect_method_diverges(series);
    EXPECT_TRUE(std::isnan(uniform_order(series)));
  }
}

TEST(PaperClaims, ThePrintedMethodsErrorGrows154TimesAStep) {
  const ErrorCurve curve = longrun_study(request_for("longrun", "tsglm5-printed", "sine",
                                                     R"("steps": 100, "until": 0.1)"))
                               .at(0);
  EXPECT_NEAR(std::exp(curve.growth.rate * curve.run.h), 154, 0.5);
}

TEST(OrderStudy, Maset4HasLocalUniformOrder3ButGlobalOrder4) {
  const Series local = order_series("maset4", "touching-delay", R"("local": true)");
  EXPECT_NEAR(uniform_order(local), 3, 0.1);
  EXPECT_NEAR(local.observed_order.at(Measure::discrete), 4, 0.1);
  const Series global = order_series("maset4", "touching-delay");
  EXPECT_NEAR(uniform_order(global), 4, 0.2);
  EXPECT_NEAR(global.observed_order.at(Measure::discrete), 4, 0.2);
}

TEST(OrderStudy, Maset3IsSimpsonsRuleWhereItReadsOnlyFinishedSteps) {
  EXPECT_NEAR(uniform_order(order_series("maset3", "sine", R"("precision": "double")")), 4, 0.3);
}

TEST(OrderStudy, OneSpoiledCoefficientFailsTheCheck) {
  for (const bool in_stage : {false, true}) {
    Tableau tableau = tableau_of(Method("tsglm5"));
    tableau.rows[in_stage ? 1 : 2].previous[1][3] += Rational(1) / 100;
    Request request = request_for("order", "tsglm5", "touching-delay");
    request.methods[0].method = make_method(tableau);
    EXPECT_LE(analyze(request.methods[0].method).uniform.order, 1);
    const Series series = order_study(request).at(0);
    EXPECT_FALSE(uniform_order(series) >= 5 - 0.3);
    if (in_stage) {
      EXPECT_NEAR(uniform_order(series), 1, 0.1);
    } else {
      expect_method_diverges(series);
    }
  }
}

TEST(OrderStudy, SteppingOverBreakingPointsLosesTheOrder) {
  EXPECT_NEAR(uniform_order(order_series("tsglm5", "history-jumps", R"("ignore-breaks": true)")), 1,
              0.4);
  EXPECT_NEAR(uniform_order(order_series("maset5", "log-state", R"("ignore-breaks": true)")), 2,
              0.4);
}

TEST(OrderStudy, TellsAnExactMethodFromStepsThatAreTooFine) {
  for (const Series& series : {order_series("maset5", "four-delays"),
                               order_series("tsglm5", "four-delays", R"("steps": [20, 40, 80])")}) {
    expect_finished(series.runs);
    EXPECT_EQ(series.verdict, Verdict::exact) << series.method;
  }
  const Series fine = order_series("maset5", "touching-delay",
                                   R"("steps": [2000, 4000, 8000], "precision": "double")");
  expect_finished(fine.runs);
  EXPECT_EQ(fine.verdict, Verdict::inconclusive);
  EXPECT_THAT(fine.note, HasSubstr("quad"));
}

TEST(OrderStudy, SweepsOnUntilAStiffProblemIsResolved) {
  EXPECT_NEAR(uniform_order(order_series("maset2", "stiff-sine",
                                         R"("set": {"L": 1000}, "precision": "double")")),
              2, 0.3);
}

TEST(OrderStudy, StatesItsReferenceSolution) {
  const Series series =
      order_series("tsglm5", "mackey-glass", R"("until": 100, "precision": "double")");
  EXPECT_FALSE(series.reference.exact);
  EXPECT_GT(series.reference.estimated_error, 0);
  EXPECT_LT(series.reference.estimated_error, 1e-13);
  EXPECT_NEAR(uniform_order(series), 5, 0.3);
}

TEST(OrderStudy, FindsTheBreakingPointsOfAModel) {
  const std::string model = embedded(
      "{'equations': {'x': 'x * x(log(x)) / t'}, 'history': {'x': 1}, 'interval': [1, 10]}");
  EXPECT_NEAR(uniform_order(order_series("tsglm5", model)), 5, 0.3);
  const Series wide = order_series("tsglm8-opt", model, R"("precision": "quad", "steps": 400)");
  EXPECT_LT(wide.runs.at(0).error.at(Measure::uniform), 1e-18);
}

TEST(OrderStudy, RefusesAWrongExactSolution) {
  const std::string model = embedded(
      "{'equations': {'x': '-x(t - 1)'}, 'history': {'x': 'sin(t)'}, 'exact': {'x': 'sin(t)'}, "
      "'interval': [0, 5]}");
  EXPECT_THROW(order_series("tsglm5", model), InputError);
}

TEST(OrderStudy, GivesNoOrderWhereThereIsNoSolution) {
  const Series series = order_series("maset4", "terminating");
  EXPECT_EQ(series.verdict, Verdict::inconclusive);
  EXPECT_EQ(series.reference.status, "terminated");
  EXPECT_THAT(series.reference.description, HasSubstr("t = 1.033"));
}

}  // namespace
}  // namespace rfde::detail
