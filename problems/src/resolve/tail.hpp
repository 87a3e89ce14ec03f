// How the kernel of an infinite window dies away. Its variable runs from 0.
#pragma once

#include "resolve/curves.hpp"
#include "resolve/explicit_parts.hpp"

#include <cmath>
#include <vector>

namespace rfde::detail::inline language {

inline constexpr const char* lasting_kernel =
    "the kernel of an infinite window must decay, at least like the power -1.3 of the lag, and be "
    "a "
    "factor of what is read, as in exp(s - t)*x(s)";

inline bool is_endless(const Graph& graph, const Node& window) {
  return graph.is_constant(window.operands[1]) && isinf(graph.value(window.operands[1]));
}

/// The size of the window's expression, with 1 for all that is read. `parts` are those of it.
NodeId envelope_of(Graph& graph, const Node& window, ExplicitParts& parts);

/// The window in spans, each as long as all before it. So rounding is small against each span.
struct Tail {
  /// No span reaches further, in powers of 2.
  static constexpr int last_exponent = 200;

  [[nodiscard]] int spans() const { return last_exponent - first_exponent + 1; }
  [[nodiscard]] double start(int span) const { return span == 0 ? 0 : end(span - 1); }
  [[nodiscard]] double end(int span) const { return std::ldexp(1.0, first_exponent + span); }
  /// A bound on the share of the kernel that lies after the span.
  [[nodiscard]] double beyond(int span) const {
    return span < std::ssize(shares) ? shares[span] : 0;
  }

  bool decays = false;
  int first_exponent = 0;
  std::vector<double> shares{};
};

Tail tail_of(const Curves& envelope, const std::vector<double>& inputs);

/// Whether the envelope needs no input.
bool is_fixed(const Curves& envelope);

/// False if the kernel does not decay, whatever t and the state are.
bool may_decay(Graph& graph, NodeId window);

}  // namespace rfde::detail::inline language
