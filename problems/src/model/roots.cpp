#include "model/roots.hpp"

#include "interval.hpp"
#include "model/time_derivative.hpp"

#include <algorithm>
#include <set>

namespace rfde::detail::inline language {
namespace {

/// Of one periodic event. A report lists each.
constexpr int max_firings = 10'000'000;

std::vector<NodeId> with_state(const Roots& roots) {
  std::vector<NodeId> all = roots.of_solve();
  all.insert(all.end(), roots.outputs.begin(), roots.outputs.end());
  return all;
}

/// For each component, whether the roots read it or its derivative at another time than t.
std::vector<bool> read_in_past(Graph& graph, const std::vector<NodeId>& roots) {
  std::vector<bool> result(graph.dimension());
  const NodeId now = graph.time();
  for (const NodeId id : graph.parts(roots, uses_state)) {
    const Node& node = graph[id];
    if (node.op == Op::delayed || (node.op == Op::read && node.operands[0] != now))
      result[node.index % graph.dimension()] = true;
  }
  return result;
}

/// A component that is never read in the past stays at its initial value there.
void complete_history(const Model& model, Graph& graph, Roots& roots) {
  if (std::find(roots.history.begin(), roots.history.end(), no_node) == roots.history.end()) return;
  const std::vector<bool> is_read = read_in_past(graph, with_state(roots));
  for (std::size_t k = 0; k < roots.history.size(); ++k) {
    if (roots.history[k] != no_node) continue;
    if (is_read[k] || roots.initial[k] == no_node) {
      model.history.place.fail(
          "the component " + in_quotes(roots.components[k]) + " is missing from 'history'" +
          (is_read[k] ? ", which it needs since it is read in the past" : " and from 'initial'"));
    }
    roots.history[k] = roots.initial[k];
  }
}

void lower_outputs(const std::vector<Rule>& outputs, Lowering& lowering, Roots& roots) {
  for (const Rule& output : outputs) {
    for (auto& [name, value] : lowering.columns_of(output)) {
      if (roots.outputs.size() == max_equations)
        output.formula.place.fail("more outputs than the limit of " +
                                  std::to_string(max_equations));
      roots.output_names.push_back(std::move(name));
      roots.outputs.push_back(value);
    }
  }
}

void require_new_names(const Model& model, const Roots& roots) {
  if (model.outputs.empty()) return;
  std::set<std::string_view> names(roots.components.begin(), roots.components.end());
  for (const std::string& name : roots.output_names) {
    if (!names.insert(name).second)
      model.outputs[0].formula.place.fail(in_quotes(name) + " is a column already");
  }
}

void add_slopes(const Model& model, Graph& graph, Roots& roots) {
  std::vector<int> read;
  for (const NodeId id : graph.parts(with_state(roots), uses_state)) {
    if (graph.reads_slope(graph[id])) read.push_back(graph[id].index - graph.dimension());
  }
  const auto slopes_of = [&](const std::vector<NodeId>& formulas, const Place& place) {
    if (read.empty() || formulas.empty()) return std::vector<NodeId>();
    std::vector<NodeId> needed(formulas.size(), graph.constant(0));
    for (const int component : read) needed[component] = formulas[component];
    return time_derivatives(graph, needed, place);
  };
  roots.history_slopes = slopes_of(roots.history, model.history.place);
  roots.exact_slopes = slopes_of(roots.exact, model.exact.place);
}

}  // namespace

std::vector<NodeId> Roots::followed() const {
  std::vector<NodeId> all = equations;
  for (const Lowering::EventParts& event : events) {
    if (event.when != no_node) all.push_back(event.when);
  }
  return all;
}

std::vector<NodeId> Roots::of_solve() const {
  std::vector<NodeId> all = followed();
  for (const Lowering::EventParts& event : events) {
    for (const auto& assignment : event.set) all.push_back(assignment.value);
  }
  return all;
}

Roots lower(const Model& model, const Settings& settings, Lowering& lowering) {
  Graph& graph = lowering.graph;
  Roots roots;
  for (const Lowering::Component& component : lowering.components())
    roots.components.push_back(component.name());
  for (const Formula& formula : model.jumps) roots.jumps.push_back(lowering.constant(formula));
  roots.t0 = lowering.constant(model.start);
  const Formula end = settings.until ? parse_until(*settings.until) : model.end;
  roots.t_end = lowering.constant(end);
  require_interval(roots.t0, roots.t_end, end);
  roots.equations = lowering.equations();
  roots.history = lowering.values_of(model.history, graph.time());
  roots.initial = lowering.values_of(model.initial, graph.constant(roots.t0));
  if (model.exact.is_given) roots.exact = lowering.values_of(model.exact, graph.time());
  for (std::size_t k = 0; k < roots.components.size(); ++k) {
    if (roots.initial[k] != no_node && !isfinite(graph.value(roots.initial[k])))
      model.initial.place.fail("the value of " + in_quotes(roots.components[k]) +
                               " is not a finite number");
    if (model.exact.is_given && roots.exact[k] == no_node)
      model.exact.place.fail("the component " + in_quotes(roots.components[k]) +
                             " is missing from 'exact'");
  }
  if (settings.outputs.empty()) {
    lower_outputs(model.outputs, lowering, roots);
    require_new_names(model, roots);
  }
  for (const auto& [option, text] : settings.outputs) {
    const Rule output = parse_output(text, option);
    check_names(model, output.formula, Needs::state);
    lower_outputs({output}, lowering, roots);
  }
  roots.events = lowering.events();
  for (const Lowering::EventParts& event : roots.events) {
    if (event.every > 0 && (roots.t_end - roots.t0) / event.every > max_firings)
      event.rule->every[0].formula.place.fail("the event would fire more often than the limit of " +
                                              std::to_string(max_firings) + " times");
  }
  const std::vector<bool> by_outputs = read_in_past(graph, roots.outputs);
  roots.outputs_read_past =
      std::find(by_outputs.begin(), by_outputs.end(), true) != by_outputs.end();
  complete_history(model, graph, roots);
  add_slopes(model, graph, roots);
  return roots;
}

}  // namespace rfde::detail::inline language
