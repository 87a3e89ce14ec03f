// The events of a model, compiled.
#pragma once

#include "model/lowering.hpp"
#include "model/program.hpp"

#include <optional>
#include <vector>

namespace rfde::detail::inline language {

struct EventCode {
  Event<Quad> facts;  ///< Without its functions.
  std::optional<Code> when;
  std::optional<Code> set;
  std::vector<int> targets;  ///< A component for each result of `set`.
};

/// Those that can never fire are left out.
std::vector<EventCode> compile_events(Graph& graph, const std::vector<Lowering::EventParts>& events,
                                      const Surroundings& surroundings);

/// For double and Quad.
template <class T>
Event<T> event_of(const EventCode& code);

}  // namespace rfde::detail::inline language
