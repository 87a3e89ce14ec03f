// The warning about a read that may be a product.
#include "solving.hpp"

namespace rfde::detail {
namespace {

std::vector<std::string> warnings_about(const std::string& f) {
  return parse_model(model_text({{"x", f}, {"τ", "1"}}, 1), "m.json").warnings;
}

TEST(MissingProduct, IsShownInBothReadings) {
  EXPECT_THAT(warnings_about("2*x(1 - x(t-1))"),
              testing::ElementsAre(
                  "m.json: line 1, column 24, equations.x: 'x(1 - x(t-1))' is read as x at the "
                  "time '1 - x(t-1)'. For a product, write 'x*(1 - x(t-1))'. If the time is meant, "
                  "add '+ 0*t' to it to silence this warning"));
  EXPECT_THAT(warnings_about("τ (1 − x²)"), testing::ElementsAre(HasSubstr("'τ*(1 − x²)'")));
}

TEST(MissingProduct, IsSuspectedWhereTheArgumentHasNoTimeOfItsOwn) {
  for (const char* f : {"x(1 - x) + x(1 - x)", "x(log(x))", "x(1 + sin(t) - x)",
                        "x(1 - integral(s, t - 1, t, x(s)))", "integral(s, 0, 1, x(1 - x(t - s)))"})
    EXPECT_EQ(warnings_about(f).size(), 1U) << f;
  for (const char* f : {"x*(1 - x(t - 1))", "x(t - x(t))", "x(t/2)", "x(floor(t))", "x(τ + 0*t)",
                        "x(t - 1 - sin(t))", "integral(s, t - 1, t, x(s - x(s)))"})
    EXPECT_THAT(warnings_about(f), testing::IsEmpty()) << f;
}

}  // namespace
}  // namespace rfde::detail
