// What tight adaptive solves supply: reference solutions and breaking points.
#include "instance.hpp"

#include <rfde/detail/parallel.hpp>
#include <rfde/detail/text.hpp>

#include <array>
#include <optional>

namespace rfde::detail {
namespace {

/// The size of the solution, but at most 1, so that a tiny solution gets a tiny atol.
template <class T>
double typical_size(const DynamicProblem<T>& problem) {
  double size = 0;
  Options<T> options;
  options.atol = 1e-12;
  options.observer = [&](T, ConstVectorView<T> x) {
    size = std::max(size, magnitude(Vector<T>(x)));
  };
  static_cast<void>(solve(problem, options));
  return size > 0 ? std::min(size, 1.0) : 1;
}

template <class T>
Options<T> tight_options(double tolerance, double size) {
  Options<T> options;
  options.rtol = tolerance;
  options.atol = tolerance * size;
  options.max_steps = 2'000'000;
  return options;
}

}  // namespace

template <class T>
std::vector<BreakingPoint<T>> locate_breaks(const DynamicProblem<T>& problem) {
  const double size = typical_size(problem);
  std::vector<BreakingPoint<T>> found;
  // A problem that amplifies rounding errors may refuse the tightest tolerance.
  for (const double factor : {1.0, 1e3}) {
    Options<T> options =
        tight_options<T>(factor * (std::is_same_v<T, double> ? 1e-13 : 1e-24), size);
    options.output_times = {problem.t_end};
    const Solution<T> solution = solve(problem, options);
    found = solution.breaking_points();
    if (solution.ok()) break;
  }
  return found;
}

template <class T>
Truth<T> numerical_reference(const NamedProblem& problem) {
  const DynamicProblem<Quad> wide = instantiate<Quad>(problem).problem;
  const double size = typical_size(instantiate<double>(problem).problem);
  const double tolerance = std::is_same_v<T, double> ? 1e-18 : 1e-24;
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
  for (const auto& solution : solutions) {
    if (solution->ok()) continue;
    truth.reference.status = to_string(solution->status());
    truth.reference.description = "no reference solution was found: " + solution->message();
    truth.reference.estimated_error = missing;
    return truth;
  }
  const std::vector<Quad> mesh = solutions[1]->mesh();
  for (std::size_t i = 1; i < mesh.size(); ++i) {
    for (const Quad& t : {(mesh[i - 1] + mesh[i]) / 2, mesh[i]}) {
      truth.reference.estimated_error = std::max(truth.reference.estimated_error,
                                                 distance((*solutions[0])(t), (*solutions[1])(t)));
    }
  }
  truth.function = [solution = solutions[0], t0 = wide.t0](T t, VectorView<T> x) {
    // The ends of the interval may round differently in T.
    x = (*solution)(std::clamp(Quad(t), t0, solution->t_end())).template cast<T>();
  };
  return truth;
}

template std::vector<BreakingPoint<double>> locate_breaks(const DynamicProblem<double>&);
template std::vector<BreakingPoint<Quad>> locate_breaks(const DynamicProblem<Quad>&);
template Truth<double> numerical_reference(const NamedProblem&);
template Truth<Quad> numerical_reference(const NamedProblem&);

}  // namespace rfde::detail
