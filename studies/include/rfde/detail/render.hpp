// CSV, LaTeX, figures and the HTML page, made from stored reports alone.
#pragma once

#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/json.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace rfde::detail {

struct NamedReport {
  std::string name;  ///< The stem of its files: NAME.json, NAME.csv, …
  const Json* report;
  Producer csv{};  ///< For a report that has only some of its rows.
};

/// Writes all tables and figures of the reports, and index.html, into the folder, which exists.
/// Returns messages for the user, such as that gnuplot is missing.
std::vector<std::string> render_reports(const std::vector<NamedReport>& reports,
                                        const std::filesystem::path& folder);

/// The data of any report of a study or a solve.
std::string report_csv(const Json& report);

/// Its findings and main tables, for a notebook.
std::string report_html(const Json& report);

/// Draws the report of a solve as SVG or PDF, by the file's extension; standard output gets SVG.
/// Returns messages.
std::vector<std::string> plot_solution(const Json& report, const std::filesystem::path& file);

}  // namespace rfde::detail
