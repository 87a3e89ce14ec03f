#include <rfde/detail/input_text.hpp>
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/method_source.hpp>

#include "support.hpp"

namespace rfde::detail {
namespace {

const std::string heun =
    R"json({"c": [0, 1], "A": [[], ["alpha"]], "b": ["alpha - alpha^2/2", "alpha^2/2"]})json";

Tableau read(const std::string& text) { return tableau_of(parse_method(text, "m.json").method); }

/// The largest difference between the coefficients.
double distance(const Tableau& a, const Tableau& b) {
  const auto flat = [](const Tableau& tableau) {
    Coefficients all = tableau.c;
    for (Row row : tableau.rows) {
      row.previous.push_back(row.u);
      row.previous.insert(row.previous.end(), row.current.begin(), row.current.end());
      for (Coefficients& polynomial : row.previous) {
        polynomial.resize(max_degree + 1);
        all.insert(all.end(), polynomial.begin(), polynomial.end());
      }
    }
    return all;
  };
  const Coefficients x = flat(a);
  const Coefficients y = flat(b);
  double largest = x.size() == y.size() ? 0 : 1;
  for (std::size_t i = 0; i < std::min(x.size(), y.size()); ++i) {
    largest = std::max(largest, std::abs(static_cast<double>(to_wide(x[i] - y[i]))));
  }
  return largest;
}

TEST(MethodFiles, ExamplesAreThePapersFamiliesExactly) {
  const Tableau wide = tableau_of(load_method(example("methods/tsglm4-wide.json")).method);
  EXPECT_TRUE(wide.exact);
  EXPECT_EQ(distance(wide, tableau_of(tsglm4_family({"0", "0", "1.3"}, {"0", "0", "1/4"}))), 0);
  const MethodSource family = load_method("tsglm5-family.json", example("methods"));
  EXPECT_EQ(distance(tableau_of(family.method), tableau_of(tsglm5_family("3/4"))), 0);
  EXPECT_TRUE(load_method(example("methods/adams-bashforth-2.json")).method.is_two_step());
}

TEST(MethodFiles, IrrationalCoefficientsHaveOverAHundredDigits) {
  const std::string family = read_text_file(example("methods/tsglm5-family.json"));
  const Tableau tableau = read(replaced(family, "3/4", "(11 + sqrt(41))/10"));
  EXPECT_FALSE(tableau.exact);
  EXPECT_LT(distance(tableau, tableau_of(Method("tsglm5-conjugate"))), 1e-120);
}

TEST(MethodFiles, EverySpellingIsExact) {
  const Tableau maset2 = tableau_of(Method("maset2"));
  for (const std::string spelling :
       {"α**2/2", "0.5*α²", "5e-1*𝛼*𝛼", "sqrt(1/4)*alpha^2", "integral(s, 0, alpha, s)",
        "if(floor(1.5) == 1, 1, 0)*alpha^2*2^−1"}) {
    const Tableau tableau = read(replaced(heun, "\"alpha^2/2", "\"" + spelling));
    EXPECT_TRUE(tableau.exact) << spelling;
    EXPECT_EQ(distance(tableau, maset2), 0) << spelling;
  }
  EXPECT_EQ(
      distance(read(replaced(heun, R"([[], ["alpha"]])", R"([[0, 0], ["alpha", 0]])")), maset2), 0);
  EXPECT_TRUE(read(replaced(heun, "[0, 1]", "[0, 0.1]")).c.at(1) == Rational(1, 10));
  EXPECT_EQ(read(heun).name, "m");
}

TEST(MethodFiles, TakeLongIntegersAndClaims) {
  const std::string big = repeated("7", 400);
  const Tableau tableau =
      read(replaced(replaced(heun, "\"alpha\"", "\"" + big + "/" + big + "1*alpha\""), "{",
                    R"({"version": 1, "uniform_order": 2, "source": "s", )"));
  EXPECT_TRUE(tableau.rows.at(1).current.at(0).at(1) == Rational(Integer(big), Integer(big + "1")));
  EXPECT_EQ(tableau.claimed_uniform_order, 2);
  EXPECT_EQ(tableau.source, "s");
}

TEST(MethodFiles, AreRefusedWithTheFieldAndTheRule) {
  const std::vector<std::array<std::string, 3>> cases{
      {R"(["alpha"])", R"(["alpha", "1+alpha"])",
       "line 1, column 35, A[1][1]: must be 0 at alpha = 0"},
      {R"(["alpha"])", "[]", "A[1]: this row must have an entry"},
      {R"("alpha^2/2")", "1", "b[1]: must be 0 at alpha = 0"},
      {R"(, "alpha^2/2")", "", "b: there must be one entry for each of the 2 stages"},
      {"[0, 1]", "[0, 0,5]", "decimal comma"},
      {"[0, 1]", "[0, -1]", "c[1]: an abscissa"},
      {"[0, 1]", R"([0, "alpha"])", "c[1]: an abscissa is a constant"},
      {"[0, 1]", "[" + repeated("0,", 1000) + "0]", "more stages than the limit"},
      {"\"alpha\"", "\"sin(alpha)\"", "not a polynomial"},
      {"\"alpha\"", "\"1/alpha\"", "not a polynomial"},
      {"\"alpha\"", "\"alpha/0\"", "division by zero"},
      {"\"alpha\"", "\"alpha/(sqrt(2)^2 - 2)\"", "division by zero"},
      {"\"alpha\"", "\"alpha*sqrt(-1)\"", "not a finite number"},
      {"\"alpha\"", "\"alpha^1000000000\"", "degree is higher than the limit"},
      {"\"alpha\"", "\"alpha*9^9^9\"", "limit"},
      {"\"alpha\"", "\"alfa\"", "did you mean 'alpha'?"},
      {"\"b\"", "\"B\"", "did you mean 'b'?"},
      {"{", R"({"version": 2, )", "version 1"},
      {"{", R"({"equations": {}, )", "this is a model file"}};
  for (const auto& entry : cases) {
    EXPECT_THAT(refusal([&] { read(replaced(heun, entry[0], entry[1])); }), HasSubstr(entry[2]));
  }
  EXPECT_THAT(refusal([] { load_method("maset44"); }), HasSubstr("did you mean 'maset4'?"));
}

}  // namespace
}  // namespace rfde::detail
