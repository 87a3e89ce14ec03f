// The order study.
#include "verdict.hpp"

namespace rfde::detail {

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
  });
}

}  // namespace rfde::detail
