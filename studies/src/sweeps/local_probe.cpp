// The paper's local errors: one step, taken from exact data.
#include "instance.hpp"

#include <rfde/detail/method/table.hpp>

#include <algorithm>

namespace rfde::detail {
namespace {

void raise(Run& run, Measure measure, double error) {
  run.error[measure] = std::max(run.error[measure], error);
}

}  // namespace

template <class T>
LocalProbe<T>::LocalProbe(const Instance<T>& instance)
    : problem_(instance.problem), from_(problem_.t0), to_(problem_.t0) {
  // Only the positions matter, and only roughly.
  std::vector<T> cuts{problem_.t0, problem_.t_end};
  const Solution<T> survey = solve(problem_, {.rtol = 1e-10, .atol = 1e-10});
  for (const auto& point : survey.breaking_points()) cuts.push_back(point.t);
  for (const auto& point : problem_.breaks) cuts.push_back(std::min(point.t, problem_.t_end));
  std::sort(cuts.begin(), cuts.end());
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    // Of equal parts the last is taken, where a polynomial solution has its highest degree.
    if (cuts[i] - cuts[i - 1] < (to_ - from_) * T(0.999)) continue;
    from_ = cuts[i - 1];
    to_ = cuts[i];
  }
  problem_.history = instance.exact;
  problem_.history_derivative = instance.exact_derivative;
  problem_.events.clear();
  problem_.jumps.insert(problem_.jumps.end(), cuts.begin(), cuts.end() - 1);
  problem_.breaks.clear();
  problem_.initial.clear();
  problem_.smooth_start = true;
}

template <class T>
Vector<T> LocalProbe<T>::exact(const T& t) const {
  Vector<T> x(problem_.dimension);
  problem_.history(t, VectorView<T>(x.data(), x.size()));
  return x;
}

template <class T>
void LocalProbe<T>::measure_step(const Method& method, const T& sigma, const T& h, Run& run) const {
  // A two-step method first takes an exact step. A stage past the end of the step needs more
  // steps after it, or the starter would take its place.
  const int before = method.is_two_step() ? 1 : 0;
  const Table<T> table(MethodData::of(method));
  const int after =
      std::max(1, static_cast<int>(std::ceil(static_cast<double>(table.last_abscissa()))));
  DynamicProblem<T> step = problem_;
  step.t0 = sigma - before * h;
  step.t_end = sigma + after * h;
  Options<T> options{.method = method, .steps = static_cast<std::size_t>(before + after)};
  options.start = problem_.history;
  options.ignore_breaks = true;
  const Solution<T> solution = solve(step, options);
  run.evaluations = run.evaluations.value_or(0) + solution.counters().evaluations;
  const NewtonWork so_far = run.newton.value_or(NewtonWork{});
  run.newton = {so_far.jacobians + solution.counters().jacobians,
                so_far.factorisations + solution.counters().factorisations};
  if (!solution.ok()) {
    run.status = to_string(solution.status());
    run.message = solution.message();
    return;
  }
  for (int k = 1; k <= points_per_step; ++k) {
    const T t = sigma + h * k / points_per_step;
    const double error = distance(solution(t), exact(t));
    raise(run, Measure::uniform, error);
    if (k == points_per_step) raise(run, Measure::discrete, error);
  }
}

/// The stage order is defined with exact derivatives in place of all K_j.
template <class T>
void LocalProbe<T>::measure_stages(const Method& method, const T& sigma, const T& h,
                                   Run& run) const {
  const Table<T> table(MethodData::of(method));
  const Vector<T> start = exact(sigma);
  std::vector<Vector<T>> slopes{(start - exact(sigma - h)) / h};
  for (const T& origin : {sigma - h, sigma}) {
    for (const T& c : table.c) {
      const std::vector<T> slope = evaluate_on_history(problem_, origin + c * h);
      slopes.emplace_back(ConstVectorView<T>(slope.data(), problem_.dimension));
    }
  }
  const double noise =
      magnitude(start) + std::abs(static_cast<double>(sigma)) * magnitude(slopes[0]);
  run.rounding_level = std::max(run.rounding_level, 50 * precision_of<T>() * noise);

  for (int row = 0; row <= table.stages; ++row) {
    for (int k = 1; k <= points_per_step; ++k) {
      const T alpha = (row < table.stages ? table.c[row] : T(1)) * k / points_per_step;
      Vector<T> increment = Vector<T>::Zero(start.size());
      for (const int j : table.used[row]) {
        T weight = 0;
        for (int m = table.degree; m-- > 0;) weight = (weight + table.weight(row, j)[m]) * alpha;
        increment += weight * slopes[j];
      }
      const double error = distance<T>(start + h * increment, exact(sigma + alpha * h));
      raise(run, Measure::stage, error);
      if (k == points_per_step) raise(run, Measure::discrete_stage, error);
    }
  }
}

template <class T>
Run LocalProbe<T>::measure(const Method& method, std::size_t steps) const {
  Run run;
  const T h = (problem_.t_end - problem_.t0) / static_cast<double>(steps);
  run.steps = steps;
  run.h = static_cast<double>(h);
  run.error = {{Measure::uniform, 0},
               {Measure::discrete, 0},
               {Measure::stage, 0},
               {Measure::discrete_stage, 0}};
  const double last = static_cast<double>(Table<T>(MethodData::of(method)).last_abscissa());
  // Several points, since a derivative of the solution may vanish at any one.
  for (const double fraction : {0.27, 0.38, 0.61}) {
    const T sigma = from_ + (to_ - from_) * fraction;
    if (sigma - h <= from_ || sigma + h * std::ceil(std::max(last, 1.0)) >= to_) {
      run.status = "step_too_long";
      run.message = "the step does not fit into a smooth part of the solution";
    }
    if (!run.ok()) break;
    measure_step(method, sigma, h, run);
    measure_stages(method, sigma, h, run);
    ++run.steps_taken;
  }
  return run;
}

template class LocalProbe<double>;
template class LocalProbe<Quad>;

}  // namespace rfde::detail
