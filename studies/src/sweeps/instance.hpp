// What the studies need of a problem in one precision. Each function exists for double and Quad.
#pragma once

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/sweeps.hpp>

#include <functional>
#include <vector>

namespace rfde::detail {

/// Where the uniform error is sampled.
inline constexpr int points_per_step = 16;

template <class T>
Instance<T> instantiate(const NamedProblem& problem) {
  Instance<T> instance = problem.source->instantiate<T>({problem.parameters, problem.until});
  if (instance.problem.t_end == instance.problem.t0)
    throw InputError("the interval of " + in_quotes(problem.label) +
                     " is empty, so there is nothing to study");
  return instance;
}

/// For a request that read_solve has filled in.
template <class T>
Options<T> options_of(const Request& request) {
  Options<T> options{.method = request.methods.front().method};
  if (request.steps.empty()) {
    options.rtol = request.rtol;
    options.atol = request.atol;
    options.max_step = request.max_step;
    options.max_steps = request.max_steps;
    options.verify = request.verify;
  } else {
    options.steps = request.steps.front();
  }
  return options;
}

/// True if f takes an integral or a maximum, whose cost grows with the square of the steps.
bool has_window(const NamedProblem& problem);

/// If an event stops the solution, a study ends shortly before that.
NamedProblem before_any_stop(NamedProblem named);

/// The breaking points that a tight adaptive solve meets.
template <class T>
std::vector<BreakingPoint<T>> locate_breaks(const NamedProblem& named);

/// Gives fixed steps the breaking points of delays that are not constant.
template <class T>
void complete_breaks(const NamedProblem& named, Instance<T>& instance) {
  if (instance.breaks_known) return;
  const auto located = locate_breaks<T>(named);
  instance.problem.breaks.insert(instance.problem.breaks.end(), located.begin(), located.end());
}

/// The mesh and the breaking points of a solve at fixed steps, found without evaluating f.
template <class T>
Solution<T> fixed_mesh(DynamicProblem<T> problem, const Options<T>& options) {
  problem.f = [](T, const Past<T>&, VectorView<T> dx) { dx.setZero(); };
  problem.guide = {};
  std::erase_if(problem.events, [](const Event<T>& event) { return bool(event.when); });
  for (Event<T>& event : problem.events) {
    if (event.set)
      event.set = [](T, const Past<T>&, VectorView<T> state) { state[0] = state[0] == 0 ? 1 : 0; };
  }
  return solve(problem, options);
}

/// A far more accurate solution than T can hold or fixed steps can reach, and its estimated error.
template <class T>
Truth<T> numerical_reference(const NamedProblem& problem);

/// Measures the errors of single steps, from three points in the longest smooth part.
template <class T>
class LocalProbe {
 public:
  explicit LocalProbe(const Instance<T>& instance);

  [[nodiscard]] double smooth_length() const { return static_cast<double>(to_ - from_); }
  [[nodiscard]] Run measure(const Method& method, std::size_t steps) const;

 private:
  void measure_step(const Method& method, const T& sigma, const T& h, Run& run) const;
  void measure_stages(const Method& method, const T& sigma, const T& h, Run& run) const;
  [[nodiscard]] Vector<T> exact(const T& t) const;

  /// With the exact solution as its history.
  DynamicProblem<T> problem_;
  T from_, to_;
};

template <class T>
Verified verification_of(const Solution<T>& solution) {
  return {solution.verified(), solution.error_estimate(),
          static_cast<double>(solution.reliable_until())};
}

/// The largest magnitude of a difference; infinite if it is not finite.
template <class T>
double distance(const Vector<T>& a, const Vector<T>& b) {
  double largest = 0;
  for (Index i = 0; i < a.size(); ++i) {
    const double gap = std::abs(static_cast<double>(a[i] - b[i]));
    if (!(gap <= largest))
      largest = std::isnan(gap) ? std::numeric_limits<double>::infinity() : gap;
  }
  return largest;
}

template <class T>
double magnitude(const Vector<T>& a) {
  return static_cast<double>(a.template lpNorm<Eigen::Infinity>());
}

template <class T>
double precision_of() {
  return static_cast<double>(std::numeric_limits<T>::epsilon());
}

}  // namespace rfde::detail
