// A solve for each value of a parameter, and the extrema at which each arrives.
#pragma once

#include <rfde/detail/sweeps.hpp>

#include <optional>
#include <string>
#include <vector>

namespace rfde::detail {

struct SweepRun {
  double value = 0;
  /// That of the solve, or "refused" if the model does not take this value.
  std::string status{}, message{};
  std::vector<std::string> warnings{};
  std::optional<Verified> verification{};
  std::optional<double> t_end{};
  std::size_t evaluations = 0;
  /// After the transient and in the order of time. A failed solve has none of these.
  std::vector<double> maxima{}, minima{};
  std::optional<double> last{};
};

struct SweepResult {
  std::string expression;
  std::vector<SweepRun> runs;
};

SweepResult sweep_study(const Request& request);

}  // namespace rfde::detail
