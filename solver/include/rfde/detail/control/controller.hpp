// Chooses the next step's rung from the error estimate.
#pragma once

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/support/numbers.hpp>

#include <algorithm>

namespace rfde::detail {

/// What may make the next step longer than this one.
enum class StepGrowth { anything, evidence, nothing };

/// A solution that shows no error at all, such as one at rest, says nothing of what is to come.
/// So a long step grows only on `evidence`: an error above this, in units of the tolerance.
inline constexpr double no_evidence = 1e-7;

/// Errors are in units of the tolerance. The step is kept while the error stays in a band: equal
/// steps are the most stable, and the processor can start the next one before the estimate is in.
class Controller {
 public:
  explicit Controller(int order) { set_order(order); }

  void set_order(int order) { gain_ = double(rungs_per_octave) / (order + 1); }
  /// The largest of the last few errors, as they would be with the next step.
  [[nodiscard]] double level() const { return std::max(last_, before_last_); }

  int after_accepted(double error, StepGrowth growth) {
    // An estimate passes through zero now and then, so the step grows only if three are small.
    const double level = std::max({error, last_, before_last_ / 2});
    before_last_ = last_;
    last_ = error;
    if (error <= band_.high && (level >= band_.low || growth == StepGrowth::nothing)) return 0;
    if (growth == StepGrowth::evidence && level < no_evidence) return 0;
    const int rung = level < band_.low ? wanted(level, most_growth) : wanted(error, 0);
    const double factor = rough_exp2(rung / gain_);
    last_ *= factor;
    before_last_ *= factor;
    return rung;
  }

  /// How many rungs lower to try again.
  int after_rejected(double error) {
    last_ = before_last_ = usual.high;
    return error < meaningless ? std::min(-least_cut, wanted(error, 0)) : lowest_rung;
  }

  void set_stiff(bool is_stiff) { band_ = is_stiff ? stiff : usual; }

  void restart(double error) {
    last_ = error;
    before_last_ = 0;
  }

 private:
  struct Band {
    double low;
    double high;
    double log2_aim;  ///< Where a change of the step puts the error.
  };

  /// The aim is far below 1, since at a high order a rejection costs more than caution does. The
  /// band is four rungs wide at order 8.
  static constexpr Band usual{0.012, 0.3, -4.3};
  /// Where stability limits the step, the error is noise that a shorter step hardly lessens and a
  /// change stirs up. So the band is moved up.
  static constexpr Band stiff{0.2, 0.9, -1};
  /// In rungs. Growth by more than half, step after step, would stir up the parasitic solution.
  static constexpr int most_growth = 5;
  /// In rungs. A smaller cut after a rejection mostly earns another.
  static constexpr int least_cut = 2;
  /// An error this large comes from no asymptotic law.
  static constexpr double meaningless = 1e12;

  [[nodiscard]] int wanted(double error, int most) const {
    const double rungs = gain_ * (band_.log2_aim - rough_log2(error));
    return static_cast<int>(std::clamp<double>(rungs + 0.5, lowest_rung, most) - lowest_rung) +
           lowest_rung;
  }

  double gain_ = 0;
  Band band_ = usual;
  double last_ = 0;
  double before_last_ = 0;
};

}  // namespace rfde::detail
