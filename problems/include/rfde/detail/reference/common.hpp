// What the reference problems share.
#pragma once

#include <rfde/detail/integer_power.hpp>
#include <rfde/dynamic_problem.hpp>

#include <boost/math/constants/constants.hpp>

#include <cmath>

namespace rfde::detail::reference {

using std::abs, std::cos, std::exp, std::ldexp, std::log, std::pow, std::sin;

template <class T>
T pi() {
  return boost::math::constants::pi<T>();
}

template <class Equation>
Index dimension_of(const Equation& equation) {
  if constexpr (Equation::size == Eigen::Dynamic) {
    return equation.dimension();
  } else {
    return Equation::size;
  }
}

/// For a problem whose history is part of its solution.
template <class T>
ProblemFacts<T> smooth_facts(const T& t0, const T& t_end) {
  return {.t0 = t0, .t_end = t_end, .smooth_start = true};
}

/// The same on [0, t_end] with one constant delay.
template <class T>
ProblemFacts<T> smooth_facts_with_delay(const T& t_end, const T& delay) {
  return {.t_end = t_end, .delays = {delay}, .max_delay = delay, .smooth_start = true};
}

}  // namespace rfde::detail::reference
