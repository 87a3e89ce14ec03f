// The arithmetic of one step for any tableau and any number type.
//
// An arithmetic class works on an Engine and offers:
//   stages(equation, t)  the K of the step
//   finish()             y_next, the mean slope and the piece; false if they are not finite
//   shift(), reuse_last_stage(), save()
// Those that can take ordinary adaptive steps add close(equation, t) and keep_end_slope().
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/past.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

template <class T>
bool all_finite(const T* values, Index count) {
  using std::isfinite;
  return std::all_of(values, values + count, [](const T& value) { return isfinite(value); });
}

template <class T>
class GenericArithmetic {
 public:
  static constexpr bool adaptive = false;

  explicit GenericArithmetic(Engine<T>& engine) : e_(engine) {}

  template <class Equation>
  void stages(const Equation& equation, const T& t) {
    const Table<T>& table = *e_.table;
    for (int i = e_.first_known ? 1 : 0; i < table.stages; ++i) {
      mean_slope(i, e_.stage_value);
      advance(e_.stage_value, e_.stage_value);
      equation.template call<dynamic>(e_, e_.inside(t + table.c[i] * e_.h), i, e_.stage_value,
                                      e_.current + (i + 1) * e_.stride());
    }
  }

  bool finish() {
    const int row = e_.table->stages;
    mean_slope(row, e_.current);
    advance(e_.current, e_.y_next);
    e_.build(row, e_.proposed());
    return all_finite(e_.y_next, e_.dimension()) && all_finite(e_.current, (row + 1) * e_.stride());
  }

  void shift() { e_.shift(); }
  void reuse_last_stage() {
    const Index n = e_.stride();
    std::copy_n(e_.previous + e_.table->stages * n, n, e_.current + n);
  }
  void save() {}

 private:
  void mean_slope(int row, T* out) const {
    const Index d = e_.dimension();
    std::fill_n(out, d, T(0));
    for (const int j : e_.table->used[row]) {
      const T& weight = e_.table->end(row)[j];
      const T* z = e_.slope(j);
      for (Index k = 0; k < d; ++k) out[k] += weight * z[k];
    }
  }

  void advance(const T* slope, T* out) const {
    for (Index k = 0; k < e_.dimension(); ++k) out[k] = e_.y[k] + e_.h * slope[k];
  }

  Engine<T>& e_;
};

}  // namespace rfde::detail
