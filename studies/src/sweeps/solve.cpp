// One solve, with output at chosen times.
#include <rfde/detail/interrupt.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/solve_job.hpp>

#include "expressions.hpp"
#include "instance.hpp"

namespace rfde::detail {
namespace {

constexpr std::size_t most_breaking_points = 100;
constexpr std::size_t most_values = 50'000'000;

template <class T>
std::vector<T> output_times(const Request& request, const Instance<T>& instance) {
  const DynamicProblem<T>& problem = instance.problem;
  const std::size_t points = problem.t0 < problem.t_end ? request.points : 1;
  if ((request.at.size() + request.times.size() + points) *
          (problem.dimension + instance.outputs.names.size()) >
      most_values) {
    throw InputError("the output would hold more than " + std::to_string(most_values) +
                     " numbers; ask for fewer times with --points or --at");
  }
  std::vector<T> times;
  const auto add = [&](const T& time, const std::string* written) {
    const T slack = 8 * std::numeric_limits<T>::epsilon() * (problem.t_end - problem.t0);
    if (!(time >= problem.t0 && time <= problem.t_end + slack)) {
      throw InputError("--at: " + in_quotes(written != nullptr ? *written : text(time)) +
                       " is outside the interval [" + text(problem.t0) + ", " +
                       text(problem.t_end) + "]; --until moves its end");
    }
    times.push_back(std::min(time, problem.t_end));
  };
  for (const std::string& time : request.at) add(evaluate_constant<T>(time, "--at"), &time);
  for (const double time : request.times) add(T(time), nullptr);
  for (std::size_t i = 1; i < points; ++i) {
    times.push_back(problem.t0 + (problem.t_end - problem.t0) * static_cast<double>(i - 1) /
                                     static_cast<double>(request.points - 1));
  }
  if (request.points > 0) times.push_back(problem.t_end);
  return times;
}

template <class T>
SolveResult solve_in(const Request& request) {
  SolveJob<T> job = solve_job<T>(request);
  const Instance<T>& instance = job.instance;
  Options<T>& options = job.options;
  const Outputs<T> plotted = plotted_expressions(request, instance.problem);
  options.progress = [&, &problem = instance.problem](const T& t) {
    Progress::reached(static_cast<double>((t - problem.t0) / (problem.t_end - problem.t0)));
    return !Interrupt::requested();
  };
  const Interrupt interrupt(request.interruptible);
  const auto kept = std::make_shared<const Solution<T>>(solve(instance.problem, options));
  const Solution<T>& solution = *kept;

  SolveResult result;
  result.components = instance.problem.components;
  result.warnings = solution.warnings();
  result.status = to_string(solution.status());
  result.message = solution.message();
  if (options.verify) result.verification = verification_of(solution);
  result.t_end = static_cast<double>(solution.t_end());
  const std::vector<T>& times = solution.output_times();
  // A grid of our own choosing ends where the solution does.
  set_columns(kept, instance.outputs, options,
              request.at.empty() && (times.empty() || times.back() < solution.t_end()), result);
  if (!instance.problem.events.empty()) set_events(solution, instance.outputs, options, result);
  if (request.plot.is_given())
    result.plotted = plotted_along(solution, plotted, options, request.plot.from);
  result.evaluations = solution.counters().evaluations;
  result.steps = solution.counters().steps;
  result.rejected = solution.counters().rejected;
  result.newton = {solution.counters().jacobians, solution.counters().factorisations};
  result.first_method = request.methods.front().label;
  for (const MethodChange<T>& change : solution.method_changes()) {
    if (change.t == instance.problem.t0) {
      result.first_method = change.method;
    } else {
      result.method_changes.push_back({static_cast<double>(change.t), change.method});
    }
  }
  for (const BreakingPoint<T>& point : solution.breaking_points()) {
    if (result.breaking_points.size() == most_breaking_points) break;
    result.breaking_points.emplace_back(static_cast<double>(point.t), point.order);
  }
  return result;
}

}  // namespace

template <class T>
SolveJob<T> solve_job(const Request& request) {
  const NamedProblem& named = request.problems.front();
  SolveJob<T> job{named.source->instantiate<T>({named.parameters, named.until}),
                  options_of<T>(request)};
  DynamicProblem<T>& problem = job.instance.problem;
  job.options.output_times = output_times(request, job.instance);
  if (job.instance.outputs.reads_past || request.plot.is_given()) problem.max_delay.reset();
  if (job.options.steps > 0 && problem.t0 < problem.t_end) complete_breaks(named, job.instance);
  return job;
}

template SolveJob<double> solve_job(const Request&);
template SolveJob<Quad> solve_job(const Request&);

std::vector<double> output_rows(const SolveJob<double>& job, const Solution<double>& solution,
                                const std::vector<double>& times, const double* states) {
  const std::size_t width = job.instance.outputs.names.size();
  std::vector<double> rows(times.size() * width);
  const auto compute = outputs_along(solution, job.instance.outputs, job.options);
  for (std::size_t row = 0; row < times.size(); ++row)
    compute(times[row], states + row * solution.dimension(), rows.data() + row * width);
  return rows;
}

SolveResult solve_study(const Request& request) {
  return request.quad ? solve_in<Quad>(request) : solve_in<double>(request);
}

}  // namespace rfde::detail
