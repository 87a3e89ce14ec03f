// How far two solves of one problem lie apart, in units of the user's tolerance.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/drive/event_comparison.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace rfde::detail {

template <class T>
struct Difference {
  double largest = 0;
  /// The first time compared at which it is above the limit, and the last before that.
  T first_above = infinity<T>();
  T within_until{};
};

/// The times at which a verified solve keeps x: the user's output times, and then, if the past is
/// dropped, checkpoints. Two solves may agree at a few times by chance, but not at hundreds.
template <class T>
std::vector<T> with_checkpoints(const std::vector<T>& output_times, const T& t0, const T& t_end,
                                Index dimension) {
  // A large system has fewer, so that they take no more memory than a few of its steps.
  constexpr Index most = 512;
  constexpr Index least = 16;
  constexpr Index most_numbers = 1 << 20;
  // No period of the solution lines up with the multiples of the golden ratio.
  const double golden = (std::sqrt(5.0) - 1) / 2;
  const Index count = std::clamp(most_numbers / dimension, least, most);
  std::vector<T> times = output_times;
  for (Index i = 0; i < count; ++i) {
    const double offset = std::fmod(static_cast<double>(i + 1) * golden, 1.0);
    times.push_back(t0 + (t_end - t0) *
                             ((static_cast<double>(i) + offset) / static_cast<double>(count)));
  }
  return times;
}

/// It covers the times that both solves were asked for, and the pieces that both have kept.
template <class T>
class SolveComparison {
 public:
  /// `user` has the tolerances, and the output times with which `times` begins.
  SolveComparison(const Options<T>& user, const std::vector<T>& times, const Record<T>& loose,
                  const Record<T>& tight)
      : user_(user),
        times_(times),
        loose_(loose),
        tight_(tight),
        d_(tight.dimension()),
        events_(loose, tight, loosest_tolerance(user)) {
    for (Index k = 0; k < d_; ++k) atol_.push_back(T(absolute_tolerance(user, k)));
  }

  Difference<T> operator()(double limit) {
    limit_ = limit;
    result_ = {};
    for (const auto& [t, size] : events_.mismatches()) note(t, size);
    compare_outputs();
    compare_pieces();
    // What lies between two times that were compared is not known.
    result_.within_until = tight_.past.t0();
    const auto keep = [&](const T& t) {
      if (t < result_.first_above && t <= end())
        result_.within_until = std::max(result_.within_until, t);
    };
    std::for_each(times_.begin(), times_.end(), keep);
    const Pieces<T>& pieces = tight_.past.pieces();
    for (Index i = 1; i <= pieces.front(); ++i) {
      if (pieces.knots()[i].t >= begin()) keep(pieces.knots()[i].t);
    }
    return result_;
  }

 private:
  /// Where a component changes its sign, no solve has a small relative error. There, except at an
  /// output time, |x| counts as this share of its size nearby.
  static constexpr double near_zero = 1e-3;
  /// In a steep layer, whose steps are below this share of the mean, x is no better known than the
  /// time of a breaking point. Any error that outlasts the layer shows after it.
  static constexpr double thin_layer = 1e-3;
  static constexpr int layer_roundings = 64;
  /// Where each step of the tighter solve is compared, which makes six points in one of the other.
  static constexpr std::array shares{0.2, 0.45, 0.7, 1.0};

  [[nodiscard]] T begin() const { return std::max(loose_.past.begin(), tight_.past.begin()); }
  [[nodiscard]] T end() const { return std::min(loose_.end(), tight_.end()); }

  void note(const T& t, const T& gap, const T& size, Index k) {
    if (gap <= 0) return;
    const auto ratio = static_cast<double>(gap / (atol_[k] + user_.rtol[k] * size));
    if ((ratio <= result_.largest && ratio <= limit_) || events_.is_blind(t)) return;
    note(t, ratio);
  }

  void note(const T& t, double ratio) {
    result_.largest = std::isnan(ratio) ? infinity<double>() : std::max(result_.largest, ratio);
    if (!(ratio <= limit_)) result_.first_above = std::min(result_.first_above, t);
  }

  void compare_outputs() {
    // A record leaves out the times that its solve did not reach.
    std::size_t in_loose = 0;
    std::size_t in_tight = 0;
    const auto next_row = [&](const Record<T>& record, std::size_t& row, const T& t) -> const T* {
      const bool reached = row < record.output_times.size() && record.output_times[row] == t;
      return reached ? record.outputs.data() + d_ * row++ : nullptr;
    };
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const T* a = next_row(loose_, in_loose, times_[i]);
      const T* b = next_row(tight_, in_tight, times_[i]);
      if (a == nullptr || b == nullptr) continue;
      const bool follows_checkpoint = i > user_.output_times.size();
      for (Index k = 0; k < d_; ++k) {
        T size = magnitude(b[k]);
        if (follows_checkpoint) size = std::max(size, T(near_zero * magnitude(b[k - d_])));
        note(times_[i], magnitude(T(a[k] - b[k])), size, k);
      }
    }
  }

  void compare_pieces() {
    const Pieces<T>& tight = tight_.past.pieces();
    const Pieces<T>& loose = loose_.past.pieces();
    if (tight.count() == 0 || loose.count() == 0) return;
    std::vector<T> a(d_);
    std::vector<T> b(d_);
    std::vector<T> before(d_);
    const T layer =
        thin_layer * (tight_.end() - tight_.past.t0()) / static_cast<Index>(tight_.past.steps());
    Index cursor = 1;
    for (Index i = tight.find(begin()); i < tight.front(); ++i) {
      const Piece<T> piece = tight[i];
      const T length = tight.knots()[i + 1].t - piece.start;
      const T blur =
          length < layer ? T(layer_roundings * epsilon<T>() * magnitude(piece.start)) : T(0);
      std::copy_n(piece.row(0), d_, before.data());
      for (const double share : shares) {
        const T t = std::min(T(piece.start + share * length), tight.knots()[i + 1].t);
        if (t < begin() || t > end()) continue;
        cursor = loose.find(t, cursor);
        loose[cursor].value(loose[cursor].alpha(t), a.data());
        piece.value(piece.alpha(t), b.data());
        for (Index k = 0; k < d_; ++k) {
          const T nearby = std::max(magnitude(b[k]), magnitude(before[k]));
          const T size = b[k] * before[k] < 0 ? T(near_zero * nearby)
                                              : std::max(magnitude(b[k]), T(near_zero * nearby));
          T gap = magnitude(T(a[k] - b[k]));
          if (blur > 0) gap -= blur * magnitude(piece.component_slope(piece.alpha(t), k));
          note(t, gap, size, k);
        }
        b.swap(before);
      }
    }
  }

  const Options<T>& user_;
  const std::vector<T>& times_;
  const Record<T>& loose_;
  const Record<T>& tight_;
  Index d_;
  EventComparison<T> events_;
  std::vector<T> atol_;
  double limit_ = 0;
  Difference<T> result_;
};

}  // namespace rfde::detail
