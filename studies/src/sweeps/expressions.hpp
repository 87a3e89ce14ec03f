// Expressions that a user wants to see along a solution.
#pragma once

#include <rfde/detail/export.hpp>

#include "columns.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace rfde::detail {

/// Those of `settings.outputs`. A reference problem lends them the names of its model file.
template <class T>
Outputs<T> expressions_of(const ProblemSource& source, const Settings& settings) {
  if (!source.text.empty()) return source.instantiate<T>(settings).outputs;
  const std::string text = model_text(source, {settings.parameters, settings.until});
  return parse_model(text, source.name).instantiate<T>({.outputs = settings.outputs}).outputs;
}

/// From `from` to the end of the solution, with so many times in each step.
template <class T>
std::vector<T> times_in_steps(const std::vector<T>& mesh, const T& from, std::size_t parts) {
  std::vector<T> times;
  for (std::size_t step = 1; step < mesh.size(); ++step) {
    const T start = std::max(mesh[step - 1], from);
    for (std::size_t k = 0; k < parts && start < mesh[step]; ++k)
      times.push_back(start +
                      (mesh[step] - start) * static_cast<double>(k) / static_cast<double>(parts));
  }
  if (from <= mesh.back()) times.push_back(mesh.back());
  return times;
}

/// What a plot is to show. Without a choice of curves, that is the first component.
template <class T>
Outputs<T> plotted_expressions(const Request& request, const DynamicProblem<T>& problem) {
  const PlotChoice& plot = request.plot;
  if (!plot.is_given()) return {};
  const NamedProblem& named = request.problems.front();
  Settings settings{named.parameters, named.until};
  if (!plot.x.empty()) settings.outputs.emplace_back("--plot-x", plot.x);
  for (const std::string& curve : plot.y.empty() ? std::vector{problem.components.front()} : plot.y)
    settings.outputs.emplace_back("--plot-y", curve);
  if (plot.from >= problem.t_end)
    throw InputError("--plot-from: this must lie before the end, " + text(problem.t_end));
  return expressions_of<T>(*named.source, settings);
}

/// The solution must have all its past.
template <class T>
Plotted plotted_along(const Solution<T>& solution, const Outputs<T>& expressions,
                      const Options<T>& options, double from) {
  // A curve looks smooth with so many points in a step, and a plot file should hold no more in all.
  constexpr std::size_t points_in_step = 8;
  constexpr std::size_t most_points = 200'000;
  constexpr std::size_t fewest_points = 1000;
  const std::vector<T> mesh = solution.mesh();
  const std::size_t steps = 1 + (mesh.end() - std::upper_bound(mesh.begin(), mesh.end(), T(from)));
  const std::size_t parts = std::max(
      {std::size_t{1}, std::min(points_in_step, most_points / steps), fewest_points / steps});
  const auto compute = outputs_along(solution, expressions, options);
  Plotted plotted{expressions.names, {}, {}};
  std::vector<T> values(expressions.names.size());
  for (const T& t : times_in_steps(mesh, T(from), parts)) {
    compute(t, solution(t).data(), values.data());
    plotted.times.push_back(static_cast<double>(t));
    std::vector<double>& row = plotted.rows.emplace_back();
    for (const T& value : values) row.push_back(static_cast<double>(value));
  }
  return plotted;
}

}  // namespace rfde::detail
