// Reads the "events" of a model file.
#include "model/model_file.hpp"

#include <rfde/detail/unicode.hpp>

namespace rfde::detail::inline language {
namespace {

Heading range_of(const JsonValue& event) {
  const JsonValue* range = event.find("for");
  if (range == nullptr) return {event.place()};
  const char* usage = R"(expected one index with its range, as in "i = 1..n")";
  Heading heading;
  try {
    // The faults of the range are told at the start of the value.
    const std::string key = "event[" + range->string() + "]";
    heading = parse_heading(
        key, {std::make_shared<SourceText>(SourceText{range->place().where(), key, false})});
  } catch (const InputError&) {
    range->fail(usage);
  }
  if (heading.indices.size() != 1 || heading.indices[0].variable.empty() ||
      !heading.arguments.empty() || heading.is_derivative)
    range->fail(usage);
  heading.place = range->place();
  return heading;
}

Rule rule_in(const EventRule& event, const JsonValue& value) {
  return {event.heading, parse_formula(value, Dialect::model), value.expression()};
}

Direction direction_of(const JsonValue& value) {
  const std::string& word = value.string();
  if (word == "up") return Direction::up;
  if (word == "down") return Direction::down;
  if (word != "both") {
    value.fail("the direction is 'up', 'down' or 'both', and not " + in_quotes(word) +
               suggestion(word, {"up", "down", "both"}));
  }
  return Direction::both;
}

/// People write a condition, which would be 0 or 1 and never pass zero. It fires as it turns true.
void read_condition(const JsonValue& file, EventRule& event) {
  Formula& formula = event.when.emplace(rule_in(event, file.at("when"))).formula;
  Expr& root = formula.root;
  const JsonValue* direction = file.find("direction");
  if (direction != nullptr) event.direction = direction_of(*direction);
  if (root.kind != Expr::Kind::operation) return;
  if (root.op == Op::select || root.op == Op::not_equal)
    formula.fail(root.offset,
                 "an event fires at the zero of an expression, or where one comparison turns true; "
                 "for two conditions, take the min() or the max() of two differences");
  if (!is_comparison(root.op)) return;
  if (root.op != Op::equal) {
    if (direction != nullptr)
      direction->fail(
          "a comparison fires where it turns true, and takes no direction; for one, "
          "write the difference of its sides");
    event.direction = Direction::up;
    std::swap(root.args[0], root.args[1]);
  }
  root.kind = Expr::Kind::chain;
  root.args[1].joint = Op::subtract;
}

void read_trigger(const JsonValue& file, EventRule& event) {
  const JsonValue* at = file.find("at");
  const JsonValue* every = file.find("every");
  const bool has_when = file.find("when") != nullptr;
  if (int(has_when) + int(at != nullptr) + int(every != nullptr) != 1)
    file.fail("an event needs exactly one of 'when', 'at' and 'every'");
  if (has_when) return read_condition(file, event);
  for (const char* key : {"direction", "across_resets"}) {
    if (const JsonValue* value = file.find(key)) value->fail(in_quotes(key) + " needs 'when'");
  }
  if (every != nullptr) {
    event.every.push_back(rule_in(event, *every));
  } else if (at->kind() != JsonValue::Kind::array) {
    event.at.push_back(rule_in(event, *at));
  } else {
    for (const JsonValue& time : at->real_items()) event.at.push_back(rule_in(event, time));
  }
}

}  // namespace

std::vector<EventRule> read_events(const JsonValue& list, const Model& model) {
  if (list.items().size() > max_events)
    list.fail("more events than the limit of " + std::to_string(max_events));
  std::vector<EventRule> events;
  for (const JsonValue& file : list.items()) {
    file.allow_keys(
        {"name", "for", "when", "direction", "at", "every", "set", "stop", "across_resets"});
    const JsonValue* name = file.find("name");
    EventRule event{
        name != nullptr ? one_line(name->string()) : "event " + std::to_string(events.size() + 1),
        range_of(file)};
    read_trigger(file, event);
    if (const JsonValue* set = file.find("set")) {
      for (const JsonValue& member : set->members())
        event.set.push_back(read_value_of_component(member, model, event.heading.indices));
    }
    if (const JsonValue* stop = file.find("stop")) event.stop = stop->boolean();
    if (const JsonValue* across = file.find("across_resets"))
      event.across_resets = across->boolean();
    events.push_back(std::move(event));
  }
  return events;
}

}  // namespace rfde::detail::inline language
