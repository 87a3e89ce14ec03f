// What the expression of a window reveals about where to divide the window.
#pragma once

#include "resolve/curves.hpp"
#include "resolve/history_features.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

/// A function of the window's variable.
struct Locator {
  Curves curve;
  Number slope;  ///< 0 unless it is linear.

  /// Its value where the variable is 0.
  template <class T>
  [[nodiscard]] T origin(std::span<const T> inputs) const {
    return curve.value(T(0), inputs);
  }
};

/// Where it passes 0, the expression changes its piece or may be singular.
struct WindowTest : Locator {
  bool at_integers = false;  ///< All whole numbers count like 0.
  bool is_switch = true;
  std::shared_ptr<const DataTable> table{};  ///< If not null, its kinks count instead of 0.
};

/// A time at which the expression reads the past.
struct WindowRead : Locator {
  bool is_direct = true;  ///< If not, it is the end of a window within this one.
  std::vector<std::shared_ptr<const HistoryCuts>> history{};
};

struct WindowShape {
  /// What the curves need besides the variable. It is constant within the window.
  std::vector<NodeId> inputs;
  Curves kernel;
  std::vector<WindowTest> tests;
  std::vector<WindowRead> reads;  ///< Those that are direct and linear come first.
  Curves envelope;                ///< Of an endless window; see envelope_of.
  bool is_integral = true;
  bool is_endless = false;
  bool is_nested = false;       ///< It lies within a window, or holds one.
  bool kernel_is_fixed = true;  ///< Neither `kernel` nor `tests` has an input.
};

/// `is_known` is as for ExplicitParts. Without a `history`, reads are left out.
WindowShape shape_of(Graph& graph, NodeId window, const std::function<bool(NodeId)>& is_known,
                     HistoryFeatures* history);

/// What the window's variable stays within while t is in [t0, t_end], if that is known.
std::optional<std::pair<Quad, Quad>> range_of_variable(const Graph& graph, NodeId window,
                                                       const Quad& t0, const Quad& t_end);

/// The points of a range of the variable at which the kernel calls for a cut.
template <class T>
struct Division {
  T from;
  T to;
  /// These ascend, and lie inside the range.
  std::vector<T> breaks{};  ///< Where a test passes its level.
  std::vector<T> cuts{};    ///< The ends of the cells between them.
  bool singular = false;    ///< The kernel may be so at a break or an end.
  bool complete = true;     ///< If not, the kernel has features that the cuts do not resolve.
};

/// For double and Quad.
template <class T>
Division<T> divide(const WindowShape& shape, const T& from, const T& to, std::span<const T> inputs);

/// Bounds on a function over [from, to].
template <class T>
std::pair<double, double> bounds_of(const Locator& function, const T& from, const T& to,
                                    std::span<const T> inputs);

/// Appends the points of [from, to] at which a function passes `levels`, which are as for
/// Crossings. False if there may be more.
template <class T>
bool locate(const Locator& function, std::vector<T> levels, const T& from, const T& to,
            std::span<const T> inputs, std::vector<T>& points);

}  // namespace rfde::detail::inline language
