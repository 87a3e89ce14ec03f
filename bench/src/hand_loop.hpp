// The limit: one fixed-step method, written out for one problem.
//
// It knows what a library cannot. The delay is constant and longer than the step, so each stage
// reads the same place of the same earlier step every time. The solution is known, so it needs no
// starter. It checks nothing. Like the library, it keeps the whole dense solution.
#pragma once

#include <rfde/bench/case.hpp>
#include <rfde/detail/method/table.hpp>
#include <rfde/detail/reference/common.hpp>
#include <rfde/detail/support/buffer.hpp>
#include <rfde/detail/support/pack.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::bench {

template <class Equation, int Stages, int Degree>
class HandLoop {
  static constexpr bool scalar = Equation::size == 1;
  static constexpr int slopes = 2 * Stages + 1;

 public:
  HandLoop(const Equation& equation, const detail::Table<double>& table, Index steps)
      : equation_(equation),
        dimension_(detail::reference::dimension_of(equation)),
        steps_(steps),
        h_(equation.facts().t_end / static_cast<double>(steps)),
        delay_(equation.facts().delays[0]),
        rows_((steps + 1) * piece_size()),
        work_((slopes + 3) * size()) {
    for (int i = 0; i <= Stages; ++i) {
      for (int j = 0; j < slopes; ++j) ends_[i][j] = table.end(i)[j];
    }
    for (int j = 0; j < slopes; ++j) {
      for (int p = 0; p < Degree; ++p) dense_[j][p] = h_ * table.weight(Stages, j)[p];
    }
    for (int i = 0; i < Stages; ++i) {
      c_[i] = table.c[i];
      const double place = c_[i] - delay_ / h_;
      lags_[i] = static_cast<Index>(std::floor(place));
      alphas_[i] = place - std::floor(place);
    }
  }

  [[gnu::flatten]] void solve() {
    const Index d = size();
    std::array<double, slopes + 3> local{};
    double* work = scalar ? local.data() : work_.data();
    std::array<double*, slopes> z{};
    for (int j = 0; j < slopes; ++j) z[j] = work + j * d;
    double* const y = work + slopes * d;
    double* const stage = y + d;
    double* const past = stage + d;
    start(z, y, stage, past);

    for (Index n = 0; n < steps_; ++n) {
      const double t = static_cast<double>(n) * h_;
      detail::unroll<Stages>([&](auto i) RFDE_FLAT_LAMBDA {
        if constexpr (i > 0) {
          RFDE_INDEPENDENT
          for (Index k = 0; k < d; ++k) stage[k] = y[k] + h_ * sum<i>(z, k);
        }
        if (n + lags_[i] >= 0) [[likely]] {
          evaluate(rows_.data() + (n + lags_[i]) * piece_size(), alphas_[i], past);
        } else {
          history(t + c_[i] * h_ - delay_, past);
        }
        equation_(t + c_[i] * h_, Known{i > 0 ? stage : y, past, d},
                  VectorView<double>(z[Stages + 1 + i], d));
      });
      finish(z, y, rows_.data() + n * piece_size());
      detail::unroll<Stages>([&](auto j) RFDE_FLAT_LAMBDA {
        if constexpr (scalar) {
          *z[1 + j] = *z[Stages + 1 + j];
        } else {
          std::swap(z[1 + j], z[Stages + 1 + j]);
        }
      });
    }
  }

  void value(double t, double* out) const {
    const Index n = std::min(static_cast<Index>(t / h_), steps_ - 1);
    evaluate(rows_.data() + n * piece_size(), t / h_ - static_cast<double>(n), out);
  }

 private:
  using Slopes = std::array<double*, slopes>;

  /// A past with the one value that f will ask for.
  struct Known {
    const double* present;
    const double* past;
    Index d;

    [[nodiscard]] ConstVectorView<double> now() const { return {present, d}; }
    ConstVectorView<double> operator()(double /*s*/) const { return {past, d}; }
    double operator()(double /*s*/, Index i) const { return past[i]; }
  };

  [[nodiscard]] Index size() const { return scalar ? 1 : dimension_; }
  [[nodiscard]] Index piece_size() const { return (Degree + 1) * size(); }
  RFDE_FLAT void history(double t, double* out) const {
    equation_.history(t, VectorView<double>(out, size()));
  }

  /// The history is the solution, so it gives the step before the first.
  RFDE_FLAT void start(const Slopes& z, double* y, double* stage, double* past) const {
    history(0, y);
    history(-h_, stage);
    for (Index k = 0; k < size(); ++k) z[0][k] = (y[k] - stage[k]) / h_;
    detail::unroll<Stages>([&](auto j) RFDE_FLAT_LAMBDA {
      const double t = (c_[j] - 1) * h_;
      history(t, stage);
      history(t - delay_, past);
      equation_(t, Known{stage, past, size()}, VectorView<double>(z[1 + j], size()));
    });
  }

  template <int Row>
  [[nodiscard]] RFDE_FLAT double sum(const Slopes& z, Index k) const {
    double total = ends_[Row][0] * z[0][k];
    detail::unroll<Stages + Row>(
        [&](auto j) RFDE_FLAT_LAMBDA { total += ends_[Row][j + 1] * z[j + 1][k]; });
    return total;
  }

  RFDE_FLAT void finish(const Slopes& z, double* y, double* piece) const {
    const Index d = size();
    if constexpr (scalar) {
      constexpr int width = detail::native_width;
      detail::unroll<(Degree + width - 1) / width>([&](auto part) RFDE_FLAT_LAMBDA {
        detail::Pack<width> total{};
        detail::unroll<slopes>([&](auto j) RFDE_FLAT_LAMBDA {
          total += detail::load<width>(&dense_[j][part * width]) * *z[j];
        });
        detail::store(piece + 1 + part * width, total);
      });
      *piece = *y;
      *z[0] = sum<Stages>(z, 0);
      *y += h_ * *z[0];
    } else {
      RFDE_INDEPENDENT
      for (Index k = 0; k < d; ++k) finish_component(z, y, piece, k);
    }
  }

  RFDE_FLAT void finish_component(const Slopes& z, double* y, double* piece, Index k) const {
    double total[Degree];
#pragma GCC unroll 16
    for (int p = 0; p < Degree; ++p) {
      total[p] = dense_[0][p] * z[0][k];
#pragma GCC unroll 16
      for (int j = 1; j < slopes; ++j) total[p] += dense_[j][p] * z[j][k];
    }
    const double mean = sum<Stages>(z, k);
#pragma GCC unroll 16
    for (int p = 0; p < Degree; ++p) piece[(p + 1) * size() + k] = total[p];
    piece[k] = y[k];
    z[0][k] = mean;
    y[k] += h_ * mean;
  }

  RFDE_FLAT void evaluate(const double* piece, double alpha, double* out) const {
    const Index d = size();
    RFDE_INDEPENDENT
    for (Index k = 0; k < d; ++k) {
      double total = piece[Degree * d + k];
#pragma GCC unroll 16
      for (int p = Degree - 1; p >= 0; --p) total = total * alpha + piece[p * d + k];
      out[k] = total;
    }
  }

  const Equation& equation_;
  Index dimension_;
  Index steps_;
  double h_;
  double delay_;
  detail::Buffer<double> rows_;
  detail::Buffer<double> work_;
  std::array<std::array<double, slopes>, Stages + 1> ends_{};
  alignas(64) std::array<std::array<double, 8>, slopes> dense_{};
  std::array<double, Stages> c_{};
  std::array<double, Stages> alphas_{};
  std::array<Index, Stages> lags_{};
};

template <int Stages, int Degree, class Equation>
Runner hand_solver(const Equation& equation, const Method& method,
                   const std::function<const Truth&()>& truth) {
  const detail::Table<double> table(detail::MethodData::of(method));
  if (table.stages != Stages || table.degree != Degree)
    throw std::logic_error("the loop is for another method");
  return [=](double steps, bool measure) {
    HandLoop<Equation, Stages, Degree> loop(equation, table, static_cast<Index>(steps));
    loop.solve();
    Outcome outcome{"", static_cast<std::size_t>(steps + 1) * Stages};
    if (measure)
      outcome.error =
          truth().error([&](double t, VectorView<double> out) { loop.value(t, out.data()); });
    // The stored solution must not be optimised away.
    asm volatile("" : : "r"(&loop) : "memory");
    return outcome;
  };
}

}  // namespace rfde::bench
