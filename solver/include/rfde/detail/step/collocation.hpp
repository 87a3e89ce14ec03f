// Fixed-point iteration on a collocation polynomial.
#pragma once

#include <rfde/detail/method/collocation_rules.hpp>
#include <rfde/detail/step/step.hpp>

#include <vector>

namespace rfde::detail {

/// Works on the step's piece. A sweep with m nodes raises its order to m if it was m - 1, whether
/// or not f reads inside the step. So sweeps with 1, 2, … p nodes reach any order p without
/// knowing the solution.
template <class T>
class Collocation {
 public:
  /// No method of the solve needs more nodes than the `highest`.
  Collocation(Step<T>& step, const MethodData& highest)
      : step_(step),
        rules_(highest.cached<CollocationRules<T>>()),
        points_(rules_.points()),
        n_(step.stride()),
        values_(rules_.points(), n_) {}

  void use(const MethodData& method) { points_ = starter_points(method); }
  [[nodiscard]] int points() const { return points_; }
  [[nodiscard]] const std::vector<T>& nodes(Nodes kind, int m) const {
    return rules_.rule(kind, m).nodes;
  }

  /// The line through y with the first slope.
  void set_line() {
    T* rows = step_.draft();
    const T* slope = step_.first_slope();
    copy_row(step_.y(), n_, rows);
    each(n_, [&, h = step_.h()](Index k) { rows[n_ + k] = h * slope[k]; });
    step_.set_degree(1);
  }

  /// The same with the further terms, up to that degree, that the last piece ends with.
  void continue_last(int degree) {
    set_line();
    if (degree < 2) return;
    const Piece<T> last = step_.past().pieces().last();
    const T alpha = last.alpha(step_.t());
    const T ratio = step_.h() * last.scale;
    T* rows = step_.draft();
    T factor = ratio;
    for (int power = 2; power <= degree; ++power) {
      factor *= ratio;
      each_pack<T>(n_, [&]<class V>(Index k, V sum) {
        for (int j = last.degree; j >= power; --j)
          sum = sum * alpha + T(binomial(j, power)) * get<V>(last.row(j) + k);
        put<V>(rows + power * n_ + k, sum * factor);
      });
    }
    step_.set_degree(degree);
  }

  /// Gives up, and returns false, as soon as halt(time) holds after an evaluation. Radau nodes need
  /// the first slope. The step's reads are then those of this sweep alone.
  template <class Halt>
  bool sweep(Nodes kind, int m, const Halt& halt) {
    const CollocationRule<T>& rule = rules_.rule(kind, m);
    Piece<T> piece = step_.piece();
    piece.dimension = n_;
    T* state = step_.rows().stage;
    step_.reader().clear();
    if (kind == Nodes::radau) copy_row(step_.first_slope(), n_, values_[0]);
    for (int j = kind == Nodes::radau ? 1 : 0; j < m; ++j) {
      const T time = piece.start + rule.nodes[j] * step_.h();
      piece.value(rule.nodes[j], state);
      step_.evaluate(time, state, values_[j]);
      if (halt(time)) return false;
    }
    interpolate(rule, true);
    return true;
  }

  /// Makes the piece the polynomial through a given solution.
  void interpolate(const StateFunction<T>& solution) {
    const CollocationRule<T>& gauss = rules_.rule(Nodes::gauss, points());
    for (int j = 0; j < points(); ++j) {
      const T offset = gauss.nodes[j] * step_.h();
      solution(step_.t() + offset, VectorView<T>(values_[j], step_.dimension()));
      each(n_, [&](Index k) { values_[j][k] = (values_[j][k] - step_.y()[k]) / offset; });
    }
    step_.set_constant();
    interpolate(gauss, false);
  }

  /// Leaves the step's end value and slopes where the method itself would have.
  void hand_over() {
    const Piece<T> piece = step_.piece();
    const StepRows<T> rows = step_.rows();
    each_pack<T>(n_, [&]<class V>(Index k, V change) {
      for (int power = piece.degree; power >= 1; --power) change += get<V>(piece.row(power) + k);
      put<V>(rows.y_next + k, get<V>(rows.y + k) + change);
      put<V>(rows.current + k, change * piece.scale);
    });
    const Table<T>& table = step_.table();
    for (int j = 0; j < table.stages; ++j) piece.slope(table.c[j], rows.current + (j + 1) * n_);
  }

 private:
  /// Up to this many nodes the differences stay in registers.
  static constexpr int unrolled = 8;

  static int binomial(int n, int k) {
    int result = 1;
    for (int j = 1; j <= k; ++j) result = result * (n - k + j) / j;
    return result;
  }

  /// Sets the piece's slope, or if not `integrate` its mean slope from t, to the values.
  void interpolate(const CollocationRule<T>& rule, bool integrate) {
    const int m = static_cast<int>(rule.nodes.size());
    step_.set_degree(m);
    if constexpr (std::is_same_v<T, double>) {
      unroll<unrolled>([&](auto less) {
        if (m == less + 1) interpolate<less + 1>(rule, integrate, less + 1);
      });
      if (m <= unrolled) return;
    }
    interpolate<max_points>(rule, integrate, m);
  }

  /// Divided differences, unlike an inverse Vandermonde matrix, lose no digits on smooth data.
  template <int Most>
  void interpolate(const CollocationRule<T>& rule, bool integrate, int count) {
    const int m = Most <= unrolled ? Most : count;
    const Index n = n_;
    const T h = step_.h();
    const T* values = values_[0];
    const T* nodes = rule.nodes.data();
    const T* inverses = rules_.inverses();
    T* rows = step_.draft();
    each_pack<T>(n, [&]<class V>(Index k, const V&) {
      V v[Most] = {};  // NOLINT(modernize-avoid-c-arrays)
      for (int j = 0; j < m; ++j) v[j] = get<V>(values + j * n + k);
      const T* inverse_gap = rule.inverse_gaps.data();
      for (int level = 1; level < m; ++level) {
        for (int j = m - 1; j >= level; --j) v[j] = (v[j] - v[j - 1]) * *inverse_gap++;
      }
      for (int level = m - 2; level >= 0; --level) {
        for (int j = level; j < m - 1; ++j) v[j] -= nodes[level] * v[j + 1];
      }
      for (int j = 0; j < m; ++j)
        put<V>(rows + (j + 1) * n + k, v[j] * (integrate ? T(h * inverses[j]) : h));
    });
  }

  Step<T>& step_;
  const CollocationRules<T>& rules_;
  int points_;
  Index n_;
  Scratch<T> values_;
};

}  // namespace rfde::detail
