// The order study.
#include <rfde/detail/method/method_data.hpp>

#include "verdict.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

/// True if the finest run fails, and adaptive steps show why: stiffness would take more steps.
bool fails_by_stiffness(const Case& subject, const Series& series) {
  // So loose that stability alone limits the step.
  constexpr double tolerance = 1e-3;
  const Entrant& entrant = subject.entrant;
  if (series.runs.empty() || series.verdict == Verdict::converges || subject.request.local ||
      !entrant.method || entrant.method->is_implicit() ||
      !(series.proved_order.at(Measure::uniform) > 0))
    return false;
  const Run& finest =
      *std::max_element(series.runs.begin(), series.runs.end(),
                        [](const Run& a, const Run& b) { return a.steps < b.steps; });
  if (finest.ok() && !finest.lost) return false;
  // The default method would turn implicit.
  const Method named =
      MethodData::is_named(*entrant.method) ? *entrant.method : Method(entrant.method->name());
  try {
    return subject.testbed.solve_only(*built_in_solver(named), {0, tolerance, finest.steps}) ==
           to_string(Status::too_stiff);
  } catch (const std::invalid_argument&) {
    return false;  // The method takes fixed steps only.
  }
}

}  // namespace

Runner order_runner(const Case& subject) {
  return [&subject](std::size_t steps) {
    return subject.request.local
               ? subject.testbed.local_error(subject.entrant.method.value(), steps)
               : subject.testbed.error_curve(*subject.solver, subject.trial(steps)).run;
  };
}

std::vector<Series> order_study(const Request& request) {
  return Cases(request).series([](const Case& subject, Series& series) {
    const Runner run = order_runner(subject);
    sweep_steps(subject, run, series);
    conclude(subject, series, run);
    if (fails_by_stiffness(subject, series)) {
      withhold_order(series, Verdict::unstable,
                     "the problem is so stiff that even the shortest of these steps lies outside "
                     "the stability region; it needs an implicit method");
    }
  });
}

}  // namespace rfde::detail
