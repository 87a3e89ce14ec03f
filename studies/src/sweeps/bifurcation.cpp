#include <rfde/detail/bifurcation.hpp>
#include <rfde/detail/parallel.hpp>

#include "expressions.hpp"
#include "instance.hpp"

#include <boost/math/tools/minima.hpp>

namespace rfde::detail {
namespace {

/// The steps follow the solution, so it turns at most once among so many samples of one.
constexpr std::size_t samples_in_step = 4;
/// A turn counts once the curve has come back by so many tolerances; a smaller one may be an error.
constexpr double tolerances_of_turn = 20;
/// Of each kind, the latest are kept. A diagram shows no more.
constexpr std::size_t most_extrema = 1000;
/// Fixed steps have no tolerance, so there only rounding is ruled out.
constexpr double tolerance_of_fixed_steps = 1e-12;

/// Fills in the extrema of a function from its samples at these times.
template <class T>
void find_extrema(const std::function<T(const T&)>& function, const std::vector<T>& times,
                  double rtol, double atol, SweepRun& run) {
  std::vector<double> values;
  for (const T& t : times) {
    values.push_back(static_cast<double>(function(t)));
    if (std::isfinite(values.back())) continue;
    run.status = to_string(Status::non_finite);
    run.message = "the expression has no finite value at t = " + text(t);
    return;
  }
  run.last = values.back();
  for (const double sign : {1.0, -1.0}) {
    std::vector<std::size_t> peaks;
    // Until the curve has risen, this is its lowest sample, and then its highest.
    std::size_t best = 0;
    bool rises = false;
    for (std::size_t k = 1; k < values.size(); ++k) {
      const double gain = (rises ? sign : -sign) * (values[k] - values[best]);
      if (gain > 0) best = k;
      if (-gain <= tolerances_of_turn * (atol + rtol * std::abs(values[best]))) continue;
      if (rises) peaks.push_back(best);
      rises = !rises;
      best = k;
    }
    for (std::size_t k = peaks.size() - std::min(peaks.size(), most_extrema); k < peaks.size();
         ++k) {
      const T& start = times[peaks[k] - 1];
      const T length = times[peaks[k] + 1] - start;
      const auto depth = [&](double share) {
        return -sign * static_cast<double>(function(start + share * length));
      };
      const double least = boost::math::tools::brent_find_minima(
                               depth, 0.0, 1.0, std::numeric_limits<double>::digits / 2)
                               .second;
      (sign > 0 ? run.maxima : run.minima)
          .push_back(sign * std::max(sign * values[peaks[k]], -least));
    }
  }
}

template <class T>
void solve_for_value(const Request& request, const std::string& expression, SweepRun& run) {
  NamedProblem named = request.problems.front();
  named.parameters.emplace_back(request.sweep.parameter,
                                text(run.value, std::numeric_limits<double>::digits10));
  Instance<T> instance = instantiate<T>(named);
  DynamicProblem<T>& problem = instance.problem;
  const T from = problem.t0 + (request.sweep.transient ? T(*request.sweep.transient)
                                                       : T((problem.t_end - problem.t0) / 2));
  if (from >= problem.t_end)
    throw InputError("the transient must be shorter than the interval, which ends at " +
                     text(problem.t_end) + "; --until moves its end");
  const auto component =
      std::find(problem.components.begin(), problem.components.end(), expression) -
      problem.components.begin();
  const bool is_component = component < problem.dimension;
  const Outputs<T> outputs =
      is_component ? Outputs<T>{}
                   : expressions_of<T>(*named.source,
                                       {named.parameters, named.until, {{"--of", expression}}});
  if (!request.steps.empty()) complete_breaks(named, instance);
  const Options<T> options = options_of<T>(request);
  const Solution<T> solution = solve(problem, options);

  run.status = to_string(solution.status());
  run.message = solution.message();
  run.warnings = solution.warnings();
  run.t_end = static_cast<double>(solution.t_end());
  run.evaluations = solution.counters().evaluations;
  if (options.verify) run.verification = verification_of(solution);
  if (!solution.ok()) return;
  if (solution.t_end() < from) {
    run.status = "stopped_early";
    run.message =
        "an event stopped the solve at t = " + text(solution.t_end()) + ", within the transient";
    return;
  }
  const auto compute = outputs_along(solution, outputs, options);
  const std::function<T(const T&)> function = [&](const T& time) {
    const T t = std::min(time, solution.t_end());
    const Vector<T> x = solution(t);
    T value = is_component ? x[component] : T(0);
    compute(t, x.data(), &value);
    return value;
  };
  const auto of = [&](const std::vector<double>& tolerances) {
    if (tolerances.empty()) return tolerance_of_fixed_steps;
    const bool has_own = is_component && tolerances.size() > 1;
    return has_own ? tolerances[component]
                   : *std::max_element(tolerances.begin(), tolerances.end());
  };
  find_extrema(function, times_in_steps(solution.mesh(), from, samples_in_step), of(request.rtol),
               request.atol.empty() ? 0 : of(request.atol), run);
}

}  // namespace

SweepResult sweep_study(const Request& request) {
  const ParameterSweep& sweep = request.sweep;
  const NamedProblem& named = request.problems.front();
  SweepResult result{sweep.expression, std::vector<SweepRun>(sweep.count)};
  if (result.expression.empty())
    result.expression = named.source->instantiate<double>({named.parameters, named.until})
                            .problem.components.front();
  Progress::expect_series(sweep.count);
  for_each_index(sweep.count, [&](std::size_t k) {
    SweepRun& run = result.runs[k];
    const auto after = static_cast<double>(k);
    const auto before = static_cast<double>(sweep.count - 1 - k);
    const double value =
        sweep.count == 1 ? sweep.from : (sweep.from * before + sweep.to * after) / (before + after);
    // The value that a user reads in the report gives the same solve with --set.
    run.value = evaluate_constant<double>(text(value, std::numeric_limits<double>::digits10));
    try {
      (request.quad ? solve_for_value<Quad> : solve_for_value<double>)(request, result.expression,
                                                                       run);
    } catch (const std::invalid_argument& error) {
      run.status = "refused";
      run.message = error.what();
    }
    Progress::run_done();
    Progress::series_done();
  });
  if (std::all_of(result.runs.begin(), result.runs.end(),
                  [](const SweepRun& run) { return run.status == "refused"; }))
    throw InputError(result.runs.front().message);
  return result;
}

}  // namespace rfde::detail
