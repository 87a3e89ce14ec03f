// The catalogue, the families and the checks on a tableau.
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/method/tableau.hpp>

#include "expect.hpp"

#include <random>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;

Tableau euler() {
  Tableau tableau;
  tableau.name = "test";
  tableau.c = {0};
  tableau.rows.resize(2);
  tableau.rows[1].current = {parse_polynomial("alpha")};
  return tableau;
}

TEST(Method, EngineOrderIsTheClaimedOne) {
  for (const auto& name : method_names()) {
    const Method method(name);
    EXPECT_EQ(method.name(), name);
    EXPECT_EQ(MethodData::of(method).order, tableau_of(method).claimed_uniform_order) << name;
    EXPECT_EQ(method.is_two_step(), name.starts_with("tsglm")) << name;
    const bool reuses = name == "maset4-reuse" || name == "dopri5";
    EXPECT_EQ(method.stages() - method.evaluations_per_step(), reuses) << name;
  }
}

TEST(Method, WarnsUnlessStronglyStable) {
  EXPECT_THAT(Method("tsglm4").warning(), HasSubstr("weakly"));
  EXPECT_THAT(Method("tsglm5-printed").warning(), HasSubstr("153.8 times a step"));
  EXPECT_EQ(Method("tsglm5").warning(), "");
  EXPECT_EQ(Method().warning(), "");
}

TEST(Method, FamiliesKeepTheirOrderForAnyParameter) {
  std::mt19937 random(1);
  const auto fraction = [&] { return std::to_string(1 + random() % 200) + "/211"; };
  for (int trial = 0; trial < 20; ++trial) {
    EXPECT_EQ(MethodData::of(tsglm5_family(fraction())).order, 5);
    const Method four = tsglm4_family({"0", fraction(), fraction()}, {"0", "0", fraction()});
    EXPECT_EQ(MethodData::of(four).order, 4);
  }
  EXPECT_REFUSED(tsglm5_family("0.5"), "neither 1/2 nor 1");
  EXPECT_REFUSED(tsglm5_family("0,7"), "not an exact number");
  EXPECT_REFUSED(tsglm4_family({"1"}, {}), "at alpha = 0");
}

TEST(Method, RefusesBadTableaux) {
  EXPECT_REFUSED(Method("rk9"), "unknown method \"rk9\"");
  Tableau negative = euler();
  negative.c = {-1};
  EXPECT_REFUSED(make_method(negative), "c[0]");
  Tableau jumping = euler();
  jumping.rows[1].u = parse_polynomial("alpha");
  EXPECT_REFUSED(make_method(jumping), "v: must be 1 at alpha = 0");
}

TEST(Rational, ReadsExactText) {
  EXPECT_EQ(parse_rational("-0.080"), Rational(-2) / 25);
  EXPECT_EQ(parse_polynomial("1 - alpha + 3/2*alpha^3"), (Coefficients{1, -1, 0, Rational(3) / 2}));
  EXPECT_REFUSED(parse_rational("1/0"), "not an exact number");
  EXPECT_REFUSED(parse_polynomial("alpha^"), "not a sum of terms");
  EXPECT_EQ(to_rational(to_wide(Rational(-3) / 8)), Rational(-3) / 8);
}

}  // namespace
}  // namespace rfde::detail
