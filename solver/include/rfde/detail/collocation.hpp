// The starter: fixed-point iteration on a collocation polynomial.
#pragma once

#include <rfde/detail/engine.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace rfde::detail {

/// Radau nodes begin with 0. Gauss nodes keep clear of both ends of the step.
enum class Nodes { radau, gauss };

inline constexpr int max_points = 16;

/// `count` nodes in [0, 1), ascending. Any distinct nodes keep the order, so double will do.
std::vector<double> collocation_nodes(Nodes kind, int count);

template <class T>
struct CollocationRules {
  struct Rule {
    std::vector<T> nodes;
    std::vector<T> inverse_gaps;  ///< In the order in which divided differences use them.
  };

  explicit CollocationRules(const MethodData& method)
      : points(std::min({method.degree, method.order + 2, max_points})) {
    for (const Nodes kind : {Nodes::radau, Nodes::gauss}) {
      for (int m = 1; m <= points; ++m) {
        Rule& rule = rules[static_cast<int>(kind)].emplace_back();
        for (const double node : collocation_nodes(kind, m)) rule.nodes.push_back(T(node));
        for (int level = 1; level < m; ++level) {
          for (int j = m - 1; j >= level; --j) {
            rule.inverse_gaps.push_back(1 / (rule.nodes[j] - rule.nodes[j - level]));
          }
        }
      }
    }
    for (int k = 1; k <= points; ++k) inverses.push_back(T(1) / k);
  }

  int points;
  std::array<std::vector<Rule>, 2> rules;
  std::vector<T> inverses;  ///< 1, 1/2, 1/3, …
};

/// Works on the engine's piece under construction. A sweep with m nodes raises its order to m if
/// it was m - 1, whether or not f reads inside the step. So sweeps with 1, 2, … p nodes reach any
/// order p without knowing the solution.
template <class T>
class Collocation {
 public:
  Collocation(Engine<T>& engine, const MethodData& method)
      : e_(engine),
        rules_(method.cached<CollocationRules<T>>()),
        n_(engine.stride()),
        values_(std::max(rules_.points, 4) * n_) {
    std::fill_n(values_.data(), values_.size(), T(0));
  }

  [[nodiscard]] int points() const { return rules_.points; }
  [[nodiscard]] const std::vector<T>& nodes(Nodes kind, int m) const { return rule(kind, m).nodes; }
  /// Four rows that others may use between two steps of the starter.
  [[nodiscard]] T* scratch(int row) { return values_.data() + row * n_; }

  /// Begins with the constant y. For Radau nodes, evaluates f at the start.
  void begin(Nodes kind) {
    clear();
    if (kind == Nodes::gauss) return;
    e_.evaluate(e_.inside(e_.t()), e_.y, e_.first_slope());
    set_line();
  }

  /// The line through y with the first slope.
  void set_line() {
    clear();
    each(n_, [&](Index k) { e_.proposed()[n_ + k] = e_.h * e_.first_slope()[k]; });
  }

  /// Gives up, and returns false, as soon as halt(time) holds after an evaluation.
  template <class Halt>
  bool sweep(Nodes kind, int m, const Halt& halt) {
    const std::vector<T>& at = nodes(kind, m);
    if (kind == Nodes::radau) copy_row(e_.first_slope(), n_, values_.data());
    for (int j = kind == Nodes::radau ? 1 : 0; j < m; ++j) {
      const T time = e_.inside(e_.t() + at[j] * e_.h);
      e_.pieces().value(e_.proposed(), at[j], e_.stage_value);
      e_.evaluate(time, e_.stage_value, scratch(j));
      if (halt(time)) return false;
    }
    interpolate(rule(kind, m), e_.proposed(), true);
    return true;
  }

  /// Fills `rows` with the polynomial through a given solution on the step from t.
  void interpolate(const StateFunction<T>& solution, const T& t, T* rows) {
    const auto& gauss = rule(Nodes::gauss, points());
    for (int j = 0; j < points(); ++j) {
      const T offset = gauss.nodes[j] * e_.h;
      solution(t + offset, VectorView<T>(scratch(j), e_.dimension()));
      each(n_, [&](Index k) { scratch(j)[k] = (scratch(j)[k] - e_.y[k]) / offset; });
    }
    std::fill_n(rows, (e_.pieces().degree() + 1) * n_, T(0));
    copy_row(e_.y, n_, rows);
    interpolate(gauss, rows, false);
  }

  /// Changes the step and keeps the polynomial.
  void rescale(const T& h) {
    if (h == e_.h) return;
    const T ratio = h / e_.h;
    T factor = 1;
    T* row = e_.proposed();
    for (int power = 1; power <= e_.pieces().degree(); ++power) {
      factor *= ratio;
      row += n_;
      each(n_, [&](Index k) { row[k] *= factor; });
    }
    e_.h = h;
  }

  /// Leaves the step's end value and slopes where the method itself would have.
  void hand_over() {
    const T* rows = e_.proposed();
    const T scale = 1 / e_.h;
    each_pack<T>(n_, [&]<class V>(Index k, V change) {
      for (int power = points(); power >= 1; --power) change += get<V>(rows + power * n_ + k);
      put<V>(e_.y_next + k, get<V>(e_.y + k) + change);
      put<V>(e_.current + k, change * scale);
    });
    for (int j = 0; j < e_.table->stages; ++j) {
      e_.pieces().slope(rows, e_.table->c[j], scale, e_.current + (j + 1) * n_);
    }
  }

 private:
  using Rule = typename CollocationRules<T>::Rule;

  [[nodiscard]] const Rule& rule(Nodes kind, int m) const {
    return rules_.rules[static_cast<int>(kind)][m - 1];
  }

  void clear() {
    copy_row(e_.y, n_, e_.proposed());
    std::fill_n(e_.proposed() + n_, e_.pieces().degree() * n_, T(0));
  }

  void interpolate(const Rule& rule, T* rows, bool integrate) {
    const int m = static_cast<int>(rule.nodes.size());
    if constexpr (std::is_same_v<T, double>) {
      unroll<unrolled>([&](auto less) {
        if (m == less + 1) interpolate<less + 1>(rule, rows, integrate, less + 1);
      });
      if (m <= unrolled) return;
    }
    interpolate<max_points>(rule, rows, integrate, m);
  }

  /// Divided differences, unlike an inverse Vandermonde matrix, lose no digits on smooth data.
  template <int Most>
  void interpolate(const Rule& rule, T* rows, bool integrate, int count) {
    const int m = Most <= unrolled ? Most : count;
    each_pack<T>(n_, [&]<class V>(Index k, const V&) {
      V v[Most] = {};
      for (int j = 0; j < m; ++j) v[j] = get<V>(scratch(j) + k);
      const T* inverse_gap = rule.inverse_gaps.data();
      for (int level = 1; level < m; ++level) {
        for (int j = m - 1; j >= level; --j) v[j] = (v[j] - v[j - 1]) * *inverse_gap++;
      }
      for (int level = m - 2; level >= 0; --level) {
        for (int j = level; j < m - 1; ++j) v[j] -= rule.nodes[level] * v[j + 1];
      }
      for (int j = 0; j < m; ++j)
        put<V>(rows + (j + 1) * n_ + k, v[j] * (integrate ? T(e_.h * rules_.inverses[j]) : e_.h));
    });
  }

  /// Up to this many nodes the differences stay in registers.
  static constexpr int unrolled = 8;

  Engine<T>& e_;
  const CollocationRules<T>& rules_;
  Index n_;
  Buffer<T> values_;
};

}  // namespace rfde::detail
