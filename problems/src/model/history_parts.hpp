// The history of a large model, component by component.
#pragma once

#include "model/program.hpp"

#include <vector>

namespace rfde::detail::inline language {

struct HistoryParts {
  std::vector<Code> codes;  ///< Components with one formula share theirs.
  std::vector<int> parts;   ///< For each component, its code or -1.
};

/// Has a part for each component that `f` reads on its own, as far as that pays. The formulas may
/// be those `of_slopes`.
HistoryParts separate_history(Graph& graph, const std::vector<NodeId>& formulas, const Code& f,
                              const Code& whole, bool of_slopes = false);

/// For double and Quad.
template <class T>
StateFunction<T> with_parts(StateFunction<T> whole, const HistoryParts& parts);

}  // namespace rfde::detail::inline language
