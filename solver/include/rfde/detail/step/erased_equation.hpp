// An f that is called through a pointer.
#pragma once

#include <rfde/detail/step/kernel.hpp>
#include <rfde/dynamic_problem.hpp>

namespace rfde::detail {

/// The f of a DynamicProblem as the object of an Equation.
template <class T>
struct ErasedEquation {
  const DynamicProblem<T>& problem;

  template <int Degree>
  void call(Reader<T>& reader, const T& t, int stage, const T* now, T* out) const {
    each(problem.dimension, [&](Index k) { out[k] = 0; });
    problem.f(t, Past<T>(reader, t, stage, now), VectorView<T>(out, problem.dimension));
  }
};

/// The tuned kernels for a DynamicProblem<double>, which the library holds.
Kernel<double> erased_kernel(const ErasedEquation<double>& equation, const Table<double>& table);

}  // namespace rfde::detail
