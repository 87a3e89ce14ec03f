// Solves a problem and measures the errors.
#include "testbed.hpp"

#include <rfde/detail/parallel.hpp>

#include "instance.hpp"

#include <algorithm>
#include <chrono>
#include <optional>

namespace rfde::detail {
namespace {

constexpr int equally_spaced_points = 1000;
constexpr int windows = 100;
constexpr std::size_t most_stored_values = 50'000'000;

template <class T>
class TypedTestbed final : public Testbed {
 public:
  TypedTestbed(const NamedProblem& named, const Request& request)
      : instance_(instantiate<T>(named)) {
    const DynamicProblem<T>& problem = instance_.problem;
    length = static_cast<double>(problem.t_end - problem.t0);
    dimension = problem.dimension;
    for (const T& delay : problem.delays)
      longest_delay = std::max(longest_delay, static_cast<double>(delay));
    for (const std::size_t steps : request.steps) {
      if (request.local || steps * dimension <= most_stored_values) continue;
      throw InputError(text(steps) + " steps of " + text(dimension) +
                       " components are too many for a study, which keeps the whole solution; "
                       "their product may be at most " +
                       text(most_stored_values));
    }
    find_truth(named, request);
    if (!reference.ok()) return;
    survey();
    if (request.local) {
      smooth_length = probe_.emplace(instance_).smooth_length();
    } else if (request.tolerances.empty() && !request.ignore_breaks) {
      complete_breaks(named, instance_);
    }
  }

  [[nodiscard]] Run global_error(const Trial& trial) const override {
    return error_curve(trial).run;
  }

  [[nodiscard]] ErrorCurve error_curve(const Trial& trial) const override {
    const Solution<T> solution = solve(instance_.problem, options(trial));
    const std::vector<T> mesh = solution.mesh();
    const T t0 = instance_.problem.t0;
    const std::size_t count = std::clamp<std::size_t>(trial.steps, 1, windows);
    ErrorCurve curve;
    double uniform = 0;
    double discrete = 0;
    for (std::size_t i = 1; i < mesh.size(); ++i) {
      for (int k = 1; k <= points_per_step; ++k) {
        const bool at_end = k == points_per_step;
        const T t = at_end ? mesh[i] : mesh[i - 1] + (mesh[i] - mesh[i - 1]) * k / points_per_step;
        const double error = distance(solution(t), truth(t));
        uniform = std::max(uniform, error);
        if (at_end) discrete = std::max(discrete, error);
        // A window includes its end, whichever way that rounds.
        while (static_cast<double>(t - t0) / length * count > curve.t.size() * (1 + 1e-12)) {
          curve.t.push_back(static_cast<double>(t0) + length * (curve.t.size() + 1) / count);
          curve.error.push_back(0);
        }
        if (!curve.error.empty()) curve.error.back() = std::max(curve.error.back(), error);
      }
    }
    curve.run =
        describe(trial, solution, {{Measure::uniform, uniform}, {Measure::discrete, discrete}});
    return curve;
  }

  [[nodiscard]] Run sampled_error(const Trial& trial) const override {
    const DynamicProblem<T>& problem = instance_.problem;
    const Solution<T> solution = solve(problem, options(trial));
    const auto error_at = [&](const T& t) { return distance(solution(t), truth(t)); };
    double uniform = 0;
    double discrete = 0;
    for (int i = 0; i < equally_spaced_points; ++i) {
      const T t = problem.t0 + (problem.t_end - problem.t0) * i / (equally_spaced_points - 1);
      uniform = std::max(uniform, error_at(std::min(t, solution.t_end())));
    }
    for (const T& t : solution.mesh()) discrete = std::max(discrete, error_at(t));
    return describe(trial, solution,
                    {{Measure::uniform, uniform},
                     {Measure::discrete, discrete},
                     {Measure::end, error_at(solution.t_end())}});
  }

  [[nodiscard]] double seconds(const Trial& trial) const override {
    using Clock = std::chrono::steady_clock;
    const Options<T> chosen = options(trial);
    double shortest = std::numeric_limits<double>::infinity();
    double total = 0;
    for (int i = 0; i < 20 && total < 2e-3; ++i) {
      const auto start = Clock::now();
      static_cast<void>(solve(instance_.problem, chosen));
      const double elapsed = std::chrono::duration<double>(Clock::now() - start).count();
      shortest = std::min(shortest, elapsed);
      total += elapsed;
    }
    return shortest;
  }

  [[nodiscard]] Run local_error(const Trial& trial) const override {
    if (!probe_) throw std::logic_error("the testbed was not made for a local study");
    return finish(probe_->measure(trial.method, trial.steps));
  }

 private:
  void find_truth(const NamedProblem& named, const Request& request) {
    if (instance_.exact) {
      if (!named.source->text.empty()) check_exact(instance_);
      truth_ = instance_.exact;
      return;
    }
    if (request.local || request.exact_start) {
      throw InputError(std::string(request.local ? "a local study" : "an exact start") +
                       " needs an exact solution, and " + in_quotes(named.label) + " has none");
    }
    Truth<T> found = numerical_reference<T>(named);
    truth_ = std::move(found.function);
    reference = std::move(found.reference);
  }

  /// Finds the size of the solution, and how much the rounding of t can change it.
  void survey() {
    constexpr int samples = 499;
    const DynamicProblem<T>& problem = instance_.problem;
    const T nudge = (problem.t_end - problem.t0) * 1e-7;
    for (int i = 0; i <= samples; ++i) {
      const T t = problem.t0 + (problem.t_end - problem.t0 - 2 * nudge) * i / samples;
      const Vector<T> x = truth(t);
      scale = std::max(scale, magnitude(x));
      const double slope = distance(truth(t + nudge), x) / static_cast<double>(nudge);
      time_noise_ = std::max(time_noise_, std::abs(static_cast<double>(t)) * slope);
    }
  }

  [[nodiscard]] Vector<T> truth(const T& t) const {
    Vector<T> x(instance_.problem.dimension);
    truth_(t, VectorView<T>(x.data(), x.size()));
    return x;
  }

  [[nodiscard]] Options<T> options(const Trial& trial) const {
    Options<T> result{.method = trial.method, .steps = trial.steps, .max_steps = trial.max_steps};
    if (trial.steps == 0) result.rtol = result.atol = trial.tolerance;
    if (trial.exact_start) result.start = instance_.exact;
    result.ignore_breaks = trial.ignore_breaks;
    result.verify = trial.verify;
    return result;
  }

  [[nodiscard]] Run describe(const Trial& trial, const Solution<T>& solution,
                             Measures errors) const {
    Run run;
    run.steps_taken = solution.counters().steps;
    run.evaluations = solution.counters().evaluations;
    run.status = to_string(solution.status());
    run.message = solution.message();
    run.error = std::move(errors);
    run.steps = trial.steps > 0 ? trial.steps : run.steps_taken;
    if (trial.verify) run.verification = verification_of(solution);
    if (trial.steps == 0) run.tolerance = trial.tolerance;
    if (trial.steps > 0 && run.ok()) {
      const std::vector<T> mesh = solution.mesh();
      run.h = 0;
      for (std::size_t i = 1; i < mesh.size(); ++i) {
        run.h = std::max(run.h, static_cast<double>(mesh[i] - mesh[i - 1]));
      }
      // Equal steps differ by the rounding of the mesh.
      const double nominal = length / static_cast<double>(trial.steps);
      if (std::abs(run.h - nominal) < 1e-7 * nominal) run.h = nominal;
    } else if (trial.steps > 0 || run.ok()) {
      run.h = length / static_cast<double>(run.steps);
    }
    const double accumulated = 16 * (4 + std::sqrt(static_cast<double>(run.steps_taken))) * scale;
    run.rounding_level =
        precision_of<T>() * (accumulated + 8 * time_noise_) + 10 * reference.estimated_error;
    return finish(std::move(run));
  }

  /// The error of a part of the interval is no error of the run.
  [[nodiscard]] Run finish(Run run) const {
    run.lost = run.error[Measure::uniform] > 10 * scale + run.rounding_level;
    if (run.ok() && !std::isfinite(run.error[Measure::uniform])) {
      run.status = "error_not_finite";
      run.message = "the error is beyond the range of double, or the exact solution is not finite";
    }
    if (!run.ok()) {
      for (auto& error : run.error) error.second = missing;
    }
    Progress::run_done();
    return run;
  }

  Instance<T> instance_;
  std::function<void(T, VectorView<T>)> truth_;
  std::optional<LocalProbe<T>> probe_;
  double time_noise_ = 0;
};

}  // namespace

std::unique_ptr<const Testbed> make_testbed(const NamedProblem& problem, const Request& request) {
  if (request.quad) return std::make_unique<TypedTestbed<Quad>>(problem, request);
  return std::make_unique<TypedTestbed<double>>(problem, request);
}

}  // namespace rfde::detail
