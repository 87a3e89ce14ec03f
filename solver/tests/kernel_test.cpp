// Problems in C++: every kernel must agree with the generic arithmetic, which serves Quad.
#include <rfde/quad.hpp>
#include <rfde/rfde.hpp>

#include "equations.hpp"
#include "expect.hpp"

namespace rfde::test {
namespace {

/// The argument lies inside the step at times, and several steps back at others.
template <class State>
auto coupled(Index d) {
  using T = typename State::Scalar;
  using std::cos, std::sin;
  const auto history = [d](T t) -> State { return State::LinSpaced(d, 1, 2) * T(cos(t)); };
  const auto f = [](T t, const auto& x, auto& dx) {
    const T argument = t - T(0.3) * (1 + sin(3 * t));
    dx = x.now() / 4 - x(argument).reverse();
    dx[0] += x(argument, 0) / 8;
  };
  return Problem(f, history, T(0), T(3));
}

Vector<double> by_generic_kernel(Index d, const Options<>& options) {
  const Options<Quad> wide{options.method, options.rtol, options.atol, options.steps};
  return solve(coupled<Vector<Quad>>(d), wide)(2.9).cast<double>();
}

Vector<double> by_erased_equation(Index d, const Options<>& options) {
  const auto direct = coupled<Vector<double>>(d);
  DynamicProblem<double> problem;
  problem.t_end = direct.t_end;
  problem.dimension = d;
  problem.f = [&](double t, const X& x, VectorView<double> dx) { direct.f(t, x, dx); };
  problem.history = [&](double t, VectorView<double> x) { x = direct.history(t); };
  return solve(problem, options)(2.9);
}

TEST(Kernel, AllAgreeWithTheGenericOne) {
  std::vector<Options<>> all{within(1e-12)};
  for (const auto& name : stable_methods()) {
    if (!Method(name).is_implicit()) all.push_back(fixed(name, 30));
  }
  for (const char* name : {"tsglm5-opt", "tsglm6-opt", "tsglm8-opt"}) {
    all.push_back({.method = Method(name), .rtol = 1e-12, .atol = 1e-12});
  }
  for (const Options<>& options : all) {
    SCOPED_TRACE(options.method.name());
    for (const Index d : {1, 3, 11}) {
      EXPECT_LT((by_erased_equation(d, options) - by_generic_kernel(d, options)).norm(), 1e-11)
          << d;
    }
    const Eigen::Vector2d pair = solve(coupled<Eigen::Vector2d>(2), options)(2.9);
    EXPECT_LT((pair - by_generic_kernel(2, options)).norm(), 1e-11);
  }
}

TEST(Kernel, ScalarProblemInTenLines) {
  Problem problem([](double t, const auto& x) { return x(t - 1); }, [](double) { return 1; }, 0,
                  10);
  const auto solution = solve(problem, {.rtol = 1e-10, .atol = 1e-10});
  static_assert(std::is_same_v<decltype(solution(2.5)), double>);
  EXPECT_NEAR(solution(10), 14640251.0 / 44800, 1e-7);
}

}  // namespace
}  // namespace rfde::test
