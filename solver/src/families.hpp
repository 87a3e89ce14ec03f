// The two families of Tuzov's paper, from its closed formulas.
#pragma once

#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

Tableau order4_tableau(const Coefficients& a22, const Coefficients& b2);
Tableau order5_tableau(const Rational& c);

}  // namespace rfde::detail
