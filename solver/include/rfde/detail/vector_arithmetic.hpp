// The arithmetic of one step for a system and a known shape. See arithmetic.hpp.
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/detail/pack.hpp>
#include <rfde/detail/shapes.hpp>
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

  explicit VectorArithmetic(Engine<double>& engine) : e_(engine) {}

  template <class Equation>
  RFDE_FLAT void stages(const Equation& equation, double t) {
    // One copy of f serves all stages: for a system it is large, and its call costs little.
    for (int i = e_.first_known ? 1 : 0; i < s; ++i) {
      unroll<s - 1>([&](auto row) RFDE_FLAT_LAMBDA {
        if (i == row + 1) stage_value<row + 1>(e_);
      });
      equation.template call<shape.degree>(e_, e_.inside(t + e_.table->c[i] * e_.h), i,
                                           i == 0 ? e_.y : e_.stage_value,
                                           e_.current + (i + 1) * Rows(e_).n);
    }
  }

  [[gnu::noinline, gnu::flatten]] bool finish() {
    const Rows rows(e_);
    const double h = e_.h;
    const double* ends = e_.table->end(s);
    const double* weights = e_.table->weight(s, 0);
    double* piece = e_.proposed();
    double* y_next = e_.y_next;
    V check{};
    for (Index k = 0; k < rows.n; k += width) {
      std::array<Wrapped, shape.degree + 1> sums{};
      unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
        if constexpr (shape.uses(s, j)) {
          const V z = rows.slope(j, k);
          sums[0].v += ends[j] * z;
          unroll<shape.degree>([&](auto p)
                                   RFDE_FLAT_LAMBDA { sums[p + 1].v += weights[j * 8 + p] * z; });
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

  template <class Equation>
  RFDE_FLAT double close(const Equation& equation, double t) {
    equation.template call<shape.degree>(e_, t, Reader<double>::in_piece, e_.y_next, e_.end_slope);
    return error(e_, t);
  }

  void shift() { e_.shift(); }
  void reuse_last_stage() { set_first(e_.previous + s * Rows(e_).n); }
  void keep_end_slope() { set_first(e_.end_slope); }
  void save() {}

 private:
  /// A template argument would lose the vector attribute.
  struct Wrapped {
    V v;
  };

  /// Local copies of the pointers, which no store can alias.
  struct Rows {
    explicit Rows(const Engine<double>& e)
        : n(Stride == dynamic ? e.stride() : Stride),
          y(e.y),
          previous(e.previous),
          current(e.current) {}
    [[nodiscard]] V slope(int j, Index k) const {
      return load<width>(j <= s ? previous + j * n + k : current + (j - s) * n + k);
    }
    Index n;
    const double* y;
    const double* previous;
    double* current;
  };

  template <int Row>
  [[gnu::noinline, gnu::flatten]] static void stage_value(Engine<double>& e) {
    const Rows rows(e);
    std::array<double, slopes> w{};
    unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
      if constexpr (shape.uses(Row, j)) w[j] = e.h * e.table->end(Row)[j];
    });
    double* out = e.stage_value;
    for (Index k = 0; k < rows.n; k += width) {
      V sum{};
      unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
        if constexpr (shape.uses(Row, j)) sum += w[j] * rows.slope(j, k);
      });
      store(out + k, load<width>(rows.y + k) + sum);
    }
  }

  [[gnu::noinline, gnu::flatten]] static double error(const Engine<double>& e, double t) {
    const Rows rows(e);
    const double* rules = e.table->null_rules.data();
    V largest{};
    V check{};
    for (Index k = 0; k < rows.n; k += width) {
      std::array<Wrapped, estimates> sums{};
      unroll<slopes + 1>([&](auto j) RFDE_FLAT_LAMBDA {
        const V z = j < slopes ? rows.slope(j, k) : load<width>(e.end_slope + k);
        unroll<estimates>([&](auto r)
                              RFDE_FLAT_LAMBDA { sums[r].v += rules[j * estimates + r] * z; });
      });
      V worst{};
      unroll<estimates>([&](auto r)
                            RFDE_FLAT_LAMBDA { worst = larger(worst, magnitude(sums[r].v)); });
      const V size =
          larger(magnitude(load<width>(rows.y + k)), magnitude(load<width>(e.y_next + k)));
      const V scale = load<width>(e.atol + k) + load<width>(e.rtol + k) * size +
                      magnitude<V>(time_rounding<double> * t * load<width>(rows.current + k));
      largest = larger<V>(largest, worst / scale);
      check += worst * 0.0;
    }
    double result = 0;
    double total = 0;
    unroll<width>([&](auto k) {
      result = larger(result, double(largest[int(k)]));
      total += check[int(k)];
    });
    return result * e.h + total;
  }

  void set_first(const double* from) {
    const Rows rows(e_);
    for (Index k = 0; k < rows.n; k += width)
      store(rows.current + rows.n + k, load<width>(from + k));
  }

  Engine<double>& e_;
};

}  // namespace rfde::detail
