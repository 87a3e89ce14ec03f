// The order conditions, and the figures of docs/paper.md.
#include <rfde/analysis.hpp>

#include "analysis_methods.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace rfde::testing {
namespace {

using detail::Rational;
using ::testing::HasSubstr;

GammaPolynomial gamma(const Analysis& analysis, int stage, int k) {
  for (const GammaPolynomial& polynomial : analysis.gammas) {
    if (polynomial.stage == stage && polynomial.k == k) return polynomial;
  }
  throw std::out_of_range("no such polynomial");
}

bool holds(const Analysis& analysis, const std::string& name) {
  for (const TheoremResult& theorem : analysis.theorems) {
    if (theorem.name == name) return !theorem.failure;
  }
  throw std::out_of_range("no such theorem");
}

std::string decimal(double value) {
  return std::to_string(std::lround(value * 1e9)) + "/1000000000";
}

TEST(PaperClaims, BothFamiliesSatisfyTheirConditionsExactly) {
  std::mt19937 random(7);
  const auto fraction = [&] { return std::to_string(2 * (random() % 90) + 1) + "/128"; };
  for (int trial = 0; trial < 8; ++trial) {
    const Analysis four =
        analyze(tsglm4_family({"0", fraction(), fraction()}, {"0", "0", fraction()}));
    EXPECT_TRUE(four.exact && four.continuous && four.uniform.sharp);
    EXPECT_EQ(four.uniform.order, 4);
    EXPECT_EQ(four.uniform_stage.order, 3);
    EXPECT_EQ(four.zero_stability, ZeroStability::weak);
    EXPECT_EQ(four.parasitic_root.text, "-1");
    EXPECT_EQ(four.error_constant.text, "1/90");

    const std::string c2 = fraction();
    const double c = std::stod(c2) / 128;
    const Analysis five = analyze(tsglm5_family(c2));
    EXPECT_EQ(five.uniform.order, 5);
    EXPECT_EQ(five.uniform_stage.order, 4);
    const double v = -4 * (5 * c * c - 15 * c + 8) / (5 * c * c - 1);
    EXPECT_NEAR(five.parasitic_root.value + 1, v, 1e-11 * (1 + std::abs(v)));
  }
}

TEST(PaperClaims, ThePrintedMethodIsNotZeroStable) {
  const Analysis printed = analyze(Method("tsglm5-printed"));
  EXPECT_FALSE(printed.exact);
  EXPECT_EQ(printed.uniform.order, 5);
  EXPECT_EQ(printed.uniform_stage.order, 4);
  EXPECT_EQ(printed.zero_stability, ZeroStability::unstable);
  EXPECT_EQ(printed.convergence_order, 0);
  EXPECT_NEAR(printed.parasitic_root.value + 1, -152.8375, 5e-4);
}

TEST(PaperClaims, TheFamilyOfOrder5IsZeroStableBetweenTwoRoots) {
  const auto at = [](double c2) { return analyze(tsglm5_family(decimal(c2))).zero_stability; };
  const double low = (15 - std::sqrt(65.0)) / 10;
  const double high = (15 + std::sqrt(65.0)) / 10;
  for (const double c2 : {low + 1e-8, 0.85, 1 - 1e-8, 1 + 1e-8, 1.6, high - 1e-8}) {
    EXPECT_EQ(at(c2), ZeroStability::strong) << c2;
  }
  for (const double c2 : {0.1, 0.44, 0.45, low - 1e-8, high + 1e-8, 4.0}) {
    EXPECT_EQ(at(c2), ZeroStability::unstable) << c2;
  }
}

TEST(PaperClaims, TheSecondRootIsZeroStable) {
  const Analysis conjugate = analyze(Method("tsglm5-conjugate"));
  EXPECT_EQ(conjugate.zero_stability, ZeroStability::strong);
  EXPECT_NEAR(conjugate.parasitic_root.value + 1, 0.8375, 5e-4);
  EXPECT_EQ(gamma(conjugate, 2, 5).at_one.text, "0");
}

TEST(PaperClaims, TheDiscreteStageOrderIsFour) {
  const Analysis printed = analyze(Method("tsglm5-printed"));
  EXPECT_EQ(gamma(printed, 2, 5).at_one.text, "0");
  EXPECT_NEAR(gamma(printed, 2, 5).at_end.value, 0.0020275, 5e-7);
  EXPECT_EQ(printed.discrete_stage.order, 4);
  EXPECT_EQ(printed.discrete_stage.first_failure.statement, "Gamma_2,5(c_2) = 0");
  for (const double sign : {-1, 1}) {
    const double root = (5 + sign * std::sqrt(17.0)) / 2;
    const Analysis below = analyze(tsglm5_family(decimal(root - 1e-7)));
    const Analysis above = analyze(tsglm5_family(decimal(root + 1e-7)));
    EXPECT_LT(gamma(below, 2, 5).at_end.value * gamma(above, 2, 5).at_end.value, 0);
    EXPECT_EQ(below.zero_stability, ZeroStability::unstable);
  }
}

TEST(PaperClaims, ThePrintedErrorConstantsLackAFactorial) {
  EXPECT_DOUBLE_EQ(24 * analyze(Method("tsglm4")).error_constant.value, 4.0 / 15);
  const double constant = analyze(Method("tsglm5-printed")).error_constant.value;
  const double root = std::sqrt(41.0);
  EXPECT_NEAR(constant, -0.0131809, 1e-7);
  EXPECT_NEAR(120 * constant, -16 * (17 - 2 * root) / (75 * (71 - 11 * root)), 1e-12);
}

TEST(Analysis, GivesGammaAsAPolynomial) {
  const Analysis analysis = analyze(adams_bashforth());
  Texts texts;
  for (const Figure& term : gamma(analysis, 0, 3).coefficients) texts.push_back(term.text);
  EXPECT_EQ(texts, (Texts{"0", "0", "-1/4", "-1/6"}));
  EXPECT_TRUE(gamma(analysis, 0, 2).coefficients.empty());
  EXPECT_EQ(analysis.uniform.first_failure.statement, "Gamma_3(alpha) = 0 on [0, 1]");
  EXPECT_EQ(analysis.uniform.first_failure.residual.text, "-5/12");
  EXPECT_DOUBLE_EQ(analysis.uniform_error_constant, 5.0 / 12);
  EXPECT_TRUE(analysis.uniform.further.empty());
  EXPECT_DOUBLE_EQ(analyze(leapfrog()).scaled_error_constant, -1.0 / 6);
}

TEST(Analysis, TellsTheOrdersOfMaset4Apart) {
  const Analysis analysis = analyze(Method("maset4"));
  EXPECT_EQ(analysis.uniform.order, 3);
  EXPECT_EQ(analysis.discrete.order, 4);
  EXPECT_EQ(analysis.uniform_stage.order, 1);
  EXPECT_EQ(analysis.convergence_order, 4);
  // Γ₄ = −α²(1 − α)²/24 peaks inside the step.
  EXPECT_NEAR(analysis.uniform_error_constant, 1.0 / 384, 1e-15);
}

TEST(Analysis, OnlyTheLevelTestProvesMaset5) {
  const Analysis analysis = analyze(Method("maset5"));
  EXPECT_EQ(analysis.uniform.order, 5);
  EXPECT_EQ(analysis.uniform.proof, "level test");
  EXPECT_TRUE(holds(analysis, "Theorem 4.5"));
  EXPECT_FALSE(holds(analysis, "Corollary 4.8"));
  EXPECT_EQ(analysis.levels,
            (std::vector<std::optional<int>>{{}, 1, 2, 2, 3, 3, 3, 4, 4, 4, 4, 5}));
}

TEST(Analysis, TheClassicalMethodLosesItsOrder) {
  const Analysis analysis = analyze(classical_runge_kutta());
  EXPECT_EQ(analysis.uniform.order, 2);
  EXPECT_EQ(analysis.discrete.order, 2);
  EXPECT_FALSE(analysis.uniform.sharp);
  EXPECT_THAT(analysis.uniform.first_failure.statement, HasSubstr("sum over c_i = 0.5"));
}

/// Splits the last stage in two, whose errors are equal and opposite.
Method with_cancelling_stages(const Method& method, const Rational& abscissa_shift) {
  detail::Tableau tableau = detail::tableau_of(method);
  const std::size_t last = tableau.c.size() - 1;
  tableau.c.push_back(tableau.c.back() + abscissa_shift);
  tableau.rows.insert(tableau.rows.begin() + last, detail::Row(tableau.rows[last]));
  for (const int sign : {-1, 1}) {
    auto& weights = tableau.rows[sign < 0 ? last : last + 1].current;
    for (const int j : {0, 1}) {
      weights[j].resize(5);
      weights[j][1] += j == 0 ? sign : -sign;
    }
  }
  auto& b = tableau.rows.back().current;
  for (Rational& term : b.back()) term /= 2;
  b.push_back(b.back());
  return detail::make_method(tableau);
}

TEST(Analysis, GroupedSumsProveWhatTheLevelTestCannot) {
  const Analysis three = analyze(with_cancelling_stages(Method("maset3"), 0));
  EXPECT_EQ(three.levels.back(), 2);
  EXPECT_EQ(three.uniform.order, 3);
  EXPECT_EQ(three.uniform.proof, "Theorem 4.4");
  const Analysis four = analyze(with_cancelling_stages(Method("maset4"), 0));
  EXPECT_EQ(four.discrete.order, 4);
  EXPECT_EQ(four.discrete.proof, "Theorem 4.5");
  EXPECT_LT(analyze(with_cancelling_stages(Method("maset3"), Rational(1) / 7)).uniform.order, 3);
}

TEST(Analysis, TheDoubleSumSeesAPoorStageBehindAGoodOne) {
  detail::Tableau tableau = detail::tableau_of(Method("maset4"));
  // Stage 6 takes its weight at c = 1 from Euler's stage 2 instead of stage 4.
  std::swap(tableau.rows[5].current[1], tableau.rows[5].current[3]);
  const Analysis analysis = analyze(detail::make_method(tableau));
  EXPECT_EQ(analysis.discrete.order, 3);
  EXPECT_THAT(analysis.discrete.first_failure.statement, HasSubstr("a_ij(beta) Gamma_j,2(gamma)"));
}

TEST(Analysis, APoorStageOfThePreviousStepCounts) {
  // Adams' method of order 3 on the abscissae −1, −1/2 and 0, where −1/2 is a step of Euler's.
  const Analysis analysis = analyze(
      method_from({"0", "1/2"}, {{},
                                 {{"alpha"}},
                                 {{"alpha + 3/2*alpha^2 + 2/3*alpha^3", "0"},
                                  "1",
                                  {"1/2*alpha^2 + 2/3*alpha^3", "-2*alpha^2 - 4/3*alpha^3"}}}));
  EXPECT_TRUE(gamma(analysis, 0, 3).coefficients.empty());
  EXPECT_EQ(analysis.uniform.order, 2);
  EXPECT_THAT(analysis.uniform.first_failure.statement, HasSubstr("b_prev"));
}

template <class Change>
Method changed(const Method& method, const Change& change) {
  detail::Tableau tableau = detail::tableau_of(method);
  for (detail::Row& row : tableau.rows) {
    for (auto* weights : {&row.previous, &row.current}) {
      for (auto& weight : *weights) {
        for (Rational& term : weight) change(term);
      }
    }
  }
  return detail::make_method(tableau);
}

TEST(Analysis, CountsTheDigitsOfRoundedDecimals) {
  for (const int digits : {6, 12}) {
    const long long unit = std::llround(std::pow(10, digits));
    const Analysis analysis = analyze(changed(Method("tsglm5"), [&](Rational& term) {
      term = Rational(numerator(term) * unit / denominator(term)) / unit;
    }));
    EXPECT_EQ(analysis.uniform.order, 0);
    ASSERT_EQ(analysis.uniform.further.size(), 5U);
    for (const NearOrder& near : analysis.uniform.further) EXPECT_NEAR(near.digits, digits - 1, 1);
    EXPECT_EQ(analysis.uniform_stage.further.back().order, 4);
  }
}

TEST(Analysis, ExactArithmeticSeesTheSmallestFlaw) {
  detail::Tableau tableau = detail::tableau_of(Method("tsglm5"));
  tableau.rows.back().current[1][2] += Rational(2) / pow(detail::Integer(10), 400);
  const Analysis analysis = analyze(detail::make_method(tableau));
  EXPECT_EQ(analysis.uniform.order, 0);
  EXPECT_EQ(analysis.uniform.further.front().digits, 399);
  EXPECT_THAT(analysis.uniform.first_failure.residual.text, HasSubstr("e-400"));
}

TEST(Analysis, ADoubleRootAtOneIsUnstable) {
  const Method method = method_from({"0"}, {{}, {{"0"}, "1 + alpha"}});
  EXPECT_EQ(analyze(method).zero_stability, ZeroStability::unstable);
  EXPECT_EQ(LinearStability(method).real_interval(), 0);
}

TEST(Analysis, CopesWithTheLargestTableau) {
  std::mt19937_64 random(3);
  const auto polynomial = [&](int at_zero) {
    detail::Coefficients terms{Rational(at_zero)};
    while (terms.size() <= detail::max_degree) terms.push_back(Rational(1) / (random() | 1U));
    return terms;
  };
  detail::Tableau tableau;
  for (int i = 0; i <= detail::max_stages; ++i) {
    if (i < detail::max_stages) tableau.c.push_back(Rational(i) / detail::max_stages);
    detail::Row& row = tableau.rows.emplace_back();
    if (i == 0) continue;
    row.u = polynomial(1);
    for (int j = 0; j < detail::max_stages; ++j) row.previous.push_back(polynomial(0));
    for (int j = 0; j < i; ++j) row.current.push_back(polynomial(0));
  }
  const Analysis analysis = analyze(detail::make_method(tableau));
  EXPECT_EQ(analysis.uniform.order, 0);
  EXPECT_NEAR(analysis.uniform.first_failure.residual.value, -1, 1e-9);
}

}  // namespace
}  // namespace rfde::testing
