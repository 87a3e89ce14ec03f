// Sizes and error estimates in units of the tolerance, for the steps that the driver handles.
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/detail/pack.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace rfde::detail {

template <class T>
class Estimator {
 public:
  explicit Estimator(Engine<T>& engine)
      : e_(engine), weights_(engine.spare_row(0)), defect_(engine.spare_row(1)) {}

  /// Fixes the unit: the tolerance for a step from y to `end`, on which x' is about `slope`.
  void weigh(const T* end, const T* slope) {
    using std::abs;
    const T blur = time_rounding<T> * abs(e_.t());
    each(e_.dimension(), [&](Index k) {
      const T size = std::max(T(abs(e_.y[k])), T(abs(end[k])));
      weights_[k] = 1 / (e_.atol[k] + e_.rtol[k] * size + blur * abs(slope[k]));
    });
  }

  /// The largest component; infinite if one is not finite.
  template <class Component>
  [[nodiscard]] RFDE_INLINE double norm(const Component& component) const {
    // Magnitudes compare like their bits, where NaN is the largest, and that loop vectorises.
    std::int64_t largest = 0;
    each(e_.dimension(), [&](Index k) {
      const double size = std::abs(static_cast<double>(component(k) * weights_[k]));
      largest = std::max(largest, std::bit_cast<std::int64_t>(size));
    });
    return std::bit_cast<double>(
        std::min(largest, std::bit_cast<std::int64_t>(std::numeric_limits<double>::infinity())));
  }
  [[nodiscard]] RFDE_INLINE double size(const T* values) const {
    return norm([&](Index k) { return values[k]; });
  }
  [[nodiscard]] double distance(const T* a, const T* b) const {
    return norm([&](Index k) { return T(a[k] - b[k]); });
  }

  /// Evaluates f on the proposed piece.
  void evaluate_on_piece(const T& time, T* out) {
    e_.pieces().value(e_.proposed(), alpha(time), e_.stage_value);
    e_.evaluate(e_.inside(time), e_.stage_value, out);
  }

  /// f minus the slope of the proposed piece, from f at that time.
  void defect(const T& time, const T* f, T* out) {
    e_.pieces().slope(e_.proposed(), alpha(time), 1 / e_.h, defect_);
    each(e_.dimension(), [&](Index k) { out[k] = f[k] - defect_[k]; });
  }

  /// The size of the defect at the time for which the engine's end slope was evaluated.
  [[nodiscard]] double end_defect(const T& time) {
    defect(time, e_.end_slope, defect_);
    return size(defect_);
  }

  /// The table's null rules. A step that is cut short has its last defect moved to α = 1.
  [[nodiscard]] double by_null_rules(const T& time, bool whole) {
    const T* end = e_.end_slope;
    if (!whole) {
      defect(time, e_.end_slope, defect_);
      e_.pieces().slope(e_.proposed(), T(1), 1 / e_.h, e_.stage_value);
      each(e_.dimension(), [&](Index k) { defect_[k] += e_.stage_value[k]; });
      end = defect_;
    }
    const int slopes = e_.table->slopes();
    const T* rules = e_.table->null_rules.data();
    each_pack<T>(e_.dimension(), [&]<class V>(Index k, V worst) {
      V sums[estimates] = {};
      for (int j = 0; j <= slopes; ++j) {
        const V z = get<V>((j < slopes ? e_.slope(j) : end) + k);
        for (int r = 0; r < estimates; ++r) sums[r] += rules[j * estimates + r] * z;
      }
      for (const V& sum : sums) worst = larger(worst, magnitude(sum));
      put(defect_ + k, worst);
    });
    return size(defect_) * static_cast<double>(e_.h);
  }

  /// The largest defect at the end and at two more points, for a method without null rules. The
  /// errors of such a method add up over the steps, so they are measured over `length`, not h.
  [[nodiscard]] double by_defects(const T& time, const T& length) {
    double largest = end_defect(time);
    T* f = e_.spare_row(2);
    for (const double share : {0.2, 0.62}) {
      const T between = e_.t() + share * (time - e_.t());
      evaluate_on_piece(between, f);
      defect(between, f, f);
      largest = std::max(largest, size(f));
    }
    return largest * static_cast<double>(length);
  }

  /// Makes the proposed piece the continuation of the last one.
  void continue_last_piece() {
    Pieces<T>& pieces = e_.pieces();
    const Index last = pieces.front() - 1;
    const Index n = e_.stride();
    const int degree = pieces.degree();
    const T end = pieces.alpha(last, e_.t());
    T* rows = e_.proposed();
    std::copy_n(pieces.piece(last), (degree + 1) * n, rows);
    for (int done = 0; done < degree; ++done) {
      for (Index k = degree * n - 1; k >= done * n; --k) rows[k] += end * rows[k + n];
    }
    copy_row(e_.y, n, rows);
    e_.h = 1 / pieces.knots()[last].scale;
  }

 private:
  [[nodiscard]] T alpha(const T& time) const { return (time - e_.t()) / e_.h; }

  Engine<T>& e_;
  T* weights_;
  T* defect_;
};

}  // namespace rfde::detail
