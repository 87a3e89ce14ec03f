// Reports: making, reading, printing and checking them.
#pragma once

#include <rfde/detail/json.hpp>
#include <rfde/detail/request.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// Runs the study and returns its report.
Json run_study(const Request& request);

Json methods_report();
Json problems_report();

/// Why a solve, or a reference solution, did not reach its end.
std::vector<std::string> failures(const Json& report);

/// Throws InputError unless the file holds a report of a version that this release reads.
Json read_report(const std::filesystem::path& path);

/// True for what looks like a model, a method, a solver or a study file, even a faulty one.
bool is_input_file(const std::filesystem::path& path);

/// The files themselves, and the JSON files other than inputs directly inside the folders.
std::vector<std::filesystem::path> report_files(const std::vector<std::string>& paths);

enum class Detail { summary, full };

/// Tables for a terminal.
std::string report_text(const Json& report, Detail detail);

/// Users' text without the characters that would control a terminal.
std::string printable(std::string text);

struct Comparison {
  /// True if both reports come from one build on one kind of processor, and must agree in full.
  bool strict = false;
  std::vector<std::string> differences;
  /// Verdicts of version 1.0.0 that are now known to be wrong, although their runs reproduce.
  std::vector<std::string> corrections;
};

/// True if the report comes from this build on this kind of processor.
bool is_of_this_build(const Json& report);

/// Timings and provenance aside. Between different builds, so are the effects of rounding.
Comparison compare_reports(const Json& stored, const Json& fresh);

/// Runs the report's request again, and compares. `label` names the report in messages. Throws
/// InputError if that would start a command and commands are not allowed.
Comparison check_report(const Json& stored, const std::string& label, bool allow_commands = false);

/// A report of the values of two reports of one kind. Throws InputError for different kinds.
Json side_by_side(const std::string& file_a, const Json& a, const std::string& file_b,
                  const Json& b);
std::string side_by_side_text(const Json& report);

struct PlannedStudy {
  std::string name, title;
  Request request;
};

/// Reads and validates all the studies of a file. Paths in it are relative to `folder`.
std::vector<PlannedStudy> read_study_file(const std::string& text, const std::string& label,
                                          const std::filesystem::path& folder);

/// The text of studies/paper.json.
std::string_view own_study_file();

}  // namespace rfde::detail
