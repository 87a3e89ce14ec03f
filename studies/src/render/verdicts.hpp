// The words for a report's stored verdicts. The terminal, the tables and the page all use these.
#pragma once

#include "field.hpp"

namespace rfde::detail::render {

/// As the report stores it. For a report from before that field: what its numbers alone tell.
std::string standing_of(const Field& series, std::string_view norm = "uniform");

/// Such as "5.96 ± 0.96 (transient)", or the verdict if there is no order. An empty `plus_minus`
/// leaves the uncertainty out.
std::string order_words(const Field& series, std::string_view norm, std::string_view plus_minus);

/// The proved order, or such as "2 (claimed)"; empty if there is neither.
std::string promised_words(const Field& series, std::string_view norm = "uniform");

/// A sentence for each word in brackets that order_words gives for these series.
std::vector<std::string> standing_legend(const Fields& series);

/// A cost as `figure`, marked with `at_most` if it is a bound; else why there is none, or empty.
/// `target` is an entry of `to_reach`, and `figure` is empty if its value is missing.
std::string cost_words(const Field& target, std::string_view norm, const std::string& figure,
                       std::string_view at_most);

/// Explains what cost_words gives, and a dash for an empty result.
std::string cost_legend(const Fields& series);

}  // namespace rfde::detail::render
