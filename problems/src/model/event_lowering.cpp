// The part of Lowering that works out events.
#include "model/lowering.hpp"

#include <rfde/detail/support/text.hpp>

#include <algorithm>

namespace rfde::detail::inline language {

std::vector<Lowering::EventParts> Lowering::events() {
  std::vector<EventParts> all;
  for (const EventRule& rule : model_.events) {
    const std::size_t first = all.size();
    const bool is_indexed = !rule.heading.indices.empty();
    const Rule range{rule.heading, {rule.heading.place}, ""};
    completely([&] {
      all.resize(first);
      enumerate(range, nullptr, [&](const IndexTuple& index) {
        if (all.size() == max_events)
          rule.heading.place.fail("more events than the limit of " + std::to_string(max_events));
        all.push_back({&rule, index,
                       is_indexed ? rule.name + "[" + std::to_string(index[0]) + "]" : rule.name});
      });
    });
    const std::span own = std::span(all).subspan(first);
    for (EventParts& event : own) completely([&] { lower_trigger(event); });
    // A key for some elements overrides one for all.
    for (const bool is_general : {true, false}) {
      for (const Rule& assignment : rule.set) {
        const auto& indices = assignment.heading.indices;
        const auto targets = indices.begin() + (is_indexed ? 1 : 0);
        const bool serves_all = std::none_of(
            targets, indices.end(), [](const IndexRule& index) { return index.first.has_value(); });
        if (serves_all == is_general && !own.empty()) lower_reset(assignment, own);
      }
    }
  }
  return all;
}

void Lowering::lower_trigger(EventParts& event) {
  const auto constant_of = [&](const Rule& rule) {
    Quad value = graph.value(evaluate(rule, event.index, no_node, false));
    if (!isfinite(value)) rule.formula.place.fail("the value is not a finite number");
    narrowed<double>(value, rule.formula);
    return value;
  };
  const EventRule& rule = *event.rule;
  if (rule.when) event.when = evaluate(*rule.when, event.index, graph.time(), true);
  event.at.clear();
  for (const Rule& time : rule.at) event.at.push_back(constant_of(time));
  for (const Rule& period : rule.every) {
    event.every = constant_of(period);
    if (!(event.every > 0))
      period.formula.place.fail("the period must be positive, but is " + text(event.every));
  }
}

/// `events` are those of one rule, in the order of their index.
void Lowering::lower_reset(const Rule& rule, std::span<EventParts> events) {
  const std::size_t outer = events[0].rule->heading.indices.size();
  std::vector<IndexTuple> tuples;
  Family& whole = family(rule.symbol);
  completely([&] {
    tuples.clear();
    enumerate(
        rule, &whole,
        [&](const IndexTuple& indices) {
          if (tuples.size() == max_nodes) fail_too_large(rule.formula.root);
          tuples.push_back(indices);
        },
        outer);
  });
  const bool names_elements = rule.heading.indices.size() > outer;
  const bool has_fixed = std::any_of(
      rule.heading.indices.begin() + static_cast<long>(outer), rule.heading.indices.end(),
      [](const IndexRule& index) { return index.first.has_value(); });
  for (const IndexTuple& indices : tuples) {
    EventParts& event = events[outer > 0 ? indices[0] - events[0].index[0] : 0];
    NodeId value = no_node;
    const auto assign = [&](const Element& element) {
      if (value == no_node)
        completely([&] { value = evaluate(rule, indices, graph.time(), true); });
      if (++all_elements_ > max_nodes)
        rule.heading.place.fail("the events set more values than the limit of " +
                                std::to_string(max_nodes));
      event.set.push_back({element.component, value, &rule, indices});
    };
    if (!names_elements) {
      std::for_each(whole.elements.begin(), whole.elements.end(), assign);
      continue;
    }
    IndexTuple target{};
    std::copy(indices.begin() + static_cast<long>(outer), indices.end(), target.begin());
    if (const Element* element = whole.find(target)) {
      assign(*element);
    } else if (has_fixed) {
      rule.heading.place.fail(
          "the component " + in_quotes(element_name(model_.symbols[rule.symbol], target)) +
          " has no equation; the indices are " + whole.ranges(model_.symbols[rule.symbol].rank));
    }
  }
}

}  // namespace rfde::detail::inline language
