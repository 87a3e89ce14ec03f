// One solve, with output at chosen times.
#include <rfde/detail/interrupt.hpp>
#include <rfde/detail/parallel.hpp>

#include "instance.hpp"

namespace rfde::detail {
namespace {

constexpr std::size_t most_breaking_points = 100;
constexpr std::size_t most_values = 50'000'000;

template <class T>
std::vector<T> output_times(const Request& request, const DynamicProblem<T>& problem) {
  if ((request.at.size() + request.points) * problem.dimension > most_values) {
    throw InputError("the output would hold more than " + std::to_string(most_values) +
                     " numbers; ask for fewer times with --points or --at");
  }
  std::vector<T> times;
  for (const std::string& time : request.at) {
    times.push_back(evaluate_constant<T>(time, "--at"));
    const T slack = 8 * std::numeric_limits<T>::epsilon() * (problem.t_end - problem.t0);
    if (times.back() < problem.t0 || times.back() > problem.t_end + slack) {
      throw InputError("--at: " + in_quotes(time) + " is outside the interval [" +
                       text(problem.t0) + ", " + text(problem.t_end) + "]; --until moves its end");
    }
    times.back() = std::min(times.back(), problem.t_end);
  }
  for (std::size_t i = 1; i < request.points; ++i) {
    times.push_back(problem.t0 + (problem.t_end - problem.t0) * static_cast<double>(i - 1) /
                                     static_cast<double>(request.points - 1));
  }
  if (request.points > 0) times.push_back(problem.t_end);
  return times;
}

template <class T>
std::vector<double> rounded(const Vector<T>& x) {
  std::vector<double> values;
  for (Index i = 0; i < x.size(); ++i) values.push_back(static_cast<double>(x[i]));
  return values;
}

/// Reads the outputs where the solution holds them. With `and_end`, its end is one more row.
template <class T>
SolutionRows rows_of(const std::shared_ptr<const Solution<T>>& solution, bool and_end) {
  const auto entry = [solution, last = (*solution)(solution->t_end())](std::size_t row,
                                                                       std::size_t column) -> T {
    const auto component = static_cast<Index>(column) - 1;
    if (row == solution->output_times().size())
      return column == 0 ? solution->t_end() : last[component];
    return column == 0 ? solution->output_times()[row]
                       : solution->outputs()(static_cast<Index>(row), component);
  };
  SolutionRows rows{solution->output_times().size() + (and_end ? 1 : 0),
                    static_cast<std::size_t>(solution->dimension()) + 1,
                    [entry](std::size_t row, std::size_t column) {
                      return static_cast<double>(entry(row, column));
                    }};
  if constexpr (!std::is_same_v<T, double>) {
    rows.digits = [entry](std::size_t row, std::size_t column) {
      return entry(row, column).str(std::numeric_limits<T>::digits10);
    };
  }
  return rows;
}

template <class T>
SolveResult solve_in(const Request& request) {
  Instance<T> instance = instantiate<T>(request.problems.front());
  Options<T> options{.method = request.methods.front().method};
  options.output_times = output_times(request, instance.problem);
  if (request.steps.empty()) {
    options.rtol = request.rtol;
    options.atol = request.atol;
    options.max_step = request.max_step;
    options.max_steps = request.max_steps;
    options.verify = request.verify;
  } else {
    options.steps = request.steps.front();
    complete_breaks(request.problems.front(), instance);
  }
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
  result.x_end = rounded(solution(solution.t_end()));
  const std::vector<T>& times = solution.output_times();
  // A grid of our own choosing ends where the solution does.
  result.rows =
      rows_of(kept, request.at.empty() && (times.empty() || times.back() < solution.t_end()));
  result.evaluations = solution.counters().evaluations;
  result.steps = solution.counters().steps;
  result.rejected = solution.counters().rejected;
  result.newton = {solution.counters().jacobians, solution.counters().factorisations};
  for (const MethodChange<T>& change : solution.method_changes())
    result.method_changes.push_back({static_cast<double>(change.t), change.method});
  for (const BreakingPoint<T>& point : solution.breaking_points()) {
    if (result.breaking_points.size() == most_breaking_points) break;
    result.breaking_points.emplace_back(static_cast<double>(point.t), point.order);
  }
  return result;
}

}  // namespace

SolveResult solve_study(const Request& request) {
  return request.quad ? solve_in<Quad>(request) : solve_in<double>(request);
}

}  // namespace rfde::detail
