// Aligned columns for a terminal, and the reports that are printed with them.
#pragma once

#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/solution_rows.hpp>

#include <string>
#include <vector>

namespace rfde::detail {

class TextTable {
 public:
  /// `alignment` has an 'l' or an 'r' for each column; the last letter serves all further ones.
  TextTable(std::vector<std::string> header, std::string alignment);

  void add(std::vector<std::string> row) { rows_.push_back(std::move(row)); }
  [[nodiscard]] std::string text() const;

 private:
  std::vector<std::vector<std::string>> rows_;
  std::string alignment_;
};

/// A string without its control characters, or a number in a format of fmt such as ".2e". Null
/// is shown as "-".
std::string cell(const Json& value, const std::string& format = ".6g");

/// The table of a solve, whose rows need not be in its report.
void write_solution_table(const Json& report, const SolutionRows& rows, const Sink& sink);

std::string solve_text(const Json& report, Detail detail);
std::string sweep_text(const Json& report, Detail detail);
std::string order_text(const Json& report, Detail detail);
std::string stiff_text(const Json& report, Detail detail);
std::string work_text(const Json& report, Detail detail);
std::string longrun_text(const Json& report, Detail detail);
/// Of rfde.analysis and rfde.analyses.
std::string analysis_text(const Json& report, Detail detail);

}  // namespace rfde::detail
