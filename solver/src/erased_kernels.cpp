// The tuned kernels for an f that is called through a pointer.
#include <rfde/detail/drive/pilot.hpp>
#include <rfde/detail/step/erased_equation.hpp>

namespace rfde::detail {

Kernel<double> erased_kernel(const ErasedEquation<double>& equation, const Table<double>& table) {
  const Index dimension = equation.problem.dimension;
  if (dimension == 1) return tuned_kernel<1>(equation, 1, table);
  if (dimension <= 4) return tuned_kernel<4>(equation, 4, table);
  return tuned_kernel<dynamic>(equation, padded(dimension), table);
}

}  // namespace rfde::detail
