// The methods that one solve may use.
#pragma once

#include <rfde/detail/control/method_choice.hpp>
#include <rfde/detail/control/order_choice.hpp>
#include <rfde/detail/method/collocation_rules.hpp>

#include <algorithm>

namespace rfde::detail {

struct MethodPlan {
  bool is_automatic;  ///< No method was named, and the steps are adaptive.
  /// Ranks among the designed methods, if it is automatic.
  std::size_t first = 0;
  std::size_t least = 0;
  std::size_t most = 0;
  const Method* starting;
  const MethodData* highest;  ///< Of the explicit ones.
  /// Of all methods, the starters among them.
  int most_stages;
  int most_degree;

  /// `least_rank` is that of a looser solve, which this one is to improve on.
  template <class T>
  MethodPlan(const Options<T>& options, std::size_t least_rank)
      : is_automatic(!MethodData::is_named(options.method) && options.steps == 0),
        starting(&options.method),
        highest(&MethodData::of(options.method)),
        most_stages(std::max(highest->stages, highest->implicit ? starter_points(*highest) : 0)),
        most_degree(highest->degree) {
    if (!is_automatic) return;
    // The waves of a solution are usually as large as the solution, which is 1/rtol tolerances.
    // Sharp turns make them look up to so many times as large.
    constexpr double sharpest = 30;
    const double tolerance = tightest_tolerance(options);
    least = least_rank;
    first = cheapest_rank(1 / tolerance, least);
    most = cheapest_rank(sharpest / tolerance, least);
    starting = &designed_method(first);
    highest = &MethodData::of(designed_method(most));
    const int implicit = automatic_stages(loosest_tolerance(options));
    most_stages = std::max(highest->stages, implicit);
    most_degree = std::max(highest->degree, implicit);
  }
};

}  // namespace rfde::detail
