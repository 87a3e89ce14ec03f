// The columns of a solve: the components, and then the outputs of its model.
#pragma once

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/sweeps.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace rfde::detail {

/// The solution must outlive the result.
template <class T>
typename Outputs<T>::Row outputs_along(const Solution<T>& solution, const Outputs<T>& outputs,
                                       const Options<T>& options) {
  if (outputs.names.empty()) return [](const T&, const T*, T*) {};
  return outputs.along([&solution](T s, VectorView<T> x) { x = solution(s); },
                       [&solution](T s, VectorView<T> x) { x = solution.derivative(s); },
                       solution.dimension(),
                       outputs.reads_past ? solution.mesh() : std::vector<T>{}, options);
}

/// Sets `events`, with the same columns as the rows.
template <class T>
void set_events(const Solution<T>& solution, const Outputs<T>& outputs, const Options<T>& options,
                SolveResult& result) {
  // A report with more would take gigabytes to write.
  constexpr std::size_t most_numbers = 5'000'000;
  const std::size_t width = solution.dimension() + outputs.names.size();
  const bool with_states = solution.events().size() * width <= most_numbers;
  if (!with_states)
    result.warnings.emplace_back(
        "the events are listed without their states, which would be too many numbers");
  const auto compute = outputs_along(solution, outputs, options);
  const auto columns = [&](const T& t, std::vector<T> x) {
    std::vector<double> row;
    if (x.empty() || !with_states) return row;
    x.resize(width);
    compute(t, x.data(), x.data() + solution.dimension());
    for (const T& value : x) row.push_back(static_cast<double>(value));
    return row;
  };
  std::vector<EventRow>& rows = result.events.emplace();
  for (const Occurrence<T>& event : solution.events()) {
    rows.push_back({event.name, static_cast<double>(event.t), columns(event.t, event.x),
                    columns(event.t, event.x_after)});
    if constexpr (!std::is_same_v<T, double>)
      rows.back().t_text = event.t.str(std::numeric_limits<T>::digits10);
  }
}

/// Sets `rows` and `x_end`, and adds the outputs to `components`. The rows read the states where
/// the solution holds them. With `and_end`, its end is one more row.
template <class T>
void set_columns(const std::shared_ptr<const Solution<T>>& solution, const Outputs<T>& outputs,
                 const Options<T>& options, bool and_end, SolveResult& result) {
  const std::vector<T>& times = solution->output_times();
  const auto dimension = static_cast<std::size_t>(solution->dimension());
  const std::size_t width = outputs.names.size();
  const Vector<T> last = (*solution)(solution->t_end());
  const auto further = std::make_shared<std::vector<T>>((times.size() + 1) * width);
  const auto compute = outputs_along(*solution, outputs, options);
  for (std::size_t row = 0; row < times.size(); ++row)
    compute(times[row], solution->outputs().data() + row * dimension,
            further->data() + row * width);
  compute(solution->t_end(), last.data(), further->data() + times.size() * width);

  const auto entry = [=](std::size_t row, std::size_t column) -> T {
    const bool is_end = row == solution->output_times().size();
    if (column == 0) return is_end ? solution->t_end() : solution->output_times()[row];
    if (column > dimension) return (*further)[row * width + column - dimension - 1];
    return (is_end ? last.data() : solution->outputs().data() + row * dimension)[column - 1];
  };
  result.components.insert(result.components.end(), outputs.names.begin(), outputs.names.end());
  result.rows = {times.size() + (and_end ? 1 : 0), dimension + width + 1,
                 [entry](std::size_t row, std::size_t column) {
                   return static_cast<double>(entry(row, column));
                 }};
  if constexpr (!std::is_same_v<T, double>) {
    result.rows.digits = [entry](std::size_t row, std::size_t column) {
      return entry(row, column).str(std::numeric_limits<T>::digits10);
    };
  }
  for (std::size_t column = 1; column < result.rows.columns; ++column)
    result.x_end.push_back(result.rows.value(times.size(), column));
  for (std::size_t k = 0; k < result.rows.count * width; ++k) {
    if (std::isfinite(static_cast<double>((*further)[k]))) continue;
    result.warnings.push_back("the output " + in_quotes(outputs.names[k % width]) +
                              " has no finite value at t = " + text(entry(k / width, 0)));
    break;
  }
}

}  // namespace rfde::detail
