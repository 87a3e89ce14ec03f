// The equations K_i = f(t + c_i h, Y_i) of an implicit step, and how well they are met.
#pragma once

#include <rfde/detail/step/newton_matrix.hpp>
#include <rfde/detail/step/step.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace rfde::detail {

/// The unknowns are the step's own slopes. Residuals and corrections are in double: they shrink as
/// the iteration goes on, so their relative accuracy is enough.
template <class T>
class StageEquations {
 public:
  /// The size of a correction of the stages.
  struct Change {
    double size;      ///< In the units to which the stages are wanted.
    double in_noise;  ///< In units that allow for much more rounding.
  };

  explicit StageEquations(Step<T>& step)
      : step_(step),
        d_(step.dimension()),
        values_(step.most_stages(), step.stride()),
        residuals_(step.most_stages() * d_),
        earlier_(residuals_.size()),
        corrections_(residuals_.size()),
        moves_(residuals_.size()),
        tolerances_(d_, 0),
        units_(d_),
        noise_(d_),
        terms_(d_, 0),
        diagonal_(d_, 0) {}

  [[nodiscard]] T* slope(int i) { return step_.rows().current + (i + 1) * step_.stride(); }
  [[nodiscard]] const T* value(int i) const { return values_[i]; }
  [[nodiscard]] T time(int i) const { return step_.t() + step_.table().c[i] * step_.h(); }
  /// To be filled with the errors that the stages may have; 0 asks for the rounding level.
  [[nodiscard]] double* tolerances() { return tolerances_.data(); }
  [[nodiscard]] const double* units() const { return units_.data(); }

  /// Computes the stage values from the slopes, and their residuals. False if one is not finite.
  bool evaluate(const StageSplit& split, bool is_first) {
    residuals_.swap(earlier_);
    step_.reader().clear();
    step_.slopes_changed();
    T* f = step_.rows().stage;
    for (int i = 0; i < split.stages && is_first; ++i) {
      if (!split.is_known[i]) continue;
      step_.combine(i, values_[i]);
      step_.evaluate_stage(split.polynomial[i], time(i), values_[i], slope(i));
      step_.slopes_changed();
    }
    for (int i = 0; i < split.stages; ++i) {
      if (!split.is_known[i]) step_.combine(i, values_[i]);
    }
    for (int i = 0; i < split.stages; ++i) {
      double* residual = residuals_.data() + i * d_;
      const T* own = slope(i);
      if (!split.is_known[i]) step_.evaluate_stage(split.polynomial[i], time(i), values_[i], f);
      const T* found = split.is_known[i] ? own : f;
      each(d_, [&](Index k) { residual[k] = static_cast<double>(found[k] - own[k]); });
      if (step_.reads().fault || !all_finite(residual, d_)) return false;
    }
    return true;
  }

  /// Notes how large the terms of f are, whose rounding no iteration gets below.
  void weigh_terms(const JacobianEntries& jacobian, const T* state) {
    std::fill(terms_.begin(), terms_.end(), 0);
    std::fill(diagonal_.begin(), diagonal_.end(), 0);
    for (const JacobianEntry& entry : jacobian) {
      if (entry.is_neutral) continue;
      terms_[entry.row] += std::abs(entry.value * static_cast<double>(state[entry.column]));
      if (entry.row == entry.column && entry.delay < step_.h())
        diagonal_[entry.row] += std::abs(entry.value);
    }
  }

  /// After evaluate(), and after the tolerances are set.
  void set_units(int stages) {
    const auto h = static_cast<double>(step_.h());
    const auto rounding = static_cast<double>(epsilon<T>());
    const T* first = values_[0];
    const T* last = values_[stages - 1];
    each(d_, [&, y = step_.y()](Index k) {
      const auto size =
          static_cast<double>(std::max({magnitude(y[k]), magnitude(first[k]), magnitude(last[k])}));
      noise_[k] = rounding * (size + h * terms_[k] / (1 + h * diagonal_[k])) + least_unit;
      units_[k] = tolerances_[k] + usual_roundings * noise_[k];
    });
  }

  /// Whether the residuals do not matter, even if f is not stiff at all.
  [[nodiscard]] bool are_met(int stages) const {
    const auto h = static_cast<double>(step_.h());
    for (Index k = 0; k < d_; ++k) {
      if (h * largest(residuals_, stages, k) > units_[k]) return false;
    }
    return true;
  }

  /// One step of Newton's method. The change is not finite if the correction is not.
  Change correct(const StageSplit& split, NewtonMatrix& matrix) {
    const int s = split.stages;
    std::copy_n(residuals_.begin(), s * d_, corrections_.begin());
    matrix.solve(corrections_.data());
    if (!all_finite(corrections_.data(), s * d_)) return {infinity<double>(), infinity<double>()};
    for (int i = 0; i < s; ++i) {
      if (split.is_known[i]) continue;
      each(d_, [&, own = slope(i)](Index k) { own[k] += corrections_[i * d_ + k]; });
    }
    mix_rows(split.a.data(), s, d_, corrections_.data(), moves_.data());
    const auto h = static_cast<double>(step_.h());
    Change change{0, 0};
    for (Index k = 0; k < d_; ++k) {
      const double move = h * largest(moves_, s, k);
      // A component that starts from zero has no size but that of its correction.
      const double own = static_cast<double>(epsilon<T>()) * move;
      change.size = std::max(change.size, move / (units_[k] + own));
      const double noise = most_roundings * noise_[k] + polynomial_noise(k);
      change.in_noise = std::max(change.in_noise, move / (tolerances_[k] + noise + own));
    }
    return change;
  }

  /// A Jacobian that is far too large makes corrections small however wrong the stages are. Its
  /// sign is a residual that matters, and that the last correction has left as it was.
  bool is_stuck(const StageSplit& split) {
    const auto h = static_cast<double>(step_.h());
    struct {
      Index component;
      int stage;
      double excess;
    } suspect{0, 0, 0};
    for (Index k = 0; k < d_; ++k) {
      int worst = 0;
      double size = 0;
      double change = 0;
      for (int i = 0; i < split.stages; ++i) {
        const double residual = residuals_[i * d_ + k];
        change = std::max(change, std::abs(residual - earlier_[i * d_ + k]));
        if (std::abs(residual) > size) worst = i;
        size = std::max(size, std::abs(residual));
      }
      if (h * size <= units_[k] || change >= unchanged * size) continue;
      const double excess = h * size / units_[k];
      if (excess > suspect.excess) suspect = {k, worst, excess};
    }
    return suspect.excess > 0 && !is_within_reach(split, suspect.stage, suspect.component);
  }

 private:
  /// The sums of a stage round a few times, and a polynomial of high degree a thousand times.
  static constexpr double usual_roundings = 2;
  static constexpr double most_roundings = 1000;
  /// Of its largest coefficients, which are sums themselves.
  static constexpr int polynomial_roundings = 16;
  static constexpr double least_unit = 1e-290;
  static constexpr double unchanged = 0.1;

  [[nodiscard]] double largest(const std::vector<double>& rows, int stages, Index k) const {
    double size = 0;
    for (int i = 0; i < stages; ++i) size = std::max(size, std::abs(rows[i * d_ + k]));
    return size;
  }

  /// What rounding leaves in a read inside the step. Where the step does not resolve the solution,
  /// the coefficients of its polynomial are far larger than its values.
  [[nodiscard]] double polynomial_noise(Index k) const {
    if (tolerances_[k] > 0) return 0;
    const Table<T>& table = step_.table();
    T sum = 0;
    for (int power = 0; power < table.degree; ++power) {
      T coefficient = 0;
      for (const int j : table.used[table.stages])
        coefficient += table.weight(table.stages, j)[power] * step_.slope(j)[k];
      sum += magnitude(coefficient);
    }
    return static_cast<double>(polynomial_roundings * epsilon<T>() * step_.h() * sum);
  }

  /// Cancellation inside f can make it flat on a tiny scale, which looks the same. But then a move
  /// of one unit changes f by more than the residual.
  bool is_within_reach(const StageSplit& split, int i, Index k) {
    const double residual = residuals_[i * d_ + k];
    const T before = slope(i)[k] - corrections_[i * d_ + k] + residual;
    values_[i][k] += std::copysign(tolerances_[k] + most_roundings * noise_[k], residual);
    T* f = step_.rows().stage;
    step_.evaluate_stage(split.polynomial[i], time(i), values_[i], f);
    return magnitude(T(f[k] - before)) >= std::abs(residual);
  }

  Step<T>& step_;
  Index d_;
  Scratch<T> values_;
  // A row for each stage.
  std::vector<double> residuals_;
  std::vector<double> earlier_;
  std::vector<double> corrections_;
  std::vector<double> moves_;
  // A number for each component.
  std::vector<double> tolerances_;
  std::vector<double> units_;
  std::vector<double> noise_;
  std::vector<double> terms_;
  std::vector<double> diagonal_;
};

}  // namespace rfde::detail
