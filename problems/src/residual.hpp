// Substitutes a function into an equation.
#pragma once

#include <rfde/dynamic_problem.hpp>
#include <rfde/quad.hpp>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

using QuadFunction = std::function<void(Quad, VectorView<Quad>)>;

/// The relative residual up to which a solution counts as exact in T. In double it leaves room for
/// constants typed with 16 digits.
template <class T>
Quad residual_tolerance() {
  return std::is_same_v<T, double> ? 1e-13 : 1e-24;
}

/// Says where `x` fails the equation at one of `times`, if it does. `x` stands for the past too.
std::optional<std::string> equation_mismatch(DynamicProblem<Quad> problem, const QuadFunction& x,
                                             const std::vector<Quad>& times, const Quad& tolerance,
                                             const std::vector<std::string>& components);

/// The same over the whole interval, and for the initial value and for continuity at `kinks`,
/// where the formula for `x` changes.
std::optional<std::string> solution_mismatch(DynamicProblem<Quad> problem, const QuadFunction& x,
                                             const std::vector<Quad>& kinks, const Quad& tolerance,
                                             const std::vector<std::string>& components);

/// For a problem with resets, whose jumps no residual shows: where x differs from a tight solve.
std::optional<std::string> resets_mismatch(const DynamicProblem<Quad>& problem,
                                           const QuadFunction& x, const std::vector<Quad>& kinks);

}  // namespace rfde::detail::inline language
