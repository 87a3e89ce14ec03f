// The C, Python and LaTeX forms of a problem, given to their compilers.
#include <rfde/detail/export.hpp>

#include "command_fixture.hpp"

#include <fmt/format.h>

namespace rfde::detail {
namespace {

/// It has every operation, and names and text that would be code if they were copied.
constexpr const char* every_operation = R"json({
  "name": "*/ \"\"\" ??/ \\ $x$ é\u0007",
  "parameters": {"lambda": "2*int", "int": 0.25, "größe": 1e-7, "k_on": -1.5e6, "e1": 300},
  "equations": {
    "y": "-lambda*y(t - 1)/2/3 - (z - -y)^2 + sign(-t)*heaviside(t - 1) + mod(-t, 0.7) + k_on*größe",
    "z": "if(t > 1 and not y < 0 or z == 5, cbrt(-y), gamma(2 + t)) + (t <= 2)*abs(min(y, z) - max(1/2, t)) - 2^-t",
    "double": "integral(s, t - 1, t, exp(s - t)*integral(u, s - 1, s, y(u))) + maximum(s, t - 2, t, z(s))",
    "w2": "log(t + 2) + log2(3) + log10(e1) + sqrt(e) + tan(pi/5) + asin(0.3) + acos(0.2) + atan(t) + atan2(t, -1) + sinh(1) + cosh(1) + tanh(t) + floor(t) + ceil(t) + expm1(t) + log1p(t) + asinh(t) + acosh(2) + atanh(0.5) + erf(t) + erfc(t)"},
  "history": {"y": "cos(t)", "z": "sin(3*t)", "double": 0, "w2": "if(t < -1, 1, t)"},
  "initial": {"double": "1/3"},
  "interval": [0, 3]
})json";

constexpr const char* every_name = R"json({
  "parameters": {"n": 3, "w": [[0, 1e-7], [2, "n/2"]], "g[k = 0..n]": "k^2"},
  "data": {"u": {"t": [-9, 0, 1, 3], "values": [1, 2, 0, 1], "interpolation": "cubic"},
           "größe": {"t": [0, 1, 3], "values": [1, 2, 5], "interpolation": "step"}},
  "define": {"hill(x, k)": "x^2/(k + x^2)", "total": "sum(j, 1, n, x[j])", "unused": "t",
             "c[1]": "y", "c[i = 2..n]": "c[i - 1] + x[i](t - 1)", "mean": "integral(s, t - 1, t, y(s))"},
  "equations": {
    "x[n]": "total(t - 1) + c[n](t - 1/2) + mean(t - 1) + größe",
    "y'": "sum(i, 1, 2, sum(j, i, 2, w[i, j]*p[i, j](t - i))) + u(t - 1)",
    "x[i = 1..n - 1]": "g[i]*hill(x[i + 1], i) + if(i > 1, x[i - 1], total)",
    "p[i = 1..2, j = i..2]": "c[j] - i", "z": "integral(s, -inf, t, exp(s - t)*y(s)) + integral(s, 0, inf, exp(-s^2)*z)"},
  "history": {"x[i]": "cos(i*t)", "x[2]": "u", "y": "t", "p[i, j]": "i + t*j"},
  "initial": {"z": 2},
  "outputs": ["c", "total/2"],
  "interval": [0, 3]
})json";

constexpr const char* hybrid = R"json({
  "data": {"u": {"t": [-2, 0, 1, 3], "values": [1, 2, 0, 1], "interpolation": "cubic"}},
  "equations": {"x[i = 1..2]": "i + x[3 - i]'(t - 1)/4", "y": "y'(t/2 - 1)/2"},
  "history": {"x[i]": "sin(i*t)^2 + abs(t - 1)", "y": "u/(2 + t^2)"},
  "events": [{"name": "$\\end{x} */ \"", "for": "i = 1..2", "when": "x[i] > 5", "set": {"x[j]": "j - i", "y": "y + x[i]"}},
             {"name": "12", "at": [1, "5/2"], "stop": false}, {"every": 3, "stop": true}],
  "interval": [0, 3]
})json";

// Each prints x(t0), and the history and f on the history at a time inside the interval.
constexpr const char* c_main = R"(#include "problem.c"
#include <stdio.h>
static double past(void* unused, double s, int i) {
  double x[32];
  (void)unused;
  rfde_history(s, x);
#ifdef NEUTRAL
  rfde_history_derivative(s, x + rfde_dimension);
#endif
  return x[i];
}
int main(void) {
  const double t = rfde_t0 + 0.43 * (rfde_t_end - rfde_t0);
  double values[3][32];
  rfde_initial(values[0]);
  rfde_history(t, values[1]);
  rfde_f(t, values[1], values[2], past, 0);
  for (int k = 0; k < 3 * rfde_dimension; ++k)
    printf("%.17g ", values[k / rfde_dimension][k % rfde_dimension]);
  return 0;
}
)";

constexpr const char* python_main = R"(from problem import *
t = t0 + 0.43 * (t_end - t0)
past = lambda s, i: (history(s) + (history_derivative(s) if is_neutral else []))[i]
print(*initial(), *history(t), *f(t, history(t), past))
)";

class ExportedProblem : public CommandFixture {
 protected:
  void SetUp() override {
    CommandFixture::SetUp();
    write("every.json", every_operation);
    write("names.json", every_name);
    write("hybrid.json", hybrid);
  }

  void expect_all_run(const std::string& form, const std::string& file, const std::string& line) {
    std::vector<std::string> names = problem_names();
    names.push_back((folder / "every.json").string());
    names.push_back((folder / "names.json").string());
    names.push_back((folder / "hybrid.json").string());
    for (const std::string& name : names) {
      SCOPED_TRACE(name);
      const bool is_ring = name == "ring";
      const Result written = rfde(fmt::format("export '{}' --as {} --out {} {}", name, form, file,
                                              is_ring ? "--set d=5" : ""));
      ASSERT_EQ(written.status, 0) << written.err;
      const Result run = shell(line);
      ASSERT_EQ(run.status, 0) << run.err;
      std::istringstream numbers(run.out);
      const std::vector<double> found{std::istream_iterator<double>(numbers), {}};
      const Settings settings = is_ring ? Settings{{{"d", "5"}}} : Settings{};
      EXPECT_THAT(found, ::testing::Pointwise(
                             ::testing::DoubleNear(1e-10),
                             expected(load_problem(name).instantiate<double>(settings).problem)));
    }
  }

  static std::vector<double> expected(const DynamicProblem<double>& problem) {
    const Index d = problem.dimension;
    const double t = problem.t0 + 0.43 * (problem.t_end - problem.t0);
    std::vector<double> values(2 * d);
    problem.history(problem.t0, {values.data(), d});
    std::copy(problem.initial.begin(), problem.initial.end(), values.begin());
    problem.history(t, {values.data() + d, d});
    for (const double slope : evaluate_on_history(problem, t)) values.push_back(slope);
    return values;
  }
};

TEST_F(ExportedProblem, RunsAsC) {
  write("main.c", c_main);
  expect_all_run("c", "problem.c",
                 "cc -std=c99 -Wall -Wextra -pedantic -Werror main.c -lm "
                 "$(grep -q 'is_neutral = 1' problem.c && echo -DNEUTRAL) && ./a.out");
}

TEST_F(ExportedProblem, HasItsEventsInBothLanguages) {
  write("main.c", R"(#include "problem.c"
#include <stdio.h>
int main(void) {
  double x[] = {1, 2, 3}, g[4], after[3];
  rfde_event_functions(1, x, g, 0, 0);
  rfde_reset(1, 1, x, after, 0, 0);
  printf("%d %d %g %g %g %g %g %g\n", rfde_event_count, rfde_events[1].direction,
         rfde_events[2].times[1], rfde_events[3].every, g[1], after[0], after[1], after[2]);
  return 0;
})");
  write("main.py", R"(from problem import *
x = [1, 2, 3]
print(*("%g" % v for v in [event_count, events[1]["direction"], events[2]["at"][1], events[3]["every"],
                           event_functions(1, x, None)[1], *reset(1, 1, x, None)])))");
  ASSERT_EQ(rfde("export hybrid.json --as c --out problem.c").status, 0);
  ASSERT_EQ(rfde("export hybrid.json --as python --out problem.py").status, 0);
  const char* expected = "4 1 2.5 3 -3 -1 0 5\n";
  EXPECT_EQ(shell("cc -std=c99 -Wall -Werror main.c -lm && ./a.out").out, expected);
  EXPECT_EQ(shell("python3 -B -S main.py").out, expected);
  ASSERT_EQ(rfde("export hybrid.json --out copy.json").status, 0);
  EXPECT_EQ(rfde("solve copy.json --json").json().at("events"),
            rfde("solve hybrid.json --json").json().at("events"));
}

TEST_F(ExportedProblem, RunsAsPython) {
  write("main.py", python_main);
  expect_all_run("python", "problem.py", "python3 -B -S main.py");
}

TEST_F(ExportedProblem, ReadsAsLatex) {
  EXPECT_THAT(rfde("export mackey-glass --as latex").out,
              ::testing::HasSubstr(
                  R"(x'(t) &= \frac{0.2\,x(t - \tau)}{1 + x(t - \tau)^{10}} - 0.1\,x(t))"));
  if (shell("pdflatex --version").status != 0) GTEST_SKIP() << "pdflatex is not installed";
  std::string document = "\\documentclass{article}\\usepackage{amsmath}\\begin{document}\n";
  std::vector<std::string> names = problem_names();
  names.insert(names.end(), {"every.json", "names.json", "hybrid.json"});
  for (const std::string& name : names) {
    const Result result = rfde("export " + name + " --as latex");
    ASSERT_EQ(result.status, 0) << result.err;
    document += result.out + "\n";
  }
  write("all.tex", document + "\\end{document}\n");
  const Result run = shell("pdflatex -interaction=nonstopmode -halt-on-error all.tex");
  EXPECT_EQ(run.status, 0) << run.out;
}

TEST_F(ExportedProblem, DoesNotReplaceItsOwnFile) {
  const Result result = rfde("export every.json --out every.json");
  EXPECT_EQ(result.status, 2);
  EXPECT_EQ(read("every.json"), every_operation);
  EXPECT_THAT(rfde("export sine --as fortran").err, ::testing::HasSubstr("python"));
}

}  // namespace
}  // namespace rfde::detail
