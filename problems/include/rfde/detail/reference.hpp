// The reference problems as plain structs, so that a benchmark can inline them into any solver.
//
// Each is a template on the scalar type and has
//   size               the dimension, or Eigen::Dynamic with a dimension();
//   (t, x, dx)         the right-hand side, which reads x(s, i) and x.now(i) and sets dx[i];
//   history(t, out)    and, with a closed form, exact(t, out) for t ≥ t0;
//   facts()            the interval, the delays and the breaking points;
//   exact_until()      if `exact` and the breaking points hold only so far;
//   default_parameter  if the constructor takes one.
#pragma once

#include <rfde/detail/reference/forced.hpp>
#include <rfde/detail/reference/propagated_breaks.hpp>
#include <rfde/detail/reference/smooth.hpp>
#include <rfde/detail/reference/solution_breaks.hpp>
