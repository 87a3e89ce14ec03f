// The tuned kernels for an f that is called through a pointer.
#include <rfde/detail/erased_equation.hpp>
#include <rfde/detail/kernel.hpp>
#include <rfde/problem.hpp>

namespace rfde::detail {

Kernel<double> erased_kernel(const ErasedEquation<double>& equation, const Table<double>& table) {
  const Index dimension = equation.problem.dimension;
  if (dimension == 1) return tuned_kernel<1>(equation, 1, table);
  if (dimension <= 4) return tuned_kernel<4>(equation, 4, table);
  return tuned_kernel<dynamic>(equation, padded(dimension), table);
}

void refuse_size(const char* function, Index size, Index dimension) {
  throw std::invalid_argument(std::string(function) + " returned " + std::to_string(size) +
                              " components, but the dimension is " + std::to_string(dimension));
}

}  // namespace rfde::detail
