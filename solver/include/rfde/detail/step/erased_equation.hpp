// An f that is called through a pointer.
#pragma once

#include <rfde/detail/step/equation.hpp>
#include <rfde/dynamic_problem.hpp>

namespace rfde::detail {

/// The f of a DynamicProblem as the object of an Equation.
template <class T>
struct ErasedEquation {
  const DynamicProblem<T>& problem;

  void call(Reader<T>& reader, const T& t, int stage, const T* now, T* out) const {
    each(problem.dimension, [&](Index k) { out[k] = 0; });
    problem.f(t, Past<T>(reader, t, stage, now), VectorView<T>(out, problem.dimension));
  }
};

}  // namespace rfde::detail
