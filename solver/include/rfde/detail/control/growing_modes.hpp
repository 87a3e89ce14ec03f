// The modes exp(λt) of a linear delay equation that grow.
#pragma once

#include <rfde/detail/step/jacobian_entry.hpp>

#include <complex>
#include <vector>

namespace rfde::detail {

struct ModeSearch {
  /// Modes with a smaller |λ| may be left out.
  double resolved;
  /// The relative accuracy of the entries. Growth that their errors could cause is not reported.
  double accuracy;
};

struct GrowingModes {
  std::vector<std::complex<double>> roots;
  double cost = 0;  ///< Roughly, in multiplications.
};

/// For x' = Σ value · x[column](t - delay). Each delay is replaced by a rational function that is
/// exact to a percent up to |λ| delay = 5 and damps beyond. A small system is searched completely.
/// In a large one, the search finds modes that stand out from the rest.
GrowingModes find_growing_modes(const JacobianEntries& entries, int dimension,
                                const ModeSearch& search);

}  // namespace rfde::detail
