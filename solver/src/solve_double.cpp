// The solver for double.
#include <rfde/detail/run.hpp>

RFDE_INSTANTIATE(double);
