#include "residual.hpp"

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/support/text.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace rfde::detail::inline language {
namespace {

/// Not an Eigen vector: no memory of Eigen's is allocated in the library.
using Values = std::vector<Quad>;

Values value_of(const QuadFunction& x, Index dimension, const Quad& t) {
  Values value(dimension);
  x(t, VectorView<Quad>(value.data(), dimension));
  return value;
}

/// Small enough for frequencies of 10⁴, and large enough to keep 25 digits.
Quad difference_step(const DynamicProblem<Quad>& problem) {
  return ldexp(std::min(Quad(problem.t_end - problem.t0), Quad(1)), -26);
}

/// Central differences of order 8.
Values derivative_of(const QuadFunction& x, Index dimension, const Quad& t, const Quad& h) {
  constexpr std::array weights{672, -168, 32, -3};
  Values sum = Values(dimension);
  for (int k = 1; k <= 4; ++k) {
    const Values right = value_of(x, dimension, t + k * h);
    const Values left = value_of(x, dimension, t - k * h);
    for (Index i = 0; i < dimension; ++i)
      sum[i] += weights.at(k - 1) * (right[i] - left[i]) / (840 * h);
  }
  return sum;
}

Quad largest(const Values& values) {
  Quad result = 0;
  for (const Quad& value : values) result = std::max(result, abs(value));
  return result;
}

/// Points that no period of the equation lines up with, and one between each two kinks.
std::vector<Quad> sample_times(const DynamicProblem<Quad>& problem, std::vector<Quad> kinks) {
  const Quad golden = (sqrt(Quad(5)) - 1) / 2;
  const Quad margin = 5 * difference_step(problem);
  const int count = static_cast<int>(std::clamp<Index>(20'000 / problem.dimension, 8, 60));
  kinks.insert(kinks.end(), {problem.t0, problem.t_end});
  std::sort(kinks.begin(), kinks.end());
  std::vector<Quad> times;
  for (std::size_t k = 0; k + 1 < kinks.size(); k += 1 + kinks.size() / 500) {
    const Quad length = kinks[k + 1] - kinks[k] - 2 * margin;
    if (length <= 0) continue;
    const int parts = 1 + static_cast<int>(count * length / (problem.t_end - problem.t0));
    for (int i = 0; i < parts; ++i) {
      times.push_back(kinks[k] + margin + length * (i + fmod((i + 1) * golden, Quad(1))) / parts);
    }
  }
  return times;
}

/// The first component in which the two differ; -1 if none does.
Index first_difference(const Values& a, const Values& b, const Quad& tolerance,
                       const Values& typical) {
  for (Index i = 0; i < std::ssize(a); ++i) {
    if (!(abs(a[i] - b[i]) <= tolerance * (abs(a[i]) + abs(typical[i])))) return i;
  }
  return -1;
}

}  // namespace

std::optional<std::string> equation_mismatch(DynamicProblem<Quad> problem, const QuadFunction& x,
                                             const std::vector<Quad>& times, const Quad& tolerance,
                                             const std::vector<std::string>& components) {
  const Index d = problem.dimension;
  const Quad h = difference_step(problem);
  problem.history = x;
  // A slope may be near zero by chance, so the one before it helps to give the scale.
  Values earlier = Values(d);
  for (const Quad& t : times) {
    const Values value = value_of(x, d, t);
    const Values slope = derivative_of(x, d, t, h);
    const Values f = evaluate_on_history(problem, t);
    const Quad noise =
        100 * std::numeric_limits<Quad>::epsilon() / h * (largest(value) + abs(t) * largest(slope));
    for (Index i = 0; i < d; ++i) {
      const Quad residual = abs(slope[i] - f[i]);
      const Quad scale = abs(slope[i]) + abs(std::exchange(earlier[i], slope[i])) +
                         abs(value[i]) / (problem.t_end - problem.t0);
      if (residual <= tolerance * scale + noise && isfinite(residual)) continue;
      return "does not satisfy the equation of " + in_quotes(components[i]) +
             " at t = " + text(t, 6) + ": its derivative is " + text(slope[i]) +
             " and the right-hand side " + text(f[i]) + " (residual " + text(residual, 2) + ")";
    }
  }
  return std::nullopt;
}

std::optional<std::string> solution_mismatch(DynamicProblem<Quad> problem, const QuadFunction& x,
                                             const std::vector<Quad>& kinks, const Quad& tolerance,
                                             const std::vector<std::string>& components) {
  const Index d = problem.dimension;
  const Quad length = problem.t_end - problem.t0;
  const Quad gap =
      2000 * std::numeric_limits<Quad>::epsilon() * (abs(problem.t0) + abs(problem.t_end));
  // A value may be zero by cancellation, so one nearby gives its scale.
  const auto nearby = [&](const Quad& t) {
    return value_of(x, d, std::min(problem.t_end, t + std::min(length, Quad(1)) / 7));
  };

  const bool may_jump = has_resets(problem);
  Values initial = value_of(problem.history, d, problem.t0);
  std::copy(problem.initial.begin(), problem.initial.end(), initial.begin());
  for (const Quad& t : {problem.t0, problem.t0 + gap / std::max(length, Quad(1))}) {
    if (may_jump) break;
    const Values first = value_of(x, d, t);
    if (const Index i = first_difference(first, initial, tolerance, nearby(t)); i >= 0) {
      return "does not start at the initial value that the history or 'initial' gives: " +
             in_quotes(components[i]) + " is " + text(first[i], 17) +
             " at t = " + text(problem.t0) + " and not " + text(initial[i], 17);
    }
  }

  std::vector<Quad> inner;
  for (const Quad& t : kinks) {
    if (t <= problem.t0 + gap || t >= problem.t_end - gap) continue;
    inner.push_back(t);
    problem.jumps.push_back(t);
    if (may_jump) continue;
    const Values left = value_of(x, d, t - gap);
    const Values right = value_of(x, d, t + gap);
    if (const Index i = first_difference(left, right, tolerance, nearby(t)); i >= 0) {
      return "is not continuous: " + in_quotes(components[i]) + " jumps from " + text(left[i], 17) +
             " to " + text(right[i], 17) + " at t = " + text(t);
    }
  }
  const std::vector<Quad> times = sample_times(problem, inner);
  return equation_mismatch(std::move(problem), x, times, tolerance, components);
}

std::optional<std::string> resets_mismatch(const DynamicProblem<Quad>& problem,
                                           const QuadFunction& x, const std::vector<Quad>& kinks) {
  // Room for a problem that amplifies errors a million times.
  constexpr double solved_to = 1e-14;
  constexpr double agreement = 1e-8;
  const Solution<Quad> solution =
      solve(problem,
            {.rtol = solved_to, .atol = solved_to, .output_times = sample_times(problem, kinks)});
  for (std::size_t row = 0; row < solution.output_times().size(); ++row) {
    const Quad& t = solution.output_times()[row];
    const Values stated = value_of(x, problem.dimension, t);
    const Quad* first = solution.outputs().data() + row * problem.dimension;
    const Values found(first, first + problem.dimension);
    if (const Index i = first_difference(stated, found, agreement, Values(stated.size(), 1));
        i >= 0) {
      return "does not follow the events: at t = " + text(t, 6) + " it has " + text(stated[i]) +
             " for " + in_quotes(problem.components[i]) + ", and a tight solve " + text(found[i]);
    }
  }
  return std::nullopt;
}

}  // namespace rfde::detail::inline language
