// A model's expressions as one graph, with constants folded and equal parts shared.
#pragma once

#include <rfde/quad.hpp>

#include "data/table.hpp"
#include "language/syntax.hpp"
#include "model/apply.hpp"

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <vector>

namespace rfde::detail::inline language {

using NodeId = std::uint32_t;
inline constexpr NodeId no_node = ~NodeId{0};
/// A line of 100,000 cells has a quarter of these, and the limit takes 2 GB at most.
inline constexpr std::size_t max_nodes = 10'000'000;

/// The set of things on which a value depends.
using Uses = unsigned;
inline constexpr Uses uses_time = 1;
inline constexpr Uses uses_state = 2;
/// The variable of the window at that depth.
inline Uses uses_variable(int level) { return 4U << static_cast<unsigned>(level); }

/// What is known of a value: a linear part plus a rest that lies in [low, high].
struct Form {
  /// The factors of t, then of each window's variable.
  std::array<Quad, 1 + max_windows> slopes{};
  Quad low = -std::numeric_limits<Quad>::infinity();
  Quad high = std::numeric_limits<Quad>::infinity();
  Uses rest = 0;  ///< If 0, the rest is the constant `low`.
  /// Graph sets these two. A blank form has neither slopes nor bounds.
  bool has_slopes = false;
  bool is_blank = false;

  [[nodiscard]] const Quad& time_slope() const { return slopes[0]; }
  [[nodiscard]] const Quad& slope(int level) const { return slopes.at(level + 1); }
  /// Whether the value is a t + b.
  [[nodiscard]] bool is_linear_in_time() const;
  /// Whether the value is a s + (what does not depend on s), with a ≠ 0.
  [[nodiscard]] bool is_linear_in(int level) const {
    return (rest & uses_variable(level)) == 0 && slope(level) != 0;
  }
};

struct Node {
  Op op = Op::constant;
  /// For `select` the test and the branches; for a window its ends and its expression.
  std::array<NodeId, 3> operands{no_node, no_node, no_node};
  int index = 0;  ///< A component, a window's level, an exponent or a table.
  Uses uses = 0;
  /// Most nodes of a large model have one of a few forms, so the graph holds them apart.
  const Form* stored_form = nullptr;

  [[nodiscard]] const Form& form() const { return *stored_form; }
};

/// Operands have lower numbers than their users. Constants are folded in Quad, so that each is
/// rounded only once in double.
class Graph {
 public:
  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  void set_dimension(int dimension) { dimension_ = dimension; }
  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] bool reads_slope(const Node& node) const {
    return node.op == Op::read && node.index >= dimension_;
  }

  NodeId constant(const Quad& value);
  NodeId time() { return add({.op = Op::time}); }
  NodeId variable(int level) { return add({.op = Op::variable, .index = level}); }
  /// The component at a time: `now`, `delayed` (by a constant) or `read`. The derivative of
  /// component k counts as the component dimension() + k, and is always a `read`.
  NodeId read(int component, NodeId when);
  /// A function of one or two numbers.
  NodeId apply(Op op, NodeId a, NodeId b = no_node);
  NodeId select(NodeId test, NodeId yes, NodeId no);
  int add_table(std::shared_ptr<const DataTable> table);
  NodeId look_up(int table, NodeId time);
  /// If its kernel is written in t - s, that lag becomes the variable.
  NodeId window(Op op, int level, NodeId from, NodeId to, NodeId body);
  /// Over all that lies above or below `start`. The distance from there becomes the variable.
  NodeId endless_integral(int level, NodeId start, bool ascends, NodeId body);

  [[nodiscard]] const Node& operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] bool is_constant(NodeId id) const { return nodes_[id].op == Op::constant; }
  [[nodiscard]] Quad value(NodeId id) const { return nodes_[id].form().low; }
  [[nodiscard]] bool has_tables() const { return !tables_.empty(); }
  /// Null unless the node reads one.
  [[nodiscard]] std::shared_ptr<const DataTable> table_of(const Node& node) const {
    return node.op == Op::table ? tables_[node.index] : nullptr;
  }

  /// From now on nodes are added only to analyse the model, which may cost as much again.
  void limit_growth();

  /// The roots and what they are made of, operands first; only nodes with one of `uses`, if given.
  [[nodiscard]] std::vector<NodeId> parts(std::vector<NodeId> roots, Uses uses = 0) const;

  /// `root` with nodes replaced. Those to be replaced depend on `variable`.
  NodeId substitute(NodeId root, Uses variable, std::map<NodeId, NodeId> replacements);

  /// What changes its sign (or, see `switches_at_integers`, its whole part) where a piecewise
  /// operation changes its piece. For a table, what passes its kinks. `no_node` for other
  /// operations.
  NodeId switch_function(NodeId id);
  [[nodiscard]] bool switches_at_integers(NodeId id) const;

 private:
  struct Slot {
    NodeId id = no_node;
    std::uint32_t hash = 0;
  };

  NodeId add(Node node);
  NodeId append(const Node& node);
  Slot& slot_of(const Node& node, const Quad& value);
  const Form* stored(Form form);
  const Form* blank_form(Uses rest);
  const Form* evident_form(const Node& node);
  NodeId rebuild(const Node& node);
  NodeId without_cancellation(NodeId id);
  [[nodiscard]] bool is_written_in_lag(int level, NodeId body) const;
  void charge(std::size_t work) const;

  int dimension_ = 0;
  std::vector<Node> nodes_;
  std::deque<Form> forms_;
  std::map<Uses, const Form*> blank_forms_;
  std::vector<std::shared_ptr<const DataTable>> tables_;
  /// The nodes by their hash, with linear probing. A map would take more memory than they do.
  std::vector<Slot> slots_;
  std::size_t most_nodes_ = max_nodes;
  /// For each node, the last walk that has met it.
  mutable std::vector<std::uint32_t> met_;
  mutable std::uint32_t walks_ = 0;
  mutable std::size_t work_ = 0;
};

/// The form of a new node from those of its operands.
Form form_of(const Graph& graph, const Node& node);

}  // namespace rfde::detail::inline language
