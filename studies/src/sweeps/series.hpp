// What the sweeps share: the loop over methods and problems, the choice of steps, the verdict.
#pragma once

#include "testbed.hpp"

#include <functional>

namespace rfde::detail {

/// One method on one problem.
struct Case {
  const Request& request;
  const NamedMethod& method;
  const Analysis& analysis;
  const NamedProblem& problem;
  const Testbed& testbed;

  [[nodiscard]] Trial trial(std::size_t steps) const {
    return {method.method, steps, 0, 0, request.exact_start, request.ignore_breaks};
  }
};

/// The methods and problems of a request, analysed and prepared.
class Cases {
 public:
  explicit Cases(const Request& request);

  [[nodiscard]] std::size_t size() const { return analyses_.size() * testbeds_.size(); }
  [[nodiscard]] Case operator[](std::size_t index) const;

  /// Calls `fill` in parallel, on a series with the case's names. A problem without a reference
  /// solution gets a series without runs.
  [[nodiscard]] std::vector<Series> series(
      const std::function<void(const Case&, Series&)>& fill) const;

 private:
  const Request& request_;
  std::vector<Analysis> analyses_;
  std::vector<std::unique_ptr<const Testbed>> testbeds_;
};

using Runner = std::function<Run(std::size_t steps)>;

/// The runs at the request's step counts or, without any, at ever more until the order is clear.
std::vector<Run> sweep_steps(const Case& subject, const Runner& run);

/// Fills in the fits, the orders and the verdict. `run` is for telling a method that is exact from
/// steps that are too fine; without it the verdict is never `exact`.
void conclude(const Case& subject, Series& series, const Runner& run = {});

}  // namespace rfde::detail
