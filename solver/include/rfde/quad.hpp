// Quadruple precision. The library holds the solver for this type ready-made.
#pragma once

#include <rfde/detail/support/multiprecision.hpp>

#ifdef RFDE_HAS_QUADMATH
#include <boost/multiprecision/float128.hpp>
#else
#include <boost/multiprecision/cpp_bin_float.hpp>
#endif

namespace rfde {

#ifdef RFDE_HAS_QUADMATH
using Quad = boost::multiprecision::float128;
#else
using Quad = boost::multiprecision::cpp_bin_float_quad;
#endif

}  // namespace rfde
