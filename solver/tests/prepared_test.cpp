// What the build has prepared is what a method's exact coefficients give.
#include <rfde/detail/method/designed.hpp>
#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/method/stability_limit.hpp>

#include <gtest/gtest.h>

namespace rfde::detail {
namespace {

TEST(Prepared, TheTablesAreThoseOfTheExactCoefficients) {
  int ladders = 0;
  for (const std::string& name : method_names()) {
    SCOPED_TRACE(name);
    const Method method(name);
    const MethodData& prepared = MethodData::of(method);
    if (!prepared.remake) continue;
    const Method again = prepared.remake();
    const MethodData& made = MethodData::of(again);
    EXPECT_EQ(std::tie(prepared.stages, prepared.degree, prepared.order, prepared.two_step,
                       prepared.implicit, prepared.reuses_last_stage, prepared.warning,
                       prepared.vanishing),
              std::tie(made.stages, made.degree, made.order, made.two_step, made.implicit,
                       made.reuses_last_stage, made.warning, made.vanishing));
    EXPECT_EQ(prepared.c, made.c);
    EXPECT_EQ(prepared.weights, made.weights);
    EXPECT_EQ(prepared.ends, made.ends);
    if (prepared.prepared.rungs.empty()) continue;
    ++ladders;
    const std::vector<double> stored = Ladder<double>(prepared).flat();
    const std::vector<double> derived = Ladder<double>(made).flat();
    ASSERT_EQ(stored.size(), derived.size());
    for (std::size_t k = 0; k < stored.size(); ++k)
      ASSERT_NEAR(stored[k], derived[k], 1e-9 * (1 + std::abs(derived[k]))) << k;
    EXPECT_NEAR(prepared.cached<RealInterval>().length, made.cached<RealInterval>().length, 1e-9);
  }
  EXPECT_GE(ladders, std::ssize(designed_methods));
}

TEST(Prepared, TheDesignedMethodsAreAsStated) {
  for (std::size_t rank = 0; rank < designed_methods.size(); ++rank) {
    const MethodData& method = MethodData::of(designed_method(rank));
    EXPECT_EQ(method.order, designed_methods[rank].order);
    EXPECT_EQ(method.stages, designed_methods[rank].stages);
  }
}

}  // namespace
}  // namespace rfde::detail
