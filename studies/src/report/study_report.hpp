// Each runs one kind of study and returns its report.
#pragma once

#include <rfde/detail/request.hpp>

namespace rfde::detail {

struct SolveResult;

Json order_report(const Request& request);
Json stiff_report(const Request& request);
Json work_report(const Request& request);
Json longrun_report(const Request& request);
Json sweep_report(const Request& request);
Json analysis_report(const Request& request);
Json solve_report(const Request& request);

/// The report of a finished solve, with only these rows of its output.
Json solve_report_with(const Request& request, const SolveResult& result,
                       const std::vector<std::size_t>& rows);

}  // namespace rfde::detail
