// Has a solver solve a problem, and measures the errors.
#include "testbed.hpp"

#include <rfde/detail/parallel.hpp>

#include "instance.hpp"

#include <algorithm>
#include <optional>

namespace rfde::detail {
namespace {

constexpr int windows = 100;
constexpr std::size_t most_stored_values = 50'000'000;

/// Where the uniform error of the step that ends at mesh[i] is sampled; the last is its end.
template <class T>
std::vector<T> times_in_step(const std::vector<T>& mesh, std::size_t i) {
  std::vector<T> times = equally_spaced(mesh[i - 1], mesh[i], points_per_step + 1);
  times.erase(times.begin());
  return times;
}

template <class T>
std::vector<T> times_in_steps(const std::vector<T>& mesh) {
  std::vector<T> all{mesh.front()};
  for (std::size_t i = 1; i < mesh.size(); ++i) {
    for (const T& t : times_in_step(mesh, i)) all.push_back(t);
  }
  return all;
}

template <class T>
class TypedTestbed final : public Testbed {
 public:
  TypedTestbed(const NamedProblem& named, const Request& request)
      : named_(before_any_stop(named)), instance_(instantiate<T>(named_)) {
    const DynamicProblem<T>& problem = instance_.problem;
    quad = std::is_same_v<T, Quad>;
    length = static_cast<double>(problem.t_end - problem.t0);
    dimension = problem.dimension;
    for (const T& delay : problem.delays)
      longest_delay = std::max(longest_delay, static_cast<double>(delay));
    refuse_unsuitable(request);
    truth_ = find_truth<T>(named_);
    reference = truth_.reference;
    if (named_.until != named.until)
      reference.description += "; the study ends at t = " + text(problem.t_end) +
                               ", shortly before an event stops the solution";
    if (!reference.ok()) return;
    survey();
    if (request.local) {
      smooth_length = probe_.emplace(instance_).smooth_length();
    } else if ((request.tolerances.empty() || !request.solvers.empty()) && !request.ignore_breaks) {
      complete_breaks(named_, instance_);
    }
  }

  [[nodiscard]] ErrorCurve error_curve(Solver& solver, const Trial& trial) const override {
    const Answer<T> answer =
        solver.solve(Assignment<T>{named_, instance_, trial, times_in_steps<T>});
    const std::vector<T> mesh = answer.mesh();
    const T t0 = instance_.problem.t0;
    const std::size_t count = std::clamp<std::size_t>(trial.steps, 1, windows);
    ErrorCurve curve;
    double uniform = 0;
    double discrete = 0;
    std::vector<T> one(1);
    const auto gaps = truth_.gaps(answer.resets);
    for (std::size_t i = 1; i < mesh.size(); ++i) {
      for (const T& t : times_in_step(mesh, i)) {
        one[0] = t;
        const double error = truth_.error(answer.path, one, gaps);
        uniform = std::max(uniform, error);
        if (t == mesh[i]) discrete = std::max(discrete, error);
        // A window includes its end, whichever way that rounds.
        while (static_cast<double>(t - t0) / length * count > curve.t.size() * (1 + 1e-12)) {
          curve.t.push_back(static_cast<double>(t0) + length * (curve.t.size() + 1) / count);
          curve.error.push_back(0);
        }
        if (!curve.error.empty()) curve.error.back() = std::max(curve.error.back(), error);
      }
    }
    curve.run =
        describe(trial, answer, {{Measure::uniform, uniform}, {Measure::discrete, discrete}});
    return curve;
  }

  [[nodiscard]] Run sampled_error(Solver& solver, const Trial& trial) const override {
    const auto with_mesh = [&](const std::vector<T>& mesh) {
      std::vector<T> all;
      std::set_union(truth_.times.begin(), truth_.times.end(), mesh.begin(), mesh.end(),
                     std::back_inserter(all));
      return all;
    };
    const Answer<T> answer = solver.solve(Assignment<T>{named_, instance_, trial, with_mesh});
    const std::vector<T> mesh = answer.mesh();
    const auto gaps = truth_.gaps(answer.resets);
    const double discrete = mesh.empty() ? missing : truth_.error(answer.path, mesh, gaps);
    const auto error_at = [&](const std::vector<T>& times) {
      return answer.ok() ? truth_.error(answer.path, times, gaps) : discrete;
    };
    Run run = describe(trial, answer,
                       {{Measure::uniform, error_at(truth_.times)},
                        {Measure::discrete, discrete},
                        {Measure::end, error_at({truth_.times.back()})}});
    run.seconds = run.ok() ? answer.seconds : missing;
    return run;
  }

  std::string solve_only(Solver& solver, const Trial& trial) const override {
    return solver.solve(Assignment<T>{named_, instance_, trial, {}}).status;
  }

  [[nodiscard]] Run local_error(const Method& method, std::size_t steps) const override {
    if (!probe_) throw std::logic_error("the testbed was not made for a local study");
    return finish(probe_->measure(method, steps));
  }

  [[nodiscard]] double derivative_size(int order) const override {
    // Few pieces, since a high difference over a short one is all rounding.
    constexpr std::size_t pieces = 16;
    constexpr double clear_of_noise = 100;
    const std::vector<T> mesh = fixed_mesh(instance_.problem, {.steps = pieces}).mesh();
    const double noise = clear_of_noise * std::exp2(order) * rounding_level(0);
    double largest = 0;
    for (std::size_t i = 1; i < mesh.size(); ++i) {
      // The ends are left out, as the solution may jump at the first.
      const std::vector<T> times = equally_spaced(mesh[i - 1], mesh[i], order + 3);
      if (has_reset_in(times[1], times[order + 1])) continue;
      std::vector<Vector<T>> values;
      for (int k = 0; k <= order; ++k) values.push_back(truth_.at(times[k + 1]));
      for (int level = order; level > 0; --level) {
        for (int k = 0; k < level; ++k) values[k] = values[k + 1] - values[k];
      }
      const auto spacing = static_cast<double>(times[1] - times[0]);
      if (const double difference = magnitude(values[0]); difference > noise)
        largest = std::max(largest, difference / std::pow(spacing, order));
    }
    return largest;
  }

 private:
  [[nodiscard]] bool has_reset_in(const T& from, const T& to) const {
    const auto next = std::lower_bound(truth_.resets.begin(), truth_.resets.end(), from);
    return next != truth_.resets.end() && *next <= to;
  }

  void refuse_unsuitable(const Request& request) const {
    for (const std::size_t steps : request.steps) {
      if (request.local || steps * dimension <= most_stored_values) continue;
      throw InputError(text(steps) + " steps of " + text(dimension) +
                       " components are too many for a study, which keeps the whole solution; "
                       "their product may be at most " +
                       text(most_stored_values));
    }
    if (!instance_.exact && (request.local || request.exact_start)) {
      throw InputError(std::string(request.local ? "a local study" : "an exact start") +
                       " needs an exact solution, and " + in_quotes(named_.label) + " has none");
    }
  }

  /// Finds the size of the solution, and how much the rounding of t can change it.
  void survey() {
    constexpr int samples = 499;
    const DynamicProblem<T>& problem = instance_.problem;
    const T nudge = (problem.t_end - problem.t0) * 1e-7;
    for (int i = 0; i <= samples; ++i) {
      const T t = problem.t0 + (problem.t_end - problem.t0 - 2 * nudge) * i / samples;
      const Vector<T> x = truth_.at(t);
      scale = std::max(scale, magnitude(x));
      if (has_reset_in(t - nudge, t + 2 * nudge)) continue;
      const double slope = distance(truth_.at(t + nudge), x) / static_cast<double>(nudge);
      time_noise_ = std::max(time_noise_, std::abs(static_cast<double>(t)) * slope);
    }
  }

  [[nodiscard]] double rounding_level(std::size_t steps) const {
    const double accumulated = 16 * (4 + std::sqrt(static_cast<double>(steps))) * scale;
    return precision_of<T>() * (accumulated + 8 * time_noise_) + 10 * reference.estimated_error;
  }

  [[nodiscard]] Run describe(const Trial& trial, const Answer<T>& answer, Measures errors) const {
    Run run;
    run.steps_taken = answer.steps.value_or(0);
    run.steps_known = answer.steps.has_value();
    run.evaluations = answer.evaluations;
    run.status = answer.status;
    run.message = answer.message;
    run.error = std::move(errors);
    run.steps = trial.steps > 0 ? trial.steps : run.steps_taken;
    run.verification = answer.verification;
    run.newton = answer.newton;
    run.changed_method = answer.changed_method;
    if (trial.steps == 0) run.tolerance = trial.tolerance;
    if (trial.steps > 0 && run.ok()) {
      const std::vector<T> mesh = answer.mesh();
      run.h = 0;
      for (std::size_t i = 1; i < mesh.size(); ++i) {
        run.h = std::max(run.h, static_cast<double>(mesh[i] - mesh[i - 1]));
      }
      // Equal steps differ by the rounding of the mesh.
      const double nominal = length / static_cast<double>(trial.steps);
      if (same_step(run.h, nominal)) run.h = nominal;
    } else if (trial.steps > 0 || (run.ok() && run.steps > 0)) {
      run.h = length / static_cast<double>(run.steps);
    }
    run.rounding_level = rounding_level(run.steps_taken);
    return finish(std::move(run));
  }

  /// The error of a part of the interval is no error of the run.
  [[nodiscard]] Run finish(Run run) const {
    run.lost = run.error[Measure::uniform] > lost_factor * scale + run.rounding_level &&
               (run.ok() || run.got_going());
    if (run.ok() && !std::isfinite(run.error[Measure::uniform])) {
      run.status = "error_not_finite";
      run.message = "the error is beyond the range of double, or a value is not finite";
    }
    if (!run.ok()) {
      for (auto& error : run.error) error.second = missing;
    }
    Progress::run_done();
    return run;
  }

  NamedProblem named_;
  Instance<T> instance_;
  Truth<T> truth_;
  std::optional<LocalProbe<T>> probe_;
  double time_noise_ = 0;
};

}  // namespace

std::unique_ptr<const Testbed> make_testbed(const NamedProblem& problem, const Request& request,
                                            bool quad) {
  if (quad) return std::make_unique<TypedTestbed<Quad>>(problem, request);
  return std::make_unique<TypedTestbed<double>>(problem, request);
}

}  // namespace rfde::detail
