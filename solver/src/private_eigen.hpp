// Include this before Eigen in any file of the library that lets Eigen allocate.
//
// Eigen chooses its allocator by the instruction set, and the linker keeps one copy of each of its
// functions. A program that is compiled with other flags than the library could so free the
// library's memory in the wrong way. Under a name of its own, the library's Eigen shares nothing.
#pragma once

#ifdef EIGEN_WORLD_VERSION
#error "This file must come before any that includes Eigen, such as <rfde/types.hpp>."
#endif

#define Eigen RfdeEigen
