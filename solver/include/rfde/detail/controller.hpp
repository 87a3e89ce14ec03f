// Chooses the next step's rung from the error estimate.
#pragma once

#include <rfde/detail/ladder.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>

namespace rfde::detail {

/// log2(x) within 0.05, from the bits of x. That is close enough to choose a step.
inline double rough_log2(double x) {
  return static_cast<double>(std::bit_cast<std::int64_t>(x)) * 0x1p-52 - 1022.957;
}

/// The inverse of rough_log2.
inline double rough_exp2(double x) {
  return std::bit_cast<double>(
      static_cast<std::int64_t>((std::clamp(x, -1000.0, 1000.0) + 1022.957) * 0x1p52));
}

enum class StepGrowth { anything, evidence, nothing };

/// Errors are in units of the tolerance. The step is kept while the error stays in a band: equal
/// steps are the most stable, and the processor can start the next one before the estimate is in.
class Controller {
 public:
  Controller() = default;
  explicit Controller(int order) : gain_(double(rungs_per_octave) / (order + 1)) {}

  /// A solution that shows no error at all, such as one at rest, says nothing of what is to come.
  /// So a long step grows only on `evidence`: an error above this.
  static constexpr double no_evidence = 1e-7;

  int after_accepted(double error, StepGrowth growth) {
    // An estimate passes through zero now and then, so the step grows only if three are small.
    const double level = std::max({error, last_, before_last_ / 2});
    before_last_ = last_;
    last_ = error;
    if (error <= high_ && (level >= low_ || growth == StepGrowth::nothing)) return 0;
    if (growth == StepGrowth::evidence && level < no_evidence) return 0;
    const int rung = level < low_ ? wanted(level, 5) : wanted(error, 0);
    const double factor = rough_exp2(rung / gain_);
    last_ *= factor;
    before_last_ *= factor;
    return rung;
  }

  /// How many rungs lower to try again.
  int after_rejected(double error) {
    last_ = before_last_ = high;
    return error < 1e12 ? std::min(-2, wanted(error, 0)) : lowest_rung;
  }

  /// Where stability limits the step, the error is noise that a shorter step hardly lessens and a
  /// change stirs up. So the band is moved up.
  void set_stiff(bool stiff) {
    low_ = stiff ? 0.2 : low;
    high_ = stiff ? 0.9 : high;
    log2_aim_ = stiff ? -1 : log2_aim;
  }

  void restart(double error) {
    last_ = error;
    before_last_ = 0;
  }

 private:
  /// The aim is far below 1, since at a high order a rejection costs more than caution does.
  static constexpr double log2_aim = -4.3;
  static constexpr double low = 0.012;
  static constexpr double high = 0.3;

  [[nodiscard]] int wanted(double error, int most) const {
    const double rungs = gain_ * (log2_aim_ - rough_log2(error));
    return static_cast<int>(std::clamp<double>(rungs + 0.5, lowest_rung, most) - lowest_rung) +
           lowest_rung;
  }

  double gain_ = 1;
  double low_ = low;
  double high_ = high;
  double log2_aim_ = log2_aim;
  double last_ = 0;
  double before_last_ = 0;
};

}  // namespace rfde::detail
