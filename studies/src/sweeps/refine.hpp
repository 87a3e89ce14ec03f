// The choice of step counts in a sweep.
#pragma once

#include "series.hpp"

namespace rfde::detail {

using Runner = std::function<Run(std::size_t steps)>;

/// Measures the local or the global errors, as the request says. The case must outlive it.
Runner order_runner(const Case& subject);

/// Gives the series the runs at the case's step counts or, without any, at ever more until the
/// order has settled. No two of them have the same mesh.
void sweep_steps(const Case& subject, const Runner& run, Series& series);

/// The fewest steps with which a local study's step fits into the smooth part of the solution.
double fewest_local_steps(const Testbed& testbed);

}  // namespace rfde::detail
