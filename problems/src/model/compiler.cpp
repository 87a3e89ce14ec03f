#include "model/program.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

/// A window in the variable in which the solver can split it at its mesh.
struct Window {
  NodeId from;
  NodeId to;
  NodeId body;
  Quad stretch = 1;  ///< How many times as long as the window that was written.
  bool follows_mesh = false;
};

/// The times of the body's reads that are linear in the window's variable.
std::vector<NodeId> moving_read_times(const Graph& graph, NodeId body, int level) {
  std::vector<NodeId> times;
  for (const NodeId id : graph.parts({body}, uses_variable(level))) {
    const NodeId when = graph[id].operands[0];
    const bool is_read = graph[id].op == Op::read;
    if (is_read && graph[when].uses < uses_variable(level + 1) &&
        graph[when].form.is_linear_in(level)) {
      times.push_back(when);
    }
  }
  return times;
}

/// The value of the variable at which `linear` equals `target`.
NodeId solve_for_variable(Graph& graph, NodeId linear, int level, NodeId target) {
  const Quad slope = graph[linear].form.slope(level);
  const NodeId rest = graph.substitute(linear, level, {{graph.variable(level), graph.constant(0)}});
  return graph.apply(Op::divide, graph.apply(Op::subtract, target, rest), graph.constant(slope));
}

/// Makes the time that is read the variable: x(t - s) over [0, 1] becomes x(u) over [t - 1, t].
Window in_time_of_read(Graph& graph, const Node& node) {
  const int level = node.index;
  Window window{node.operands[0], node.operands[1], node.operands[2]};
  const std::vector<NodeId> times = moving_read_times(graph, window.body, level);
  const NodeId variable = graph.variable(level);
  window.follows_mesh = !times.empty();
  if (times.empty() || std::find(times.begin(), times.end(), variable) != times.end())
    return window;

  const NodeId when = times.front();
  window.stretch = graph[when].form.slope(level);
  window.from = graph.substitute(when, level, {{variable, window.from}});
  window.to = graph.substitute(when, level, {{variable, window.to}});
  window.body = graph.substitute(
      window.body, level,
      {{when, variable}, {variable, solve_for_variable(graph, when, level, variable)}});
  return window;
}

/// Where a piecewise kernel changes its piece, and where a second read crosses t0.
std::set<NodeId> split_points(Graph& graph, NodeId body, int level, const Quad& t0) {
  std::set<NodeId> points;
  for (const NodeId id : graph.parts({body}, uses_variable(level))) {
    const NodeId function = graph.switches_at_integers(id) ? no_node : graph.switch_function(id);
    if (function != no_node && graph[function].uses < uses_variable(level + 1) &&
        graph[function].form.is_linear_in(level)) {
      points.insert(solve_for_variable(graph, function, level, graph.constant(0)));
    }
  }
  for (const NodeId when : moving_read_times(graph, body, level)) {
    if (graph[when].op == Op::variable) continue;
    points.insert(solve_for_variable(graph, when, level, graph.constant(t0)));
  }
  return points;
}

class Compiler {
 public:
  Compiler(Graph& graph, const Quad& t0) : graph_(graph), t0_(t0) {}

  Code compile(const std::vector<NodeId>& roots) {
    read_whole_states(roots);
    for (const NodeId root : roots) code_.results.push_back(emit(root));
    return std::move(code_);
  }

 private:
  Register new_register() { return code_.registers++; }

  Register new_constant(const Quad& value) {
    return code_.constants.emplace_back(new_register(), value).first;
  }

  [[nodiscard]] Register next_instruction() const {
    return static_cast<Register>(code_.instructions.size());
  }

  Register push(const Instruction& instruction) {
    code_.instructions.push_back(instruction);
    return next_instruction() - 1;
  }

  void remember(NodeId id, Register where) {
    held_[id] = where;
    computed_.push_back(id);
  }

  /// What a branch or a window computed is not there afterwards.
  void forget_after(std::size_t count) {
    for (; computed_.size() > count; computed_.pop_back()) held_.erase(computed_.back());
  }

  /// One lookup serves a delay at which much of a large state is read.
  void read_whole_states(const std::vector<NodeId>& roots) {
    std::map<NodeId, std::vector<NodeId>> by_delay;
    for (const NodeId id : graph_.parts(roots, uses_state)) {
      if (graph_[id].op == Op::delayed) by_delay[graph_[id].operands[0]].push_back(id);
    }
    const auto dimension = static_cast<Register>(roots.size());
    for (const auto& [delay, reads] : by_delay) {
      if (reads.size() < std::max<std::size_t>(4, dimension / 8)) continue;
      const Register amount = emit(delay);
      const Register first = code_.registers;
      code_.registers += dimension;
      push({Op::delayed_state, first, amount, dimension});
      for (const NodeId id : reads) remember(id, first + graph_[id].index);
    }
  }

  /// How many operands are evaluated whenever the node is.
  static std::size_t certain_operands(Op op) {
    return op == Op::select ? 1 : is_window(op) ? 0 : 2;
  }

  /// Without recursion, since a long sum is a deep graph.
  Register emit(NodeId root) {
    std::vector<NodeId> pending{root};
    while (!pending.empty()) {
      const NodeId id = pending.back();
      const std::size_t before = pending.size();
      for (std::size_t i = certain_operands(graph_[id].op); !held_.contains(id) && i-- > 0;) {
        const NodeId operand = graph_[id].operands.at(i);
        if (operand != no_node && !held_.contains(operand)) pending.push_back(operand);
      }
      if (pending.size() > before) continue;
      pending.pop_back();
      if (!held_.contains(id)) remember(id, emit_node(id));
    }
    return held_.at(root);
  }

  Register emit_node(NodeId id) {
    const Node node = graph_[id];
    const auto [a, b, c] = node.operands;
    if (node.op == Op::time) return 0;
    if (node.op == Op::constant) return new_constant(graph_.value(id));
    if (node.op == Op::select) return emit_select(held_.at(a), b, c);
    if (is_window(node.op)) return emit_window(node);
    const Register out = new_register();
    push({node.op, out, a == no_node ? 0 : held_.at(a),
          b == no_node ? static_cast<Register>(node.index) : held_.at(b)});
    return out;
  }

  void emit_branch(NodeId value, Register out) {
    const std::size_t count = computed_.size();
    push({Op::copy, out, emit(value)});
    forget_after(count);
  }

  Register emit_select(Register test, NodeId yes, NodeId no) {
    const Register out = new_register();
    const Register fork = push({Op::select, out, test});
    emit_branch(yes, out);
    const Register jump = push({Op::jump});
    code_.instructions[fork].b = next_instruction();
    emit_branch(no, out);
    code_.instructions[jump].b = next_instruction();
    return out;
  }

  /// Computes before the window what does not change within it.
  void emit_invariants(NodeId body, int level) {
    std::set<NodeId> seen;
    for (std::vector<NodeId> pending{body}; !pending.empty();) {
      const NodeId id = pending.back();
      pending.pop_back();
      if (id == no_node || !seen.insert(id).second) continue;
      if ((graph_[id].uses & uses_variable(level)) == 0) {
        emit(id);
      } else {
        const auto& operands = graph_[id].operands;
        pending.insert(pending.end(), operands.begin(),
                       operands.begin() + certain_operands(graph_[id].op));
      }
    }
  }

  Register emit_window(const Node& node) {
    const int level = node.index;
    const Window window = in_time_of_read(graph_, node);
    WindowCode code{emit(window.from), emit(window.to), new_register()};
    code.follows_mesh = window.follows_mesh;
    for (const NodeId point : split_points(graph_, window.body, level, t0_)) {
      code.splits.push_back(emit(point));
    }
    emit_invariants(window.body, level);

    const Register out = new_register();
    const Register head = push({node.op, out});
    const std::size_t count = computed_.size();
    remember(graph_.variable(level), code.variable);
    const std::size_t windows_before = code_.windows.size();
    code.value = emit(window.body);
    code.effort = code_.windows.size() > windows_before ? 8 : level > 0 ? 32 : 500;
    forget_after(count);
    code_.instructions[head].a = static_cast<Register>(code_.windows.size());
    code_.instructions[head].b = next_instruction();
    code_.windows.push_back(std::move(code));
    if (node.op == Op::integral && window.stretch != 1) {
      push({Op::divide, out, out, new_constant(window.stretch)});
    }
    return out;
  }

  Graph& graph_;
  Quad t0_;
  Code code_;
  std::unordered_map<NodeId, Register> held_;
  std::vector<NodeId> computed_;
};

}  // namespace

Code compile(Graph& graph, const std::vector<NodeId>& roots, const Quad& t0) {
  return Compiler(graph, t0).compile(roots);
}

}  // namespace rfde::detail::inline language
