// The studies. They return data, and print and write nothing.
#pragma once

#include <rfde/analysis.hpp>
#include <rfde/detail/estimator.hpp>
#include <rfde/detail/request.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail {

/// The ways to measure an error. The stage errors belong to local studies, `end` to work studies.
enum class Measure { uniform, discrete, stage, discrete_stage, end };

std::string_view to_string(Measure measure);

using Measures = std::map<Measure, double>;

/// What errors are measured against.
struct Reference {
  bool exact = true;
  std::string description = "the exact solution";
  double estimated_error = 0;
  std::string status = "success";

  [[nodiscard]] bool ok() const { return status == "success"; }
};

struct Stiffness {
  double z, lambda, parameter;
  bool stable;
};

/// See Solution.
struct Verified {
  bool verified;
  double error_estimate, reliable_until;
};

struct Run {
  std::size_t steps = 0;
  std::size_t steps_taken = 0;
  double h = missing;
  std::size_t evaluations = 0;
  std::string status = "success";
  std::string message;
  Measures error{{Measure::uniform, missing}, {Measure::discrete, missing}};
  double rounding_level = 0;
  bool lost = false;  ///< See ErrorPoint.
  std::optional<double> tolerance, seconds;
  std::optional<Stiffness> stiffness;
  std::optional<Verified> verification;

  [[nodiscard]] bool ok() const { return status == "success"; }
};

/// The interpolated cost of an error.
struct Cost {
  double error;
  Measures evaluations, seconds;
};

/// One method on one problem.
struct Series {
  std::string method, problem, delay_kind;
  ZeroStability zero_stability = ZeroStability::strong;
  Measures proved_order;
  Reference reference;
  std::vector<Run> runs;
  std::map<Measure, Fit> fits;
  Measures observed_order;  ///< Missing unless the verdict is `converges`.
  Verdict verdict = Verdict::inconclusive;
  std::string note;

  std::vector<Cost> costs;  ///< Work studies.
  int classical_order = 0;  ///< Stiff studies, as are the next three.
  int stage_order = 0;
  std::string parameter;            ///< The one that sets the stiffness.
  std::vector<Run> stiffness_runs;  ///< At fixed h.
};

/// The error behaves like exp(rate t) on [from, to].
struct Growth {
  std::string verdict = "inconclusive";  ///< Or "grows", "accumulates" (slowly), "bounded".
  double rate = missing;
  double uncertainty = missing;
  double from = missing;
  double to = missing;
};

struct ErrorCurve {
  std::string method, problem;
  ZeroStability zero_stability = ZeroStability::strong;
  Reference reference;
  Run run;
  /// The ends of equal windows, and the largest error in each.
  std::vector<double> t, error;
  Growth growth;
};

struct SolveResult {
  std::vector<std::string> components, warnings;
  std::string status, message;
  std::optional<Verified> verification;
  double t_end = 0;
  std::vector<double> x_end, t;
  std::vector<std::vector<double>> x;
  /// In quad precision, with all digits.
  std::vector<std::string> t_text;
  std::vector<std::vector<std::string>> x_text;
  std::size_t evaluations = 0;
  std::size_t steps = 0;
  std::size_t rejected = 0;
  std::vector<std::pair<double, int>> breaking_points;
};

/// Series come problem by problem, and method by method within each.
std::vector<Series> order_study(const Request& request);
std::vector<Series> stiff_study(const Request& request);
std::vector<Series> work_study(const Request& request);
std::vector<ErrorCurve> longrun_study(const Request& request);
SolveResult solve_study(const Request& request);

}  // namespace rfde::detail
