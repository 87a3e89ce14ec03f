// Chooses among the designed explicit methods, by the evaluations that each would take.
#pragma once

#include <rfde/detail/control/controller.hpp>
#include <rfde/detail/control/swing.hpp>
#include <rfde/detail/method/designed.hpp>
#include <rfde/detail/method/stability_limit.hpp>

#include <algorithm>
#include <array>

namespace rfde::detail {

/// What a step counts for, in evaluations. At one tolerance the lower orders take more steps, whose
/// errors add up to more, so they must be cheaper by a margin.
inline double step_price(std::size_t rank) {
  constexpr double margin = 1.1;
  return designed_methods[rank].stages * (rank + 1 < designed_methods.size() ? margin : 1);
}

/// The rank of the cheapest, from `least` on, for a wave of this size.
inline std::size_t cheapest_rank(double size, std::size_t least) {
  const auto cost = [&](std::size_t rank) {
    return step_price(rank) / reach(designed_methods[rank].order, size);
  };
  std::size_t best = least;
  for (std::size_t rank = least + 1; rank < designed_methods.size(); ++rank) {
    if (cost(rank) < cost(best)) best = rank;
  }
  return best;
}

template <class T>
class OrderChoice {
 public:
  /// What limits the step besides accuracy.
  struct Limits {
    T longest;    ///< By the user and the guides.
    double rate;  ///< The spectral radius, if stability binds; else 0.
  };
  struct Advice {
    std::size_t rank;
    T h;
  };

  /// It stays between the two ranks, but goes below the `least` where stability asks for that.
  OrderChoice(const Step<T>& step, const ErrorNorm<T>& norm, std::size_t first, std::size_t least,
              std::size_t most)
      : step_(step), norm_(norm), rank_(first), least_(least), most_(most) {}

  [[nodiscard]] std::size_t due_steps() const { return due_steps_; }

  /// The solve has started afresh, and its first steps say little.
  void break_off() { due_steps_ = std::max(due_steps_, step_.past().steps() + settling_steps); }

  /// After an ordinary step. `wanted` is the next one, and `error` what step control expects of it.
  Advice advise(const T& wanted, double error, const Limits& limits) {
    const Designed& own = designed_methods[rank_];
    Swing swing = swing_of(step_, norm_);
    swing.change *= static_cast<double>(wanted / step_.previous_h());
    const double seen = swing.size(own.order, std::max(error, no_evidence));
    const double angle = std::max(swing.change, Swing::least_change) / seen;
    log2_size_ =
        looks_++ == 0 ? rough_log2(seen) : memory * log2_size_ + (1 - memory) * rough_log2(seen);
    const double size = rough_exp2(log2_size_);
    const double unit = static_cast<double>(wanted) / std::min(angle, reach(own.order, 1));
    const auto step_of = [&](std::size_t rank) {
      double h = std::min(static_cast<double>(limits.longest),
                          unit * reach(designed_methods[rank].order, size));
      if (limits.rate > 0) h = std::min(h, stability_share * interval(rank) / limits.rate);
      return h;
    };
    const auto cost = [&](std::size_t rank) { return step_price(rank) / step_of(rank); };
    std::size_t best = rank_;
    for (std::size_t rank = limits.rate > 0 ? 0 : least_; rank <= most_; ++rank) {
      if (cost(rank) < cost(best)) best = rank;
    }
    if (!(cost(best) * (best < rank_ ? least_gain_down : least_gain) < cost(rank_))) best = rank_;
    period_ = best == rank_ ? std::min(2 * period_, longest_period) : shortest_period;
    due_steps_ = step_.past().steps() + period_;
    // The slopes that a higher order inherits are too rough for its own long steps at once.
    const T h = wanted * std::min(1.0, step_of(best) / step_of(rank_));
    return {rank_ = best, h};
  }

 private:
  static constexpr std::size_t settling_steps = 4;
  /// Steps between two looks: few after a change, and more as long as the choice stands.
  static constexpr std::size_t shortest_period = 8;
  static constexpr std::size_t longest_period = 128;
  /// A change disturbs step control, and the model is rough, so a smaller gain is none.
  static constexpr double least_gain = 1.1;
  /// The model overrates the lower orders on a solution that is far from a sine wave.
  static constexpr double least_gain_down = 1.25;
  /// The weight of the earlier looks, which evens out the phase of the wave.
  static constexpr double memory = 0.5;

  static double interval(std::size_t rank) {
    return MethodData::of(designed_method(rank)).cached<RealInterval>().length;
  }

  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  std::size_t rank_;
  std::size_t least_;
  std::size_t most_;
  std::size_t period_ = shortest_period;
  std::size_t due_steps_ = shortest_period;
  int looks_ = 0;
  double log2_size_ = 0;
};

}  // namespace rfde::detail
