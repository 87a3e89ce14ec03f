#include <rfde/detail/reach.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {
namespace {

/// One run may meet an error by luck, as when two terms of the error cancel.
constexpr std::size_t runs_in_a_row = 3;

std::optional<std::size_t> first_of(double target, const std::vector<double>& errors) {
  return first_to_reach(target, errors.size(), [&](std::size_t i) { return errors[i]; });
}

bool is_bracketed(double target, const std::vector<double>& errors, std::size_t first) {
  return first > 0 && errors[first - 1] > target && errors[first] > 0;
}

}  // namespace

std::optional<std::size_t> first_to_reach(double target, std::size_t count,
                                          const std::function<double(std::size_t)>& error_of) {
  std::optional<std::size_t> first;
  bool after_failure = false;
  for (std::size_t i = 0; i < count; ++i) {
    const double error = error_of(i);
    if (std::isnan(error)) {
      after_failure = true;
      continue;
    }
    if (after_failure || error > target) first.reset();
    after_failure = false;
    if (error <= target && !first) first = i;
    if (first && i + 1 - *first == runs_in_a_row) break;
  }
  return first;
}

std::string_view to_string(Reach reach) {
  constexpr std::array names{"interpolated", "at_most", "not_held", "never"};
  return names.at(static_cast<std::size_t>(reach));
}

Reach how_reached(double target, const std::vector<double>& errors) {
  if (const auto first = first_of(target, errors))
    return is_bracketed(target, errors, *first) ? Reach::interpolated : Reach::at_most;
  const auto meets = [&](double error) { return error <= target; };
  return std::any_of(errors.begin(), errors.end(), meets) ? Reach::not_held : Reach::never;
}

double cost_to_reach(double target, const std::vector<double>& errors,
                     const std::vector<double>& costs) {
  const auto first = first_of(target, errors);
  if (!first) return missing;
  const std::size_t i = *first;
  if (!is_bracketed(target, errors, i)) return costs[i];
  const double fraction = std::log(errors[i - 1] / target) / std::log(errors[i - 1] / errors[i]);
  return costs[i - 1] * std::pow(costs[i] / costs[i - 1], fraction);
}

}  // namespace rfde::detail
