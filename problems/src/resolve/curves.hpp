// Functions of one variable that are given by formulas, and so can be bounded over a range.
#pragma once

#include "model/graph.hpp"

#include <span>
#include <vector>

namespace rfde::detail::inline language {

/// A constant, ready for either precision.
struct Number {
  explicit Number(const Quad& value = 0) : wide(value), rough(static_cast<double>(value)) {}

  template <class T>
  [[nodiscard]] const T& as() const {
    if constexpr (std::is_same_v<T, double>) {
      return rough;
    } else {
      return wide;
    }
  }

  Quad wide;
  double rough;
};

/// A copy of some explicit parts of a graph (see ExplicitParts), with their shared terms once.
class Curves {
 public:
  struct Term {
    /// Besides operations: `variable`, `constant`, and `copy` for the input operands[0].
    Op op;
    std::array<std::uint32_t, 3> operands{};  ///< Earlier terms. One operand is given twice.
    Number constant{};
    /// It is singular only where a linear function of the variable vanishes.
    bool algebraic = false;
    std::shared_ptr<const DataTable> table{};
  };

  Curves() = default;
  /// The nodes that neither vary nor are constant become inputs, which are added to `inputs`.
  Curves(const Graph& graph, const std::vector<NodeId>& roots, Uses variable,
         std::vector<NodeId>& inputs);
  /// Of t and constants.
  Curves(const Graph& graph, const std::vector<NodeId>& roots);

  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<std::uint32_t>& roots() const { return roots_; }
  [[nodiscard]] bool has(bool (*is_kind)(Op)) const;
  /// Whether some operation has two operands that vary. Plain interval arithmetic then overstates.
  [[nodiscard]] bool repeats_variable() const { return repeats_variable_; }

  /// The first root at x, for double and Quad.
  template <class T>
  T value(const T& x, std::span<const T> inputs) const;

 private:
  std::vector<Term> terms_;
  std::vector<std::uint32_t> roots_;
  bool repeats_variable_ = false;
};

/// The operand at whose zero the operation is singular, or no_node.
NodeId critical_operand(const Node& node);

/// The functions of the variable at whose zeros `product` vanishes.
std::vector<NodeId> vanishing_factors(const Graph& graph, NodeId product, Uses variable);

}  // namespace rfde::detail::inline language
