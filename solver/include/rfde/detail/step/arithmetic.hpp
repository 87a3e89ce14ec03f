// The arithmetic of one step for any tableau and any number type.
//
// An arithmetic class works on a Step and offers:
//   stages(equation, t, first_known)  the K of the step
//   finish()                          y_next, the mean slope and the piece; false if not finite
//   shift(), reuse_last_stage(), save()
// Those that can take ordinary adaptive steps add close(equation, end), error(norm, end) and
// keep_end_slope(). Their error() applies the null rules, as does estimate.hpp for any tableau.
#pragma once

#include <rfde/detail/step/step.hpp>
#include <rfde/past.hpp>

#include <algorithm>

namespace rfde::detail {

template <class T>
class GenericArithmetic {
 public:
  static constexpr bool adaptive = false;

  explicit GenericArithmetic(Step<T>& step) : step_(step), rows_(step.rows()) {}

  void stages(const Equation<T>& equation, const T& t, bool first_known) {
    const Table<T>& table = step_.table();
    for (int i = first_known ? 1 : 0; i < table.stages; ++i) {
      mean_slope(i, rows_.stage);
      advance(rows_.stage, rows_.stage);
      equation(step_.reader(), step_.inside(t + table.c[i] * step_.h()), rows_.stage,
               rows_.current + (i + 1) * step_.stride(), i);
    }
  }

  bool finish() {
    const int row = step_.table().stages;
    mean_slope(row, rows_.current);
    advance(rows_.current, rows_.y_next);
    step_.build(row, step_.draft());
    return all_finite(rows_.y_next, step_.dimension()) &&
           all_finite(rows_.current, (row + 1) * step_.stride());
  }

  void shift() { step_.shift(); }
  void reuse_last_stage() {
    const Index n = step_.stride();
    std::copy_n(rows_.previous + step_.table().stages * n, n, rows_.current + n);
  }
  void save() {}

 private:
  void mean_slope(int row, T* out) const {
    const Index d = step_.dimension();
    std::fill_n(out, d, T(0));
    for (const int j : step_.table().used[row]) {
      const T& weight = step_.table().end(row)[j];
      const T* z = step_.slope(j);
      for (Index k = 0; k < d; ++k) out[k] += weight * z[k];
    }
  }

  void advance(const T* slope, T* out) const {
    for (Index k = 0; k < step_.dimension(); ++k) out[k] = rows_.y[k] + step_.h() * slope[k];
  }

  Step<T>& step_;
  const StepRows<T>& rows_;
};

}  // namespace rfde::detail
