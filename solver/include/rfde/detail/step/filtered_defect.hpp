// The error of an implicit step in each component, for any tableau.
#pragma once

#include <rfde/detail/step/estimate.hpp>
#include <rfde/detail/step/newton_matrix.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace rfde::detail {

/// A defect δ of the piece causes an error of about hδ where f is not stiff, and of J⁻¹δ where it
/// is. The filter (I - λhJ)⁻¹ λh passes from the one to the other. It is applied at both ends and
/// inside, so it bounds the whole polynomial that later steps will read, and not only its end.
template <class T>
class FilteredDefect {
 public:
  /// `span` is the length of the whole interval.
  FilteredDefect(const Step<T>& step, Probe<T>& probe, NewtonMatrix& matrix, const T& span)
      : step_(step),
        probe_(probe),
        matrix_(matrix),
        span_(span),
        defect_(1, step.stride()),
        once_(step.dimension()),
        twice_(step.dimension()) {}

  /// For a step that was solved with the length h, and ends at `time`, where f is `slope`.
  void operator()(const StageSplit& split, const T& h, const T& time, const T* slope, T* out) {
    const Piece<T> piece = step_.piece();
    const double length = std::abs(split.eigenvalues[0]) * static_cast<double>(h);
    // The errors of collocation and of the two-step methods are far smaller at the ends of their
    // steps than inside, so they do not add up.
    const double weight = split.is_collocation || split.is_two_step
                              ? 1
                              : static_cast<double>(summing_length(span_, h)) / length;
    std::fill_n(out, step_.dimension(), T(0));

    subtract_slope(piece, time, slope, defect_[0]);
    add(length, weight, 1, out);
    subtract_slope(piece, step_.t(), step_.first_slope(), defect_[0]);
    add(length, weight * split.start_weight, inherited, out);
    int left = split.is_collocation ? 1 : 2;
    for (const double alpha : split.samples) {
      const T inner = step_.t() + alpha * h;
      if (inner > time) continue;
      probe_.defect(piece, inner, defect_[0]);
      add(length, weight, 1, out);
      if (--left == 0) break;
    }
    excuse_rounding(piece, time, out);
  }

 private:
  /// A stiff defect at the start is a layer to be resolved, or the error of the step before. That
  /// was accepted, and no shorter step would lessen it.
  static constexpr double inherited = 0.5;

  /// The rounding of the stages' times, as the polynomial through them magnifies it.
  static constexpr int time_roundings = 4;
  /// A smaller share of the error is not worth a solve.
  static constexpr double notable = 0.01;

  /// A stiff component follows f at once, and so follows the rounding of t, and the margin that
  /// evaluations keep from a breaking point. No shorter step lessens that error. This also lets a
  /// step pass a layer that is too thin for t to resolve.
  void excuse_rounding(const Piece<T>& piece, const T& time, T* out) {
    const T& t = step_.t();
    const T moved = (step_.inside(t) - t) + (time - step_.inside(time));
    const T blur = time_roundings * epsilon<T>() * magnitude(time) + 2 * magnitude(moved);
    bool matters = false;
    for (Index k = 0; k < step_.dimension(); ++k) {
      const T first = piece.row(1)[k] * piece.scale;
      const T last = piece.component_slope(piece.alpha(time), k);
      once_[k] = static_cast<double>(blur * (magnitude(first) > magnitude(last) ? first : last));
      matters = matters || std::abs(once_[k]) > notable * out[k];
    }
    if (!matters) return;
    twice_ = once_;
    matrix_.filter(twice_.data());
    for (Index k = 0; k < step_.dimension(); ++k) {
      const double stiff_part = std::min(std::abs(once_[k] - twice_[k]), std::abs(once_[k]));
      if (out[k] > 0) out[k] = std::max(T(0), T(out[k] - stiff_part));
    }
  }

  /// The defect counts with one weight where f is not stiff, and with another where it is.
  void add(double length, double mild, double stiff, T* out) {
    const Index d = step_.dimension();
    each(d, [&](Index k) { once_[k] = length * static_cast<double>(defect_[0][k]); });
    matrix_.filter(once_.data());
    if (mild != stiff) {
      twice_ = once_;
      matrix_.filter(twice_.data());
      each(d, [&](Index k) {
        // The share of an error that is left after λh. Errors add up only while they last.
        const double lasting = once_[k] == 0 ? 0 : std::min(1.0, std::abs(twice_[k] / once_[k]));
        once_[k] /= lasting / mild + (1 - lasting) / stiff;
      });
    }
    each(d, [&](Index k) { out[k] = worse(out[k], T(once_[k])); });
  }

  const Step<T>& step_;
  Probe<T>& probe_;
  NewtonMatrix& matrix_;
  T span_;
  Scratch<T> defect_;
  std::vector<double> once_;
  std::vector<double> twice_;
};

}  // namespace rfde::detail
