// The studies. They return data, and print and write nothing.
#pragma once

#include <rfde/analysis.hpp>
#include <rfde/detail/estimator.hpp>
#include <rfde/detail/reach.hpp>
#include <rfde/detail/request.hpp>
#include <rfde/detail/solution_rows.hpp>
#include <rfde/detail/solver.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail {

/// The ways to measure an error. The stage errors belong to local studies, `end` to work studies.
enum class Measure { uniform, discrete, stage, discrete_stage, end };

std::string_view to_string(Measure measure);

using Measures = std::map<Measure, double>;

struct Stiffness {
  double z, lambda, parameter;
  bool stable;
};

/// An error this many times the size of the solution has lost it.
inline constexpr double lost_factor = 10;

struct Run {
  std::size_t steps = 0;
  std::size_t steps_taken = 0;
  bool steps_known = true;  ///< An outside solver does not tell its adaptive steps.
  double h = missing;
  std::optional<std::size_t> evaluations = 0;
  std::string status = "success";
  std::string message;
  Measures error{{Measure::uniform, missing}, {Measure::discrete, missing}};
  double rounding_level = 0;
  bool lost = false;  ///< See ErrorPoint.
  std::optional<double> tolerance, seconds;
  std::optional<Stiffness> stiffness;
  std::optional<Verified> verification;
  std::optional<NewtonWork> newton;  ///< Not known of an outside solver.
  bool changed_method = false;

  [[nodiscard]] bool ok() const { return status == "success"; }
  /// The first step may be the starter's, so a failure there says nothing about the method.
  [[nodiscard]] bool got_going() const { return steps_taken > 1; }
  [[nodiscard]] bool is_unstable() const { return stiffness && !stiffness->stable; }
};

/// The interpolated cost of an error.
struct Cost {
  double error;
  Measures evaluations{}, seconds{};
  std::map<Measure, Reach> reach{};
};

/// One method or outside solver on one problem.
struct Series {
  std::string method, problem, delay_kind;
  bool quad = false;
  std::optional<ZeroStability> zero_stability;  ///< Not known of an outside solver.
  std::optional<int> claimed_order;             ///< By an outside solver.
  Measures proved_order;
  Reference reference;
  std::vector<Run> runs;
  std::map<Measure, Fit> fits;
  Measures observed_order;  ///< Missing unless the verdict is `converges`.
  Verdict verdict = Verdict::inconclusive;
  std::string note;

  std::vector<Cost> costs;  ///< Work studies.
  int nonstiff_order = 0;   ///< Stiff studies, as are the next four.
  int ode_order = 0;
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

/// The expressions of a PlotChoice along a solution.
struct Plotted {
  std::vector<std::string> names;
  std::vector<double> times;
  std::vector<std::vector<double>> rows;
};

/// See Occurrence.
struct EventRow {
  std::string name;
  double t;
  std::vector<double> x, x_after;
  std::string t_text{};  ///< In quad precision.
};

struct SolveResult {
  std::vector<std::string> components, warnings;
  std::string status, message;
  std::optional<Verified> verification;
  double t_end = 0;
  std::vector<double> x_end;
  SolutionRows rows;
  Plotted plotted;
  std::size_t evaluations = 0;
  std::size_t steps = 0;
  std::size_t rejected = 0;
  NewtonWork newton;
  std::vector<std::pair<double, int>> breaking_points;
  std::string first_method;
  std::vector<MethodChange<double>> method_changes;
  std::optional<std::vector<EventRow>> events;  ///< None if the problem has none.
};

/// Series come problem by problem, and method by method within each.
std::vector<Series> order_study(const Request& request);
std::vector<Series> stiff_study(const Request& request);
std::vector<Series> work_study(const Request& request);
std::vector<ErrorCurve> longrun_study(const Request& request);
SolveResult solve_study(const Request& request);

}  // namespace rfde::detail
