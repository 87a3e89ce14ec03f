// The tables that the build prepares, so that the first solve of a process need not derive them.
#pragma once

#include <rfde/detail/method/method_data.hpp>

#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace rfde::detail {

/// The fields of MethodData, with each Expansion laid out flat.
struct PreparedMethod {
  std::string_view name;
  std::string_view warning;
  int stages;
  int degree;
  int order;
  bool two_step;
  bool implicit;
  bool reuses_last_stage;
  double real_interval;
  std::span<const double> c, weights, ends, vanishing, rungs;
};

// Both are empty in the program that prepares them, and in a build that cannot run that program.
std::span<const PreparedMethod> prepared_methods();
/// For 1, 2, … max_points nodes: those of Radau, then those of Gauss.
std::span<const double> prepared_nodes();

/// The method that `make` gives. If one of this name is prepared, `make` is called only once the
/// exact coefficients are asked for.
Method prepared_or_made(std::string name, std::string source, std::function<Method()> make);

}  // namespace rfde::detail
