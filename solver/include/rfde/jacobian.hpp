// The derivatives of f with respect to what it reads.
#pragma once

#include <rfde/detail/step/jacobian_entry.hpp>
#include <rfde/past.hpp>
#include <rfde/types.hpp>

#include <functional>
#include <utility>
#include <vector>

namespace rfde {

/// Collects the entries that may be nonzero, in any order. Those for one place add up. They only
/// steer Newton's method, so they are kept in double whatever the type of the solve.
class Jacobian {
 public:
  Jacobian(detail::JacobianEntries& entries, Index dimension)
      : entries_(entries), dimension_(dimension) {}

  /// The derivative of f[row] with respect to x[column] at t.
  template <class Value>
  void add(Index row, Index column, const Value& value) {
    add_delayed(row, column, 0, value);
  }

  /// The same with respect to x[column] at t - delay. A window counts as a few such reads, with
  /// the weights of a quadrature rule.
  template <class Delay, class Value>
  void add_delayed(Index row, Index column, const Delay& delay, const Value& value) {
    detail::require_component(row, dimension_);
    detail::require_component(column, dimension_);
    entries_.push_back({static_cast<int>(row), static_cast<int>(column), static_cast<double>(delay),
                        static_cast<double>(value)});
  }

  /// The same with respect to x'[column] at t - delay.
  template <class Delay, class Value>
  void add_neutral(Index row, Index column, const Delay& delay, const Value& value) {
    add_delayed(row, column, delay, value);
    entries_.back().is_neutral = true;
  }

 private:
  detail::JacobianEntries& entries_;
  Index dimension_;
};

namespace detail {

/// It reads x as f does.
template <class T>
using JacobianFunction = std::function<void(T t, const Past<T>& x, Jacobian& jacobian)>;

/// The pairs (row, column) for which f[row] reads x[column], at any time.
using Sparsity = std::vector<std::pair<Index, Index>>;

}  // namespace detail
}  // namespace rfde
