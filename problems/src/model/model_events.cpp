#include "model/model_events.hpp"

namespace rfde::detail::inline language {

std::vector<EventCode> compile_events(Graph& graph, const std::vector<Lowering::EventParts>& events,
                                      const Surroundings& surroundings) {
  std::vector<EventCode> codes;
  for (const Lowering::EventParts& event : events) {
    if (event.when == no_node && event.at.empty() && event.every == 0) continue;
    EventCode& code = codes.emplace_back();
    code.facts = {.name = event.name,
                  .direction = event.rule->direction,
                  .at = event.at,
                  .every = event.every,
                  .stop = event.rule->stop,
                  .across_resets = event.rule->across_resets};
    if (event.when != no_node) code.when = compile(graph, {event.when}, &surroundings);
    std::vector<NodeId> values;
    for (const auto& assignment : event.set) {
      values.push_back(assignment.value);
      code.targets.push_back(assignment.component);
    }
    if (!values.empty()) code.set = compile(graph, values, &surroundings);
  }
  return codes;
}

template <class T>
Event<T> event_of(const EventCode& code) {
  const Event<Quad>& facts = code.facts;
  Event<T> event{.name = facts.name,
                 .direction = facts.direction,
                 .every = static_cast<T>(facts.every),
                 .stop = facts.stop,
                 .across_resets = facts.across_resets};
  for (const Quad& time : facts.at) event.at.push_back(static_cast<T>(time));
  if (code.when) {
    event.when = [program = std::make_shared<const Program<T>>(*code.when)](T t, const Past<T>& x) {
      T value{};
      (*program)(t, &x, &value);
      return value;
    };
  }
  if (code.set) {
    event.set = [program = std::make_shared<const Program<T>>(*code.set), targets = code.targets](
                    T t, const Past<T>& x, VectorView<T> state) {
      std::vector<T> values(targets.size());
      (*program)(t, &x, values.data());
      for (std::size_t k = 0; k < targets.size(); ++k) state[targets[k]] = values[k];
    };
  }
  return event;
}

template Event<double> event_of(const EventCode&);
template Event<Quad> event_of(const EventCode&);

}  // namespace rfde::detail::inline language
