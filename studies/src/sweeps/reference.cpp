// What tight adaptive solves supply: reference solutions and breaking points.
#include "instance.hpp"

#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/support/text.hpp>

#include <array>
#include <cmath>

namespace rfde::detail {
namespace {

template <class T>
Options<T> tight_options(double tolerance, double size) {
  Options<T> options;
  options.rtol = tolerance;
  options.atol = tolerance * size;
  options.max_steps = 2'000'000;
  return options;
}

/// What solves in double show about a problem.
struct Survey {
  /// Of the solution, but at most 1, so that a tiny solution gets a tiny atol.
  double size = 0;
  /// A component has been below a millionth of its earlier size for several steps in a row.
  bool dips = false;
  std::vector<BreakingPoint<double>> breaks;
  /// The tightest tolerance that quad precision reaches within some seconds' work.
  double affordable = 0;
};

Survey survey_in_double(const NamedProblem& named) {
  const DynamicProblem<double> problem = instantiate<double>(named).problem;
  Survey found;
  Options<double> rough;
  rough.atol = 1e-12;
  std::vector<double> peaks(problem.dimension);
  std::vector<int> low_steps(problem.dimension);
  rough.observer = [&](double, ConstVectorView<double> x) {
    constexpr double low_share = 1e-6;
    constexpr int several = 3;
    for (Index k = 0; k < x.size(); ++k) {
      peaks[k] = std::max(peaks[k], std::abs(x[k]));
      low_steps[k] = std::abs(x[k]) < low_share * peaks[k] ? low_steps[k] + 1 : 0;
      found.dips = found.dips || low_steps[k] >= several;
    }
    found.size = std::max(found.size, x.lpNorm<Eigen::Infinity>());
  };
  static_cast<void>(solve(problem, rough));
  found.size = found.size > 0 ? std::min(found.size, 1.0) : 1;

  // With a window, each evaluation costs as much as the steps in it.
  const double length = problem.t_end - problem.t0;
  const double share = std::clamp(problem.max_delay.value_or(length) / length, 1e-3, 1.0);
  const double most_steps =
      has_window(named) ? std::sqrt(1e4 / share) : 5e5 / static_cast<double>(problem.dimension);
  // A problem that amplifies rounding errors may refuse the tightest tolerance.
  for (const double tolerance : {1e-13, 1e-10}) {
    Options<double> options = tight_options<double>(tolerance, found.size);
    options.output_times = {problem.t_end};
    const Solution<double> solution = solve(problem, options);
    found.breaks = solution.breaking_points();
    const auto steps = static_cast<double>(solution.counters().steps);
    const int order = MethodData::of(options.method).order;
    found.affordable = std::min(tolerance * std::pow(steps / most_steps, order), tolerance);
    if (solution.ok()) break;
  }
  return found;
}

double next_power_of_ten(double value) {
  return std::pow(10.0, std::ceil(std::log10(value) - 1e-9));
}

}  // namespace

bool has_window(const NamedProblem& problem) {
  const auto mentions = [&](const char* word) {
    return problem.source->equation.find(word) != std::string::npos;
  };
  return mentions("integral") || mentions("maximum");
}

NamedProblem before_any_stop(NamedProblem named) {
  // Room for the error of a coarse run in the time of the event.
  constexpr double share = 0.99;
  constexpr int digits = 4;
  const DynamicProblem<double> problem = instantiate<double>(named).problem;
  if (std::none_of(problem.events.begin(), problem.events.end(), std::mem_fn(&Event<double>::stop)))
    return named;
  const Solution<double> solution =
      solve(problem, {.rtol = 1e-10, .atol = 1e-13, .output_times = {problem.t_end}});
  if (solution.ok() && solution.t_end() < problem.t_end) {
    named.until = text(problem.t0, std::numeric_limits<double>::max_digits10) + " + " +
                  text(share * (solution.t_end() - problem.t0), digits);
  }
  return named;
}

template <class T>
std::vector<BreakingPoint<T>> locate_breaks(const NamedProblem& named) {
  const Survey survey = survey_in_double(named);
  std::vector<BreakingPoint<T>> found;
  // To miss a breaking point of order k by d causes an error like d^k.
  double needed = 1;
  for (const BreakingPoint<double>& point : survey.breaks) {
    found.push_back({T(point.t), point.order});
    needed = std::min(needed, std::pow(precision_of<T>(), 1.0 / std::max(point.order, 1)));
  }
  const double tolerance = std::max({needed, survey.affordable, 1e-24});
  if (std::is_same_v<T, double> || tolerance > 1e-14) return found;

  const DynamicProblem<T> problem = instantiate<T>(named).problem;
  Options<T> options = tight_options<T>(next_power_of_ten(tolerance), survey.size);
  options.output_times = {problem.t_end};
  const Solution<T> solution = solve(problem, options);
  return solution.ok() ? solution.breaking_points() : found;
}

namespace {

/// atol is the tolerance times `size`.
template <class T>
Truth<T> reference_at(const DynamicProblem<Quad>& wide, double tolerance, double size) {
  const std::array<double, 2> tolerances{tolerance, 100 * tolerance};
  std::array<std::shared_ptr<const Solution<Quad>>, 2> solutions;
  for_each_index(2, [&](std::size_t i) {
    solutions[i] =
        std::make_shared<Solution<Quad>>(solve(wide, tight_options<Quad>(tolerances[i], size)));
  });

  Truth<T> truth;
  truth.reference = {false, "adaptive " + Method().name() + " in quad precision at tolerance " +
                                text(tolerances[0]) +
                                "; its error is estimated as its distance from a run at " +
                                text(tolerances[1])};
  if (solutions[0]->counters().factorisations > 0)
    truth.reference.description += "; both take implicit steps where the problem is stiff";
  for (const auto& solution : solutions) {
    if (solution->ok()) continue;
    truth.reference.status = to_string(solution->status());
    truth.reference.description = "no reference solution was found: " + solution->message();
    truth.reference.estimated_error = missing;
    return truth;
  }
  const std::vector<Quad> resets = resets_of(*solutions[0]);
  for (const Quad& time : resets) truth.resets.push_back(static_cast<T>(time));
  const Truth<Quad>::Gaps gaps(resets, resets_of(*solutions[1]), wide.t_end - wide.t0);
  const std::vector<Quad> mesh = solutions[1]->mesh();
  for (std::size_t i = 1; i < mesh.size(); ++i) {
    for (const Quad& t : {(mesh[i - 1] + mesh[i]) / 2, mesh[i]}) {
      if (gaps.hold(t) || t > solutions[0]->t_end()) continue;
      truth.reference.estimated_error = std::max(truth.reference.estimated_error,
                                                 distance((*solutions[0])(t), (*solutions[1])(t)));
    }
  }
  truth.path = [solution = solutions[0], t0 = wide.t0](T t, VectorView<T> x) {
    // The ends of the interval may round differently in T.
    x = (*solution)(std::clamp(Quad(t), t0, solution->t_end())).template cast<T>();
  };
  return truth;
}

}  // namespace

template <class T>
Truth<T> numerical_reference(const NamedProblem& problem) {
  // So much amplification may come from a component that dips far below its size and grows again.
  constexpr double amplified = 1e6;
  constexpr double deepest_dip = 1e-16;
  const DynamicProblem<Quad> wide = instantiate<Quad>(problem).problem;
  const Survey survey = survey_in_double(problem);
  const double tolerance =
      next_power_of_ten(std::max(std::is_same_v<T, double> ? 1e-18 : 1e-24, survey.affordable));
  Truth<T> usual = reference_at<T>(wide, tolerance, survey.size);
  const double error = usual.reference.estimated_error;
  if (!survey.dips || !(error > amplified * tolerance * survey.size)) return usual;
  Truth<T> relative = reference_at<T>(wide, tolerance, deepest_dip * survey.size);
  return relative.reference.estimated_error < error ? std::move(relative) : std::move(usual);
}

template std::vector<BreakingPoint<double>> locate_breaks(const NamedProblem&);
template std::vector<BreakingPoint<Quad>> locate_breaks(const NamedProblem&);
template Truth<double> numerical_reference(const NamedProblem&);
template Truth<Quad> numerical_reference(const NamedProblem&);

}  // namespace rfde::detail
