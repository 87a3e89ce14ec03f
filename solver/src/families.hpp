// Methods that come from closed formulas: the two families of Tuzov's paper, and collocation.
#pragma once

#include <rfde/detail/method/collocation_rules.hpp>
#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

Tableau order4_tableau(const Coefficients& a22, const Coefficients& b2);
Tableau order5_tableau(const Rational& c);
/// The collocation polynomial on distinct nodes. Unless they are `exact`, it has the digits of
/// Wide.
Row collocation_row(const std::vector<Rational>& c, bool exact);
/// See collocation_method.
Tableau collocation_tableau(Nodes kind, int stages);

}  // namespace rfde::detail
