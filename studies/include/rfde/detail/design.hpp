// Searches the paper's class for a method with small errors and a given stability.
#pragma once

#include <rfde/method.hpp>

#include <optional>
#include <string>

namespace rfde::detail {

inline constexpr int most_designed_stages = 8;

struct DesignRequest {
  int stages = 0;
  int order = 0;  ///< The stage order is one less, or the same for an implicit method.
  unsigned seed = 1;
  int starts = 8;
  double interval = 1.5;  ///< The least real stability interval.
  std::string name = "designed";
  bool implicit = false;
  double damping = 0.4;  ///< In place of the interval: the largest spectral radius at infinity.
};

struct Design {
  /// Empty if there is no such method, or none was found.
  std::optional<Method> method;
  /// Then, which of the two, and why.
  std::string reason;
  /// The constraints that the search was held to, in words.
  std::string constraints;
  /// The objective: a mean error on test equations.
  double error = 0;
  /// How many starts met the constraints.
  int successes = 0;
};

/// The starts run on all cores, with the same result for any number of threads.
Design design_method(const DesignRequest& request);

}  // namespace rfde::detail
