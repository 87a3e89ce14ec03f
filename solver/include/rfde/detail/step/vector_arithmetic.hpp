// The arithmetic of one step for a system and a known shape. See arithmetic.hpp.
#pragma once

#include <rfde/detail/method/shapes.hpp>
#include <rfde/detail/step/step.hpp>
#include <rfde/detail/support/pack.hpp>
#include <rfde/past.hpp>

#include <array>

namespace rfde::detail {

/// The vector unit runs across the components, and each slope is loaded once for all that it
/// enters. `Stride` is a padded dimension, or `dynamic` for any multiple of 8.
template <int ShapeIndex, int Stride>
class VectorArithmetic {
  static constexpr Shape shape = shapes[ShapeIndex];
  static constexpr int s = shape.stages;
  static constexpr int slopes = 2 * s + 1;
  static constexpr int width = Stride == dynamic ? native_width : std::min(native_width, Stride);
  using V = Pack<width>;

 public:
  static constexpr bool adaptive = shape.adaptive();

  explicit VectorArithmetic(Step<double>& step) : step_(step) {}

  RFDE_FLAT void stages(const Equation<double>& equation, double t, bool first_known) {
    unroll<s>([&](auto i) RFDE_FLAT_LAMBDA {
      if (i == 0 && first_known) return;
      if constexpr (i > 0) stage_value<i>(step_);
      double* slope = step_.rows().current + (i + 1) * Rows(step_).n;
      equation(step_.reader(), step_.inside(t + step_.table().c[i] * step_.h()),
               i == 0 ? step_.rows().y : step_.rows().stage, slope, i);
      gather(slope);
    });
  }

  RFDE_FLAT bool finish() {
    const Rows rows(step_);
    const double h = step_.h();
    const double* ends = step_.table().end(s);
    const double* weights = step_.table().weight(s, 0);
    double* piece = step_.draft();
    double* y_next = step_.rows().y_next;
    V check{};
    for (Index k = 0; k < rows.n; k += width) {
      std::array<Wrapped, shape.degree + 1> sums{};
      unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
        if constexpr (shape.uses(s, j)) {
          const V z = rows.slope(j, k);
          sums[0].v += ends[j] * z;
          unroll<shape.degree>([&](auto p) RFDE_FLAT_LAMBDA {
            sums[p + 1].v += weights[j * shape.powers() + p] * z;
          });
        }
      });
      const V y = load<width>(rows.y + k);
      const V next = y + h * sums[0].v;
      check += next * 0.0;
      store(y_next + k, next);
      store(rows.current + k, sums[0].v);
      store(piece + k, y);
      unroll<shape.degree>(
          [&](auto p) RFDE_FLAT_LAMBDA { store(piece + (p + 1) * rows.n + k, h * sums[p + 1].v); });
    }
    double total = 0;
    unroll<width>([&](auto k) { total += check[int(k)]; });
    return total == 0;
  }

  RFDE_FLAT void close(const Equation<double>& equation, double t) {
    equation(step_.reader(), t, step_.rows().y_next, step_.rows().end_slope);
    gather(step_.rows().end_slope);
  }

  /// In units of the tolerance.
  template <class Norm>
  [[nodiscard]] double error(const Norm& norm, double t) const {
    return error(step_, norm, t);
  }

  void shift() { step_.shift(); }
  void reuse_last_stage() { set_first(step_.rows().previous + s * Rows(step_).n); }
  void keep_end_slope() { set_first(step_.rows().end_slope); }
  void save() {}

 private:
  /// A template argument would lose the vector attribute.
  struct Wrapped {
    V v;
  };

  /// Local copies of the pointers, which no store can alias.
  struct Rows {
    explicit Rows(Step<double>& step)
        : n(Stride == dynamic ? step.stride() : Stride),
          y(step.rows().y),
          previous(step.rows().previous),
          current(step.rows().current) {}
    [[nodiscard]] V slope(int j, Index k) const {
      return load<width>(j <= s ? previous + j * n + k : current + (j - s) * n + k);
    }
    Index n;
    const double* y;
    const double* previous;
    double* current;
  };

  /// f writes a small state number by number. A vector load of it would wait for the cache, where
  /// single loads are served from those writes at once.
  RFDE_FLAT static void gather(double* row) {
    if constexpr (Stride == 4 && width == 4) {
      const volatile double* numbers = row;
      store(row, V{numbers[0], numbers[1], numbers[2], numbers[3]});
    }
  }

  template <int Row>
  RFDE_FLAT static void stage_value(Step<double>& step) {
    const Rows rows(step);
    std::array<double, slopes> w{};
    unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
      if constexpr (shape.uses(Row, j)) w[j] = step.h() * step.table().end(Row)[j];
    });
    double* out = step.rows().stage;
    for (Index k = 0; k < rows.n; k += width) {
      V sum{};
      unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
        if constexpr (shape.uses(Row, j)) sum += w[j] * rows.slope(j, k);
      });
      store(out + k, load<width>(rows.y + k) + sum);
    }
  }

  template <class Norm>
  RFDE_FLAT static double error(Step<double>& step, const Norm& norm, double t) {
    const Rows rows(step);
    const double* rules = step.table().null_rules.data();
    V largest{};
    V check{};
    for (Index k = 0; k < rows.n; k += width) {
      std::array<Wrapped, estimates> sums{};
      unroll<slopes + 1>([&](auto j) RFDE_FLAT_LAMBDA {
        const V z = j < slopes ? rows.slope(j, k) : load<width>(step.rows().end_slope + k);
        unroll<estimates>([&](auto r)
                              RFDE_FLAT_LAMBDA { sums[r].v += rules[j * estimates + r] * z; });
      });
      V worst{};
      unroll<estimates>([&](auto r)
                            RFDE_FLAT_LAMBDA { worst = larger(worst, magnitude(sums[r].v)); });
      const V scale = norm.scale(k, load<width>(rows.y + k), load<width>(step.rows().y_next + k), t,
                                 load<width>(rows.current + k));
      largest = larger<V>(largest, worst / scale);
      check += worst * 0.0;
    }
    double result = 0;
    double total = 0;
    unroll<width>([&](auto k) {
      result = larger(result, double(largest[int(k)]));
      total += check[int(k)];
    });
    return result * step.h() + total;
  }

  void set_first(const double* from) {
    const Rows rows(step_);
    for (Index k = 0; k < rows.n; k += width)
      store(rows.current + rows.n + k, load<width>(from + k));
  }

  Step<double>& step_;
};

}  // namespace rfde::detail
