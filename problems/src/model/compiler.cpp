#include "model/program.hpp"
#include "model/window_factors.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

/// Choices within the branches of others. The compiler follows them by recursion.
constexpr int deepest_choice = 1000;

class Compiler {
 public:
  Compiler(Graph& graph, const Surroundings* surroundings)
      : graph_(graph), surroundings_(surroundings) {}

  Code compile(const std::vector<NodeId>& roots) {
    if (surroundings_ != nullptr) read_whole_states(roots);
    emit_shared_parts(roots);
    for (const NodeId root : roots) code_.results.push_back(emit(root));
    note_origins();
    return std::move(code_);
  }

 private:
  void note_origins() {
    code_.origins.assign(code_.registers, no_instruction);
    for (Register at = 0; at < next_instruction(); ++at) {
      const auto [op, out, a, b] = code_.instructions[at];
      if (op == Op::copy || op == Op::jump) continue;
      std::fill_n(code_.origins.begin() + out, op == Op::delayed_state ? b : 1, at);
    }
  }

  Register new_register() { return code_.registers++; }

  Register new_constant(const Quad& value) {
    return code_.constants.emplace_back(new_register(), value).first;
  }

  [[nodiscard]] Register next_instruction() const {
    return static_cast<Register>(code_.instructions.size());
  }

  Register push(const Instruction& instruction) {
    if (code_.instructions.size() == max_nodes) {
      throw InputError(
          "with its terms written out in every branch, the model has more operations than the "
          "limit of " +
          std::to_string(max_nodes));
    }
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

  /// One lookup serves a delay at which much of the state is read.
  void read_whole_states(const std::vector<NodeId>& roots) {
    std::map<NodeId, std::vector<NodeId>> by_delay;
    for (const NodeId id : graph_.parts(roots, uses_state)) {
      if (graph_[id].op == Op::delayed) by_delay[graph_[id].operands[0]].push_back(id);
    }
    const Register dimension = surroundings_->dimension;
    for (const auto& [delay, reads] : by_delay) {
      if (reads.size() < std::max<std::size_t>(2, dimension / 8)) continue;
      const Register amount = emit(delay);
      const Register first = code_.registers;
      code_.registers += dimension;
      push({Op::delayed_state, first, amount, dimension});
      for (const NodeId id : reads) remember(id, first + graph_[id].index);
    }
  }

  /// Each branch would compute anew what only branches use, such as a sum over all components. So
  /// a large shared part comes first, unless it has a read that a test may be there to rule out.
  void emit_shared_parts(const std::vector<NodeId>& roots) {
    constexpr std::uint32_t large = 32;
    const std::vector<NodeId> parts = graph_.parts(roots);
    if (std::none_of(parts.begin(), parts.end(),
                     [&](NodeId id) { return graph_[id].op == Op::select; }))
      return;
    struct Part {
      std::uint32_t users = 0;
      std::uint32_t size = 1;  ///< As a tree, up to `large`.
      bool is_safe = true;
    };
    std::vector<Part> facts(parts.size());
    const auto of = [&](NodeId id) -> Part& {
      return facts[std::lower_bound(parts.begin(), parts.end(), id) - parts.begin()];
    };
    for (const NodeId id : parts) {
      for (const NodeId operand : graph_[id].operands) {
        if (operand != no_node) ++of(operand).users;
      }
    }
    for (const NodeId id : parts) {
      const Node node = graph_[id];
      Part& part = of(id);
      part.is_safe = node.op != Op::read && node.op != Op::variable && !is_window(node.op);
      for (const NodeId operand : node.operands) {
        if (operand == no_node) continue;
        part.size = std::min(large, part.size + of(operand).size);
        part.is_safe = part.is_safe && of(operand).is_safe;
      }
      if (!part.is_safe || part.size < large || part.users < 2) continue;
      emit(id);
      part.size = 1;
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
    if (is_window(node.op)) return emit_window(id);
    const Register out = new_register();
    if (node.op == Op::table) {
      push({node.op, out, held_.at(a), static_cast<Register>(code_.tables.size())});
      code_.tables.push_back(graph_.table_of(node));
      return out;
    }
    if (graph_.reads_slope(node)) {
      push({Op::slope, out, held_.at(a), static_cast<Register>(node.index - graph_.dimension())});
      return out;
    }
    push({node.op, out, a == no_node ? 0 : held_.at(a),
          b == no_node ? static_cast<Register>(node.index) : held_.at(b)});
    return out;
  }

  void emit_branch(NodeId value, Register out) {
    if (++depth_ > deepest_choice)
      throw InputError("the model's terms nest if() more deeply than the limit of " +
                       std::to_string(deepest_choice));
    const std::size_t count = computed_.size();
    push({Op::copy, out, emit(value)});
    --depth_;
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

  /// Whether a node can be had before a window without a read that a test may rule out.
  [[nodiscard]] bool is_at_hand(NodeId root) const {
    std::set<NodeId> seen;
    for (std::vector<NodeId> pending{root}; !pending.empty();) {
      const NodeId id = pending.back();
      pending.pop_back();
      if (id == no_node || held_.contains(id) || !seen.insert(id).second) continue;
      const Node& node = graph_[id];
      if (node.op == Op::read || is_window(node.op)) return false;
      pending.insert(pending.end(), node.operands.begin(), node.operands.end());
    }
    return true;
  }

  /// As the argument of a function, a window may come to lie within another of the same level. It
  /// must then not use what is held for the outer variable.
  std::vector<std::pair<NodeId, Register>> hide_variable(NodeId body, int level) {
    std::vector<std::pair<NodeId, Register>> hidden;
    const NodeId variable = graph_.variable(level);
    if (!held_.contains(variable)) return hidden;
    for (const NodeId id : graph_.parts({body, variable}, uses_variable(level))) {
      if (const auto entry = held_.extract(id)) hidden.emplace_back(id, entry.mapped());
    }
    return hidden;
  }

  Register emit_window(NodeId id) {
    const Node node = graph_[id];
    const std::optional<WindowFactors> factors = factors_of(graph_, node);
    const NodeId body =
        factors ? graph_.apply(Op::multiply, factors->kernel, factors->signal) : node.operands[2];
    const Register first = emit(node.operands[0]);
    const Register last = emit(node.operands[1]);
    emit_invariants(node.operands[2], node.index);
    emit_invariants(body, node.index);
    WindowCode code{shape_of(
        graph_, id, [&](NodeId input) { return is_at_hand(input); },
        surroundings_ != nullptr ? &surroundings_->history : nullptr)};
    for (const NodeId input : code.shape.inputs) code.inputs.push_back(emit(input));
    code.from = first;
    code.to = last;
    code.variable = new_register();
    code.first_lane = new_register();
    if (code.shape.kernel_is_fixed) {
      code.range = surroundings_ != nullptr
                       ? range_of_variable(graph_, id, surroundings_->t0, surroundings_->t_end)
                       : range_of_variable(graph_, id, 0, 0);
    }

    const Register out = new_register();
    const Register head = push({node.op, out});
    const std::size_t count = computed_.size();
    const std::vector<std::pair<NodeId, Register>> hidden = hide_variable(body, node.index);
    remember(graph_.variable(node.index), code.variable);
    if (factors) {
      code.kernel = emit(factors->kernel);
      code.kernel_end = next_instruction();
      code.signal = emit(factors->signal);
    }
    code.value = emit(body);
    forget_after(count);
    held_.insert(hidden.begin(), hidden.end());
    code_.instructions[head].a = static_cast<Register>(code_.windows.size());
    code_.instructions[head].b = next_instruction();
    code_.windows.push_back(std::move(code));
    return out;
  }

  Graph& graph_;
  const Surroundings* surroundings_;
  Code code_;
  std::unordered_map<NodeId, Register> held_;
  std::vector<NodeId> computed_;
  int depth_ = 0;
};

}  // namespace

Code compile(Graph& graph, const std::vector<NodeId>& roots, const Surroundings* surroundings) {
  return Compiler(graph, surroundings).compile(roots);
}

}  // namespace rfde::detail::inline language
