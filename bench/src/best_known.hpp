// The fewest evaluations of f with which any other code is known to reach an error.
#pragma once

#include <array>

namespace rfde::bench {

struct BestKnown {
  const char* problem;
  std::array<int, 3> evaluations;  ///< For each of the `targets`; 0 if it was not measured.
};

/// The least of RETARD, dde 1.0.7, DDE_SOLVER, RADAR5 2.1 and, on the first six, deSolve 1.34, each
/// with its best setting. docs/benchmarks.md says how they were measured.
inline constexpr std::array<BestKnown, 13> best_known{{
    {"sine", {0, 329, 473}},
    {"mackey-glass", {0, 1928, 4885}},
    {"vanishing-delay", {0, 77, 146}},
    {"log-state", {0, 228, 406}},
    {"stiff-sine", {0, 512, 1478}},
    {"ring", {0, 311, 893}},
    {"hutchinson", {2619, 7884, 25841}},
    {"kermack", {352, 1344, 3418}},
    {"kuramoto", {513, 889, 4019}},
    {"lang-kobayashi", {1933, 4325, 12632}},
    {"short-delay", {1167, 3931, 14828}},
    {"three-delays", {958, 2556, 10759}},
    {"wille-baker", {152, 152, 402}},
}};

}  // namespace rfde::bench
