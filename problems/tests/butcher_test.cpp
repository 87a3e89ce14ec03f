// Plain Butcher tableaux, claimed orders, and methods written out.
#include <rfde/detail/input_text.hpp>
#include <rfde/detail/method/claims.hpp>
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/method_source.hpp>

#include "support.hpp"

namespace rfde::detail {
namespace {

Method method_of(const std::string& text) { return parse_method(text, "m.json").method; }

const std::string kutta = R"({"c": [0, 0.5, 0.5, 1], "A": [[], [0.5], [0, 0.5], [0, 0, 1]],
                              "b": ["1/6", "1/3", "1/3", "1/6"]})";

/// Without their weights b.
const std::string bogacki_shampine = R"({"A": [["1/2"], [0, "3/4"], ["2/9", "1/3", "4/9"]], )";
const std::string dormand_prince = R"({"A": [["1/5"], ["3/40", "9/40"], ["44/45", "-56/15", "32/9"],
  ["19372/6561", "-25360/2187", "64448/6561", "-212/729"],
  ["9017/3168", "-355/33", "46732/5247", "49/176", "-5103/18656"],
  ["35/384", 0, "500/1113", "125/192", "-2187/6784", "11/84"]], )";

/// The largest difference between coefficients, relative to those above 1.
double gap_between(const Method& first, const Method& second) {
  const Tableau& a = tableau_of(first);
  const Tableau& b = tableau_of(second);
  double largest = 0;
  const auto compare = [&](Coefficients x, Coefficients y) {
    x.resize(std::max(x.size(), y.size()));
    y.resize(x.size());
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (x[k] == y[k]) continue;
      const Wide size = 1 + abs(to_wide(x[k]));
      largest = std::max(largest, static_cast<double>(abs(to_wide(x[k] - y[k])) / size));
    }
  };
  compare(a.c, b.c);
  for (std::size_t i = 0; i < a.rows.size(); ++i) {
    const Row& row = b.rows.at(i);
    compare(a.rows[i].u, row.u);
    for (std::size_t j = 0; j < a.c.size(); ++j) compare(a.rows[i].previous[j], row.previous.at(j));
    for (std::size_t j = 0; j < a.rows[i].current.size(); ++j)
      compare(a.rows[i].current[j], row.current.at(j));
  }
  return largest;
}

/// Gragg's midpoint rule with 2, 4, … steps, extrapolated: the order is twice the number of rules.
Method extrapolated_midpoint(int rules) {
  Tableau tableau;
  tableau.rows.emplace_back();
  Coefficients b(max_stages);
  for (int rule = 1; rule <= rules; ++rule) {
    Coefficients before(max_stages);
    Coefficients now(max_stages);
    now[0] = Rational(1, 2 * rule);
    for (int step = 1; step < 2 * rule; ++step) {
      Row& row = tableau.rows.emplace_back();
      for (std::size_t j = 0; j + 1 < tableau.rows.size(); ++j) row.current.push_back({now[j]});
      before[tableau.rows.size() - 1] += Rational(1, rule);
      std::swap(before, now);
    }
    Rational weight = 1;
    for (int other = 1; other <= rules; ++other) {
      if (other != rule) weight *= Rational(rule * rule) / (rule * rule - other * other);
    }
    for (std::size_t j = 0; j < b.size(); ++j) b[j] += weight * now[j];
  }
  b.resize(tableau.rows.size());
  Row& solution = tableau.rows.emplace_back();
  for (const Rational& weight : b) solution.current.push_back({weight});
  return make_plain_method(tableau);
}

TEST(ButcherTableaux, EveryWayToCopyOneGivesTheSameMethod) {
  const std::string b = R"("b": ["1/6", "1/3", "1/3", "1/6"]})";
  const std::string dense = R"(["θ - 3/2*θ^2 + 2/3*θ^3", "theta^2 - 2/3*theta^3",
                                "alpha^2 - 2/3*alpha^3", "-theta^2/2 + 2/3*theta^3"])";
  const std::string triangle = R"("A": [["1/2"], [0, "1/2"], [0, 0, 1]], )";
  const std::vector<std::string> texts{
      kutta,
      R"({"A": [[0, 0, 0, 0], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 1, 0]], )" + b,
      R"({"A": [[0], [0.5, 0], [0, 0.5, 0], [0, 0, 1, 0]], )" + b,
      "{" + triangle + b,
      R"({"c": [0, 0.5, 0.5, 1], )" + triangle + b,
      R"({"c": [0.5, 0.5, 1], )" + triangle + b,
      "{" + triangle + R"("b": )" + dense + "}",
      "{" + triangle + R"("b_dense": )" + dense + ", " + b};
  for (const std::string& text : texts) {
    EXPECT_EQ(gap_between(method_of(text), Method("rk4")), 0) << text;
  }
  EXPECT_EQ(gap_between(method_of(R"({"A": [[0]], "b": [1]})"), Method("maset1")), 0);
  EXPECT_THAT(derivations(method_of(kutta)),
              testing::ElementsAre(HasSubstr("stage functions"), HasSubstr("classical order 3")));
}

TEST(ButcherTableaux, AParameterMayStillBeCalledTheta) {
  const Method method = method_of(R"({"parameters": {"theta": 1}, "c": [0, "theta"],
    "A": [[], ["theta*alpha"]], "b": ["alpha - alpha^2/2", "theta*alpha^2/2"]})");
  EXPECT_EQ(gap_between(method, Method("maset2")), 0);
  EXPECT_TRUE(derivations(method).empty());
}

TEST(ButcherTableaux, TheLastStageIsReusedAndTheDenseOutputIsSmooth) {
  const Method short_b =
      method_of(bogacki_shampine + R"("c": [0, 0.5, 0.75, 1], "b": ["2/9", "1/3", "4/9"]})");
  EXPECT_EQ(short_b.evaluations_per_step(), 3);
  // Hermite's cubic, which is the published dense output.
  EXPECT_EQ(tableau_of(short_b).rows.back().current.back(), (Coefficients{0, 0, -1, 1}));

  const Method dopri = method_of(
      dormand_prince + R"("b": ["35/384", 0, "500/1113", "125/192", "-2187/6784", "11/84", 0]})");
  EXPECT_EQ(dopri.evaluations_per_step(), 6);
  EXPECT_EQ(analyze(dopri).classical_dense_order, 4);
  // Shampine chose his weights by the same principle, at α = 1/2.
  EXPECT_LT(gap_between(dopri, Method("dopri5")), 1e-12);
}

TEST(ButcherTableaux, HighOrdersAreThoseOfNodepy) {
  for (const int rules : {3, 4, 5}) {
    const Analysis analysis = analyze(extrapolated_midpoint(rules));
    EXPECT_EQ(analysis.classical.order, 2 * rules);
    EXPECT_TRUE(analysis.classical.sharp);
    EXPECT_EQ(analysis.convergence_order, 2);
  }
}

TEST(ButcherTableaux, RoundedDecimalsCountAndMisprintsDoNot) {
  const std::string ralston = read_text_file(example("methods/ralston-4.json"));
  const Method rounded = method_of(ralston);
  const Analysis analysis = analyze(rounded);
  EXPECT_EQ(analysis.classical.order, 4);
  EXPECT_TRUE(analysis.classical.sharp);
  EXPECT_NEAR(analysis.classical_digits, 7, 1);
  EXPECT_EQ(analysis.classical_dense_order, 3);
  EXPECT_EQ(analysis.convergence_order, 2);
  EXPECT_THAT(classical_order_note(rounded, analysis), HasSubstr("rounded to 8 digits"));

  const std::string swapped = replaced(ralston, "0.29697761, 0.15875964", "0.29698761, 0.15874964");
  const Method misprinted = method_of(swapped);
  EXPECT_EQ(analyze(misprinted).classical.order, 2);
  EXPECT_THAT(classical_order_note(misprinted, analyze(misprinted)), HasSubstr("misprint"));
  EXPECT_EQ(analyze(method_of(replaced(swapped, "{", R"({"digits": 5,)"))).classical.order, 4);

  // Fractions are exact, however small the fault.
  const std::string nearly = replaced(kutta, "[0, 0.5]", R"(["1e-30", "1/2 - 1e-30"])");
  EXPECT_EQ(analyze(method_of(nearly)).classical.order, 2);
}

TEST(ButcherTableaux, AreRefusedWithTheCause) {
  const std::vector<std::array<std::string, 3>> cases{
      {"0.5, 0.5, 1]", "0.5, 0, 1]", "A[2][1]: must be 0, because a stage with c = 0"},
      {R"(, "1/6"])", "]", "b: there must be one entry for each of the 4 stages"},
      {"[0.5]", R"(["alpha"])", "must be 0 at alpha = 0"},
      {"{", R"({"b_dense": ["alpha", 0, 0, 0], )", "b_dense[0]: must equal its entry of b"},
      {R"("c": [0, 0.5, 0.5, 1], "A": [[], [0.5])", R"("A": [[], [-0.5])", "before the start"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal([&] { method_of(replaced(kutta, entry[0], entry[1])); }),
                HasSubstr(entry[2]));
  }
  EXPECT_THAT(refusal([] { method_of(R"({"A": [[]], "b": ["alpha"]})"); }), HasSubstr("'c'"));
}

TEST(ClaimedOrders, AreConfirmedOrDisputed) {
  const auto verdict = [](const std::string& claim) {
    const Method method = method_of(replaced(kutta, "{", "{" + claim + ", "));
    const Claim judged = judge_claims(method, analyze(method)).at(0);
    return judged.verdict + ": " + judged.reason;
  };
  EXPECT_EQ(verdict(R"("classical_order": 4)"), "confirmed: it is proved");
  EXPECT_EQ(verdict(R"("classical_order": 3)"), "confirmed: even order 4 is proved");
  EXPECT_EQ(verdict(R"("classical_order": 5)"), "disputed: the order is 4");
  EXPECT_EQ(verdict(R"("uniform_order": 2)"), "confirmed: it is proved");
  EXPECT_THAT(verdict(R"("discrete_order": 4)"), HasSubstr("disputed: only order 2 is proved"));
  EXPECT_THAT(verdict(R"("uniform_order": 4)"), HasSubstr("without a delay the order is 3"));
}

TEST(WrittenMethods, ReadBackToTheSameCoefficients) {
  std::vector<Method> methods{
      load_method(example("methods/ralston-4.json")).method, method_of(kutta),
      method_of(R"json({"parameters": {"r": "sqrt(1/2)"}, "A": [[0.5], ["r - 1/2", "1 - r"],
        [0, "-r", "1 + r"]], "b": ["1/6", "(1 - r)/3", "(1 + r)/3", "1/6"]})json")};
  for (const std::string& name : method_names()) methods.emplace_back(name);
  for (const Method& method : methods) {
    SCOPED_TRACE(method.name());
    const Method again = method_of(method_file_text(method));
    const bool exact = tableau_of(method).exact;
    EXPECT_EQ(tableau_of(again).exact, exact);
    EXPECT_LE(gap_between(method, again), exact ? 0 : 1e-125);
    EXPECT_EQ(again.name(), method.name());
    EXPECT_EQ(again.evaluations_per_step(), method.evaluations_per_step());
    const Analysis before = analyze(method);
    const Analysis after = analyze(again);
    EXPECT_EQ(after.uniform.order, before.uniform.order);
    EXPECT_EQ(after.classical.order, before.classical.order);
    EXPECT_EQ(judge_claims(again, after).size(), judge_claims(method, before).size());
  }
}

}  // namespace
}  // namespace rfde::detail
