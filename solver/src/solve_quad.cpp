// The solver for Quad.
#include <rfde/quad.hpp>

#include <rfde/detail/drive/run.hpp>

RFDE_INSTANTIATE(rfde::Quad);
