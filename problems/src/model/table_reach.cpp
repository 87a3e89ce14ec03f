#include "model/table_reach.hpp"

#include <rfde/detail/support/text.hpp>

#include <unordered_set>

namespace rfde::detail::inline language {
namespace {

/// Calls visit(node) for what is computed whenever the roots are.
template <class Visit>
void for_each_certain(const Graph& graph, std::vector<NodeId> pending, const Visit& visit) {
  std::unordered_set<NodeId> seen;
  while (!pending.empty()) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (id == no_node || graph[id].uses == 0 || !seen.insert(id).second) continue;
    const Node& node = graph[id];
    visit(node);
    pending.push_back(node.operands[0]);
    if (node.op != Op::select) pending.push_back(node.operands[1]);
  }
}

void require_reach(const Graph& graph, const Node& node, const Quad& t, const Place& place,
                   const char* reader) {
  const auto table = graph.table_of(node);
  if (!table) return;
  const Form& form = graph[node.operands[0]].form();
  const Quad time = form.time_slope() * t + form.low;
  if (form.is_linear_in_time() && !table->covers(time))
    place.fail("at t = " + text(t) + " " + reader + " " + table->outside(time));
}

}  // namespace

void require_tables_to_reach(const Graph& graph, const std::vector<NodeId>& equations,
                             const std::vector<NodeId>& history, const Quad& t0, const Quad& t_end,
                             const Place& equations_place, const Place& history_place) {
  std::map<NodeId, Quad> earliest;
  for_each_certain(graph, equations, [&](const Node& node) {
    for (const Quad& t : {t0, t_end})
      require_reach(graph, node, t, equations_place, "the equations would read");
    if (node.op != Op::delayed) return;
    Quad& time = earliest.try_emplace(history[node.index], t0).first->second;
    time = std::min(time, Quad(t0 - graph.value(node.operands[0])));
  });
  for (const auto& entry : earliest) {
    for_each_certain(graph, {entry.first}, [&](const Node& node) {
      require_reach(graph, node, entry.second, history_place, "the history would read");
    });
  }
}

}  // namespace rfde::detail::inline language
