#include <rfde/bench/case.hpp>
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/support/text.hpp>

#include <benchmark/benchmark.h>

#include <cmath>
#include <map>
#include <memory>
#include <optional>

namespace rfde::bench {
namespace {

Truth make_truth(const std::string& name) {
  const detail::ProblemSource source = detail::load_problem(name);
  const detail::Instance<double> instance = source.instantiate<double>();
  const DynamicProblem<double>& problem = instance.problem;
  if (!instance.exact) {
    const auto solution = solve(source.instantiate<Quad>().problem, {.rtol = 1e-18, .atol = 1e-18});
    return {{problem.t_end}, solution(problem.t_end).cast<double>()};
  }
  constexpr int points = 1000;
  Truth truth{{}, Eigen::MatrixXd(problem.dimension, points)};
  for (int i = 0; i < points; ++i) {
    const double share = static_cast<double>(i) / (points - 1);
    truth.times.push_back(std::lerp(problem.t0, problem.t_end, share));
    instance.exact(truth.times.back(),
                   VectorView<double>(truth.values.col(i).data(), problem.dimension));
  }
  return truth;
}

std::vector<double> geometric(double first, double last, double factor, bool whole) {
  std::vector<double> values;
  for (int k = 0; k <= std::lround(std::log(last / first) / std::log(factor)); ++k) {
    const double value = first * std::pow(factor, k);
    if (values.empty() || !whole || std::round(value) > values.back())
      values.push_back(whole ? std::round(value) : value);
  }
  return values;
}

void register_lazily(const std::string& name, const Solver& solver,
                     std::function<Calibration()> prepare) {
  const auto prepared = std::make_shared<std::optional<Calibration>>();
  const auto body = [=, prepare = std::move(prepare)](benchmark::State& state) {
    if (!*prepared) *prepared = prepare();
    const Calibration& found = **prepared;
    if (!found.outcome.failure.empty()) return state.SkipWithError(found.outcome.failure.c_str());
    for ([[maybe_unused]] const auto iteration : state) {
      benchmark::DoNotOptimize(solver(found.setting, false).evaluations);
    }
    state.counters["evaluations"] = static_cast<double>(found.outcome.evaluations);
    state.counters["error"] = found.outcome.error;
    state.counters["setting"] = found.setting;
  };
  benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMicrosecond);
}

}  // namespace

double Truth::error(const std::function<void(double, double*)>& value) const {
  Vector<double> computed(values.rows());
  double largest = 0;
  for (Index i = 0; i < values.cols(); ++i) {
    value(times[i], computed.data());
    if (!computed.allFinite()) return INFINITY;
    largest = std::max(largest, (computed - values.col(i)).cwiseAbs().maxCoeff());
  }
  return largest;
}

const Truth& truth_of(const std::string& problem) {
  static std::map<std::string, Truth> known;
  const auto found = known.find(problem);
  return found != known.end() ? found->second : known[problem] = make_truth(problem);
}

Calibration calibrate(const Solver& solver, const std::vector<double>& settings, double error) {
  Calibration first;
  Outcome last;
  double least = INFINITY;
  int in_a_row = 0;
  for (const double setting : settings) {
    last = solver(setting, true);
    if (last.failure.empty()) least = std::min(least, last.error);
    in_a_row = last.failure.empty() && last.error <= error ? in_a_row + 1 : 0;
    if (in_a_row == 1) first = {setting, last};
    if (in_a_row == 3) return first;
  }
  if (std::isfinite(least))
    last.failure = "does not stay below the error; the least was " + detail::text(least, 2);
  return {0, last};
}

const std::vector<double>& tolerances() {
  static const std::vector<double> values = geometric(1e-3, 1e-14, std::pow(10, -0.125), false);
  return values;
}

const std::vector<double>& step_counts() {
  static const std::vector<double> values = geometric(2, 1 << 20, std::exp2(1.0 / 12), true);
  return values;
}

void register_cases(const std::string& problem, const std::string& solver_name,
                    const Solver& solver, const std::vector<double>& settings) {
  const std::string stem = problem + "/" + solver_name + "/";
  for (const Target& target : targets) {
    register_lazily(stem + target.label, solver,
                    [=] { return calibrate(solver, settings, target.error); });
  }
}

void register_case(const std::string& name, const Solver& solver, double setting, double error) {
  register_lazily(name, solver, [=] {
    Outcome outcome = solver(setting, true);
    if (outcome.failure.empty() && !(outcome.error <= error)) {
      outcome.failure =
          "the error is " + detail::text(outcome.error, 2) + ", not " + detail::text(error);
    }
    return Calibration{setting, outcome};
  });
}

int run(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return 0;
}

Solver Subject::fixed(const Method& method) const {
  return [*this, method](double steps, bool measure) {
    return solve({.method = method, .steps = static_cast<std::size_t>(steps)},
                 measure ? &truth_of(name) : nullptr);
  };
}

Solver Subject::adaptive() const {
  return [*this](double tolerance, bool measure) {
    return solve({.rtol = tolerance, .atol = tolerance}, measure ? &truth_of(name) : nullptr);
  };
}

}  // namespace rfde::bench
