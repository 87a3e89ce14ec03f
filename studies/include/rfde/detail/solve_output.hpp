// Writes a solve piece by piece, so that a million rows need no report that holds them.
#pragma once

#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/request.hpp>

#include <memory>

namespace rfde::detail {

struct SolveResult;

class SolveOutput {
 public:
  /// Solves. The request must outlive this.
  explicit SolveOutput(const Request& request);

  /// The report without its rows.
  [[nodiscard]] Json summary() const;
  /// The report with enough rows that its plot looks the same.
  [[nodiscard]] Json sketch() const;
  /// The same, or with the expressions that the request chooses in place of the components.
  [[nodiscard]] Json chosen_plot() const;
  [[nodiscard]] Json whole() const;

  /// These give what report_csv, json_text and report_text would give for the whole report.
  void write_csv(const Sink& sink) const;
  void write_json(const Sink& sink) const;
  void write_text(const Sink& sink) const;

 private:
  const Request& request_;
  std::shared_ptr<const SolveResult> result_;
};

}  // namespace rfde::detail
