// Decides what the runs of a series show. Everything else only words the result.
#pragma once

#include "refine.hpp"

namespace rfde::detail {

/// Of each measure; missing where nothing is proved.
Measures proved_orders(const Case& subject);

/// The estimator's fit, with its standing against the proved or claimed order.
Fit judged_fit(const Case& subject, const std::vector<Run>& runs, Measure measure);

/// True if the finest slopes all lie close to the proved order, so that finer steps add little.
bool confirms_proof(const Case& subject, const Fit& fit, Measure measure);

/// The run lost the solution, or failed in a step of the method itself.
bool shows_divergence(const Run& run);

/// True if a few long steps leave nothing but rounding errors, where an error would have shown.
bool is_exact_with_long_steps(const Case& subject, const Runner& run,
                              Measure measure = Measure::uniform);

/// True if the series has no firm order, and rounding is what ended it.
bool is_limited_by_rounding(const Series& series);

/// Fills in the fits, the orders and the verdict. `run` is for telling a method that is exact from
/// steps that are too fine; without it the verdict is never `exact`.
void conclude(const Case& subject, Series& series, const Runner& run = {});

/// Gives the series and all its fits a verdict that has no order.
void withhold_order(Series& series, Verdict verdict, const std::string& reason);

void add_note(Series& series, const std::string& words);

}  // namespace rfde::detail
