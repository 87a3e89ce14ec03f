// Implicit Butcher tableaux as they are published.
#include <rfde/analysis.hpp>
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/method_source.hpp>

#include "support.hpp"

#include <random>

namespace rfde::detail {
namespace {

struct Published {
  const char* file;
  int classical_order;
  int order_with_delays;
  int stage_order;
  bool a_stable;
  double radius_at_infinity;
};

constexpr Published published_tableaux[] = {
    // Implicit Euler, the trapezoidal rule, and Lobatto IIIA.
    {R"({"A": [[1]], "b": [1]})", 1, 1, 1, true, 0},
    {R"({"A": [[0, 0], [0.5, 0.5]], "b": [0.5, 0.5]})", 2, 2, 2, true, 1},
    {R"({"A": [[0, 0, 0], ["5/24", "1/3", "-1/24"], ["1/6", "2/3", "1/6"]], "b": ["1/6", "2/3", "1/6"]})",
     4, 4, 3, true, 1},
    // Gauss, exactly and in decimals.
    {R"json({"parameters": {"r": "sqrt(3)/6"}, "A": [["1/4", "1/4 - r"], ["1/4 + r", "1/4"]], "b": [0.5, 0.5]})json",
     4, 3, 2, true, 1},
    {R"({"A": [[0.25, -0.038675134594813], [0.538675134594813, 0.25]], "b": [0.5, 0.5]})", 4, 3, 2,
     true, 1},
    // Radau IIA in decimals.
    {R"({"A": [[0.1968154772236604, -0.06553542585019839, 0.02377097434822015],
               [0.3944243147390873, 0.2920734116652285, -0.04154875212599793],
               [0.3764030627004673, 0.5124858261884216, 0.1111111111111111]],
         "b": [0.3764030627004673, 0.5124858261884216, 0.1111111111111111]})",
     5, 4, 3, true, 0},
    // Crouzeix's two SDIRK methods of order 3, as lower triangles. The radii are √3 ∓ 1.
    {R"json({"parameters": {"g": "(3 + sqrt(3))/6"}, "A": [["g"], ["1 - 2*g", "g"]], "b": [0.5, 0.5]})json",
     3, 2, 1, true, 0.732050808},
    {R"json({"parameters": {"g": "(3 - sqrt(3))/6"}, "A": [["g"], ["1 - 2*g", "g"]], "b": [0.5, 0.5]})json",
     3, 2, 1, false, 2.732050808},
    // Alexander's of order 3, in decimals.
    {R"({"c": [0.4358665215, 0.7179332608, 1],
         "A": [[0.4358665215], [0.2820667392, 0.4358665215], [1.208496649, -0.6443631707, 0.4358665215]],
         "b": [1.208496649, -0.6443631707, 0.4358665215]})",
     3, 2, 1, true, 0}};

TEST(ImplicitTableaux, HaveTheirPublishedProperties) {
  for (const Published& known : published_tableaux) {
    SCOPED_TRACE(known.file);
    const Method read = parse_method(known.file, "m.json").method;
    for (const Method& method : {read, parse_method(method_file_text(read), "m.json").method}) {
      EXPECT_TRUE(method.is_implicit());
      const Analysis analysis = analyze(method);
      EXPECT_EQ(analysis.classical.order, known.classical_order);
      EXPECT_EQ(analysis.convergence_order, known.order_with_delays);
      EXPECT_EQ(analysis.uniform_stage.order, known.stage_order);
      const LinearStability stability(method);
      EXPECT_EQ(stability.is_a_stable(), known.a_stable);
      EXPECT_NEAR(stability.spectral_radius_at_infinity(), known.radius_at_infinity, 1e-8);
    }
  }
}

TEST(ImplicitTableaux, GetTheirCollocationPolynomialOnAnyNodes) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 8; ++trial) {
    const std::string file = R"json({"parameters": {"p": ")json" +
                             std::to_string(1 + random() % 9) + R"json(/20", "q": ")json" +
                             std::to_string(10 + random() % 11) + R"json(/20", "d": "2*(q - p)"},
        "A": [["p*(2*q - p)/d", "-p^2/d"], ["q^2/d", "q*(q - 2*p)/d"]], "b": ["(2*q - 1)/d", "(1 - 2*p)/d"]})json";
    const Method method = parse_method(file, "m.json").method;
    EXPECT_EQ(analyze(method).uniform_stage.order, 2) << file;
    for (const Row& row : tableau_of(method).rows)
      EXPECT_EQ(row.current, tableau_of(method).rows.back().current);
  }
}

TEST(ImplicitTableaux, AStageAtTheStartOfTheStepCannotBeImplicit) {
  const char* lobatto_iiic = R"({"A": [[0.5, -0.5], [0.5, 0.5]], "b": [0.5, 0.5]})";
  EXPECT_THAT(refusal([&] { parse_method(lobatto_iiic, "m.json"); }),
              HasSubstr("A[0][0]: must be 0, because a stage with c = 0"));
}

}  // namespace
}  // namespace rfde::detail
