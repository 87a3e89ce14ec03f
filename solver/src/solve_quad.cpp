// The solver for Quad.
#include <rfde/quad.hpp>

#include <rfde/detail/run.hpp>

RFDE_INSTANTIATE(rfde::Quad);
