// From Google Benchmark's output to the ratios that the project quotes.
#pragma once

#include <rfde/detail/json.hpp>

#include <string>
#include <vector>

namespace rfde::bench {

/// The body of an rfde.bench report: `cases`, `scaling` and `ratios`. Each case gets the least
/// time of its repetitions, since a noisy machine only ever adds time.
detail::Json summarise(const std::vector<detail::Json>& outputs);

/// The ratios as a table.
std::string ratios_text(const detail::Json& summary);

}  // namespace rfde::bench
