// The solver for number types other than double and Quad, such as cpp_bin_float_50.
//
// This header is slow to compile, so keep such solves in one source file.
#pragma once

#include <rfde/detail/drive/run.hpp>
#include <rfde/detail/support/multiprecision.hpp>
#include <rfde/rfde.hpp>
