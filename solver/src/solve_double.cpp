// The solver for double.
#include <rfde/detail/drive/run.hpp>

RFDE_INSTANTIATE(double);
