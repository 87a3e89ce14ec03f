// Turns formulas into graph nodes: resolves their names and notes where they read the past.
#pragma once

#include "language/parameters.hpp"
#include "model/graph.hpp"

#include <map>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

class Lowering {
 public:
  explicit Lowering(const std::vector<Parameter>& parameters = {},
                    const std::vector<std::string>& components = {});

  /// The finite value of a formula of the parameters. It may use t if `time` is given.
  Quad constant(const Formula& formula, const Quad* time = nullptr);
  NodeId function_of_time(const Formula& formula);
  /// A right-hand side, which may use the components too.
  NodeId equation(const Formula& formula);

  Graph graph;
  /// The times that the equations read; for a window, those at its ends.
  std::vector<NodeId> read_times;

 private:
  struct Window {
    std::string variable;
    NodeId from;
    NodeId to;
  };

  NodeId start(const Formula& formula, NodeId time, bool with_state);
  NodeId lower(const Expr& expr);
  NodeId name(const Expr& expr);
  NodeId call(const Expr& expr);
  NodeId operation(Op op, const std::vector<Expr>& args);
  NodeId branch(const Expr& expr, bool taken);
  NodeId window(Op op, const std::vector<Expr>& args);
  NodeId read(const Expr& expr, NodeId when);
  void note_read(NodeId when, int level);
  [[nodiscard]] bool is_declared(const std::string& name) const;
  [[nodiscard]] bool looks_like_derivative(const Expr& expr) const;
  [[noreturn]] void fail_unknown_name(const Expr& expr) const;

  std::map<std::string, NodeId> parameters_;
  std::map<std::string, int> components_;
  std::vector<Window> windows_;
  const Formula* formula_ = nullptr;
  NodeId time_ = no_node;
  bool with_state_ = false;
  bool reachable_ = true;  ///< False within a branch that a constant test rules out.
};

/// `value` rounded to T. Fails at the formula if it does not fit.
template <class T>
T narrowed(const Quad& value, const Formula& formula) {
  using std::isfinite;
  auto result = static_cast<T>(value);
  if (!isfinite(result)) formula.place.fail("the value is too large for double precision");
  return result;
}

}  // namespace rfde::detail::inline language
