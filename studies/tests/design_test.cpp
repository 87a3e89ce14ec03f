// The search for methods, and the designed methods of the catalogue.
#include <rfde/analysis.hpp>
#include <rfde/detail/design.hpp>
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/method_source.hpp>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace rfde::detail {
namespace {

using testing::HasSubstr;

void expect_designed(const Method& method, int stages, int order, double interval) {
  SCOPED_TRACE(method.name());
  const Analysis analysis = analyze(method);
  EXPECT_TRUE(analysis.exact);
  EXPECT_LE(method.stages(), stages);
  EXPECT_GE(analysis.uniform.order, order);
  EXPECT_GE(analysis.uniform_stage.order, order - 1);
  EXPECT_EQ(analysis.zero_stability, ZeroStability::strong);
  EXPECT_GE(LinearStability(method).real_interval(), interval);
  for (const Expansion& c : MethodData::of(method).c) EXPECT_TRUE(c[0] >= 0 && c[0] <= 1);
  EXPECT_THAT(method.source(), HasSubstr("rfde design --stages " + std::to_string(stages)));
}

TEST(Design, WritesAFileWhoseOrderIsProvedExactly) {
  const Design design = design_method({.stages = 3, .order = 5, .starts = 4});
  ASSERT_TRUE(design.method) << design.reason;
  expect_designed(parse_method(method_file_text(*design.method), "designed.json").method, 3, 5,
                  1.5);
}

TEST(Design, ASeedGivesOneMethod) {
  const auto text = [](unsigned seed) {
    return method_file_text(
        design_method({.stages = 2, .order = 3, .seed = seed, .starts = 3, .interval = 1})
            .method.value());
  };
  EXPECT_EQ(text(7), text(7));
}

TEST(Design, TellsNoneExistsFromNoneFound) {
  EXPECT_THAT(design_method({.stages = 2, .order = 6}).reason, HasSubstr("no such method exists"));
  const Design hopeless = design_method({.stages = 2, .order = 5, .starts = 2, .interval = 5});
  EXPECT_FALSE(hopeless.method);
  EXPECT_THAT(hopeless.reason, HasSubstr("no method was found in 2 starts"));
}

TEST(Design, TheShippedMethodsMeetTheirConstraints) {
  expect_designed(Method("tsglm5-opt"), 3, 5, 1.5);
  expect_designed(Method("tsglm6-opt"), 4, 6, 1.5);
  expect_designed(Method("tsglm8-opt"), 6, 8, 1.7);
}

}  // namespace
}  // namespace rfde::detail
