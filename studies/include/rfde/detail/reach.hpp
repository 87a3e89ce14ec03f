// The one rule for when a solver reaches an error. Work studies and benchmarks both use it.
#pragma once

#include <rfde/detail/estimator.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// Of `count` runs from cheap to dear, the first that meets the error together with the next two,
/// or with all later ones that gave a result. `error_of` is missing for a failed run. It is asked
/// in order, and no further than needed.
std::optional<std::size_t> first_to_reach(double target, std::size_t count,
                                          const std::function<double(std::size_t)>& error_of);

enum class Reach {
  interpolated,  ///< Between the first run that reaches the error and the one before.
  at_most,       ///< No run just before misses the error, so the cost is an upper bound.
  not_held,      ///< A run meets the error, but later ones lose it again.
  never,         ///< No run meets it.
};

std::string_view to_string(Reach reach);

/// How the runs, from cheap to dear, reach the error.
Reach how_reached(double target, const std::vector<double>& errors);

/// The cost at which they do, interpolated log-log; missing if they do not.
double cost_to_reach(double target, const std::vector<double>& errors,
                     const std::vector<double>& costs);

}  // namespace rfde::detail
