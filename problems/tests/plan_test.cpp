// Models in double run by a plan. In quad they are interpreted, which gives the right values.
#include <rfde/detail/loop_threads.hpp>

#include "random_expression.hpp"
#include "solving.hpp"

#include <atomic>
#include <regex>
#include <thread>

namespace rfde::detail {
namespace {

void expect_same_slopes(const std::string& model, double t) {
  SCOPED_TRACE(model);
  const ProblemSource source = parse_model(model, "m.json");
  const auto quick = evaluate_on_history(source.instantiate<double>().problem, t);
  const auto plain = evaluate_on_history(source.instantiate<Quad>().problem, Quad(t));
  ASSERT_EQ(quick.size(), plain.size());
  for (std::size_t k = 0; k < quick.size(); ++k)
    ASSERT_NEAR(quick[k], static_cast<double>(plain[k]), 1e-11 * (1 + std::abs(quick[k]))) << k;
}

/// A ring of n cells, in which x, y and z of the expression are a cell and its neighbours.
std::string ring_of(std::string expression, int n) {
  for (const auto& [name, cell] :
       {std::pair{"x", "u[i]"}, {"y", "u[mod(i, n) + 1]"}, {"z", "u[mod(7*i, n) + 1]"}})
    expression =
        std::regex_replace(expression, std::regex(std::string("\\b") + name + "\\b"), cell);
  return R"({"parameters": {"n": )" + std::to_string(n) + R"(}, "equations": {"u[i = 1..n]": ")" +
         expression +
         R"json( + sin(t + i)/i"}, "history": {"u[i]": "sin(t + 0.37*i)"}, "interval": [0, 2]})json";
}

TEST(Plan, AgreesWithTheInterpreterOnRandomModels) {
  std::mt19937 random(14);
  for (int trial = 0; trial < 150; ++trial) {
    std::vector<std::string> made;
    const std::string x = random_term(random, 3, made);
    const std::string y = random_term(random, 3, made);
    const std::string z = random_term(random, trial % 3, made);
    expect_same_slopes(
        model_text({{"x", x, "sin(t)"}, {"y", y, "cos(2*t)/2"}, {"z", z, "1 + t/5"}}, 2),
        uniform(random, 0.5, 2));
  }
}

TEST(Plan, AgreesWithTheInterpreterAcrossAnIndex) {
  std::mt19937 random(15);
  // Around the widths of packs and the length of a strip.
  for (const int n : {1, 2, 3, 7, 8, 9, 31, 64, 255, 257}) {
    for (int trial = 0; trial < 8; ++trial) {
      std::vector<std::string> made;
      const std::string expression = random_term(random, 1 + trial % 3, made);
      expect_same_slopes(ring_of(expression, n), uniform(random, 0.5, 2));
    }
  }
}

TEST(Plan, ABranchThatIsNotTakenCannotSpoilTheResult) {
  expect_same_slopes(ring_of("if(x > 0, sqrt(x) + log(x), y(t - 1))", 40), 1);
}

std::atomic<int> shared_loops = 0;

TEST(Plan, ALargeLoopGivesTheSameDigitsOnTwoThreads) {
  const auto problem = parse_model(ring_of("tanh(y(t - 1)) - sin(x)*exp(z)", 30'001), "m.json")
                           .instantiate<double>()
                           .problem;
  const std::vector<double> alone = evaluate_on_history(problem, 1.0);
  share_loops_by([](std::size_t count, const std::function<void(std::size_t, std::size_t)>& part) {
    ++shared_loops;
    const std::jthread other(part, 0, count / 2);
    part(count / 2, count);
  });
  EXPECT_EQ(evaluate_on_history(problem, 1.0), alone);
  share_loops_by(nullptr);
  EXPECT_GT(shared_loops, 0);
}

TEST(Plan, ThreadsShareOneModel) {
  const auto problem =
      parse_model(ring_of("tanh(y(t - 1)) - x*z^2", 300), "m.json").instantiate<double>().problem;
  const auto alone = solve(problem, within(1e-8));
  ASSERT_TRUE(alone.ok());
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int k = 0; k < 4; ++k)
    threads.emplace_back([&] { EXPECT_EQ(solve(problem, within(1e-8))(2), alone(2)); });
}

}  // namespace
}  // namespace rfde::detail
