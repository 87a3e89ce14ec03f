#include <rfde/bench/case.hpp>
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/reach.hpp>
#include <rfde/detail/support/text.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>

namespace rfde::bench {
namespace {

Truth make_truth(const std::string& name) {
  Truth truth{detail::find_truth<double>(reference_problem(name)), is_ordinary(name)};
  if (!truth.reference.ok()) throw std::runtime_error(name + ": " + truth.reference.description);
  if (!truth.reference.exact && !is_ordinary(name)) truth.times = {truth.times.back()};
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

void register_lazily(const std::string& name, const Runner& solver,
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
    state.counters["absolute_share"] = absolute_share(name.substr(0, name.find('/')));
    if (found.outcome.bytes > 0) state.counters["bytes"] = static_cast<double>(found.outcome.bytes);
  };
  benchmark::RegisterBenchmark(name.c_str(), body)->Unit(benchmark::kMicrosecond);
}

}  // namespace

double Truth::error(const detail::Path<double>& computed) const {
  if (!is_relative) return detail::Truth<double>::error(computed);
  return detail::Truth<double>::error([&](double t, VectorView<double> x) {
    const Vector<double> wanted = at(t);
    computed(t, x);
    for (Index k = 0; k < dimension; ++k)
      x[k] = wanted[k] + (x[k] - wanted[k]) / std::max(1.0, std::abs(wanted[k]));
  });
}

bool is_ordinary(const std::string& problem) {
  return std::find(ordinary_problems.begin(), ordinary_problems.end(), problem) !=
         ordinary_problems.end();
}

double absolute_share(const std::string& problem) { return problem == "hutchinson" ? 1e-12 : 1; }

detail::NamedProblem reference_problem(const std::string& name) {
  const std::string model = RFDE_BENCH_MODELS "/" + name + ".json";
  const std::string& source = std::filesystem::exists(model) ? model : name;
  return {std::make_shared<const detail::ProblemSource>(detail::load_problem(source)), "", name};
}

const Truth& truth_of(const std::string& problem) {
  static std::map<std::string, Truth> known;
  const auto found = known.find(problem);
  return found != known.end() ? found->second : known[problem] = make_truth(problem);
}

Calibration calibrate(const Runner& solver, const std::vector<double>& settings, double error) {
  std::vector<Outcome> outcomes;
  double least = INFINITY;
  const auto first = detail::first_to_reach(error, settings.size(), [&](std::size_t i) {
    const Outcome& outcome = outcomes.emplace_back(solver(settings[i], true));
    if (!outcome.failure.empty()) return detail::missing;
    least = std::min(least, outcome.error);
    return outcome.error;
  });
  if (first) return {settings[*first], outcomes[*first]};
  Outcome last = outcomes.back();
  if (std::isfinite(least))
    last.failure = "does not stay below the error; the least was " + detail::text(least, 2);
  return {0, last};
}

const std::vector<double>& tolerances() {
  static const std::vector<double> values = geometric(1e-2, 1e-14, std::pow(10, -0.125), false);
  return values;
}

const std::vector<double>& step_counts() {
  static const std::vector<double> values = geometric(2, 1 << 20, std::exp2(1.0 / 12), true);
  return values;
}

void register_calibrated(const std::string& stem, const Runner& solver,
                         const std::vector<double>& settings, const Target& target) {
  register_lazily(stem + "/" + target.label, solver,
                  [=] { return calibrate(solver, settings, target.error); });
}

void register_cases(const std::string& problem, const std::string& solver_name,
                    const Runner& solver, const std::vector<double>& settings) {
  const std::string stem = problem + "/" + solver_name;
  for (const Target& target : targets) register_calibrated(stem, solver, settings, target);
}

void register_case(const std::string& name, const Runner& solver, double setting, double error) {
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

Runner Subject::fixed(const Method& method) const {
  return [*this, method](double steps, bool measure) {
    return solve({.method = method, .steps = static_cast<std::size_t>(steps)},
                 measure ? &truth_of(name) : nullptr);
  };
}

Runner Subject::adaptive(const Method& method) const {
  return [*this, method, share = absolute_share(name)](double tolerance, bool measure) {
    return solve({.method = method, .rtol = tolerance, .atol = share * tolerance},
                 measure ? &truth_of(name) : nullptr);
  };
}

Runner Subject::verified() const {
  return [*this, share = absolute_share(name)](double tolerance, bool measure) {
    return solve({.rtol = tolerance, .atol = share * tolerance, .verify = true},
                 measure ? &truth_of(name) : nullptr);
  };
}

Subject model_subject(const std::string& name, const std::string& model,
                      const std::vector<std::pair<std::string, std::string>>& parameters) {
  // A model is loaded only if its case is run.
  const auto instance = std::make_shared<std::optional<detail::Instance<double>>>();
  return {name, [=](const Options<>& options, const Truth* truth) {
            if (!*instance)
              *instance = reference_problem(model).source->instantiate<double>(
                  {{parameters.begin(), parameters.end()}});
            const auto solution = solve(instance->value().problem, options);
            Outcome outcome{solution.message(), solution.counters().evaluations};
            if (truth != nullptr && solution.ok())
              outcome.error =
                  truth->error([&](double t, VectorView<double> x) { x = solution(t); });
            return outcome;
          }};
}

}  // namespace rfde::bench
