// The kernels for double. They call f through a pointer, so that a program compiles it only once.
#include <rfde/detail/drive/pilot.hpp>
#include <rfde/detail/step/kernel.hpp>
#include <rfde/detail/step/scalar_arithmetic.hpp>
#include <rfde/detail/step/vector_arithmetic.hpp>

namespace rfde::detail {
namespace {

template <class Arithmetic>
Kernel<double> kernel_of() {
  Kernel<double> kernel{Flattened<fixed_steps<double, Arithmetic>>::call,
                        adaptive_steps<double, GenericArithmetic<double>>};
  if constexpr (Arithmetic::adaptive)
    kernel.adaptive = Flattened<adaptive_steps<double, Arithmetic>>::call;
  return kernel;
}

}  // namespace

template <>
Kernel<double> kernel_for(const Table<double>& table, Index stride) {
  Kernel<double> kernel = generic_kernel<double>();
  bool found = false;
  unroll<shapes.size()>([&](auto k) {
    if (found || !shapes[k].fits(table)) return;
    found = true;
    kernel = stride == 1   ? kernel_of<ScalarArithmetic<k>>()
             : stride == 4 ? kernel_of<VectorArithmetic<k, 4>>()
                           : kernel_of<VectorArithmetic<k, dynamic>>();
  });
  return kernel;
}

}  // namespace rfde::detail
