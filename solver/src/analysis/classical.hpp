// The order of a method on ordinary differential equations.
#pragma once

#include <rfde/analysis.hpp>
#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

/// There are 1205 trees up to this order, and nearly three times as many with each further one.
inline constexpr int highest_classical_order = 10;

/// As the classical fields of Analysis.
struct ClassicalOrder {
  ProvedOrder end;
  int digits = 0;
  int dense = 0;
};

ClassicalOrder classical_order(const Tableau& tableau);

/// The order of the dense output, up to `most`.
int classical_dense_order(const Tableau& tableau, int most);

}  // namespace rfde::detail
