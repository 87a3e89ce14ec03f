// The steps of an explicit method.
#pragma once

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/step/estimate.hpp>
#include <rfde/detail/step/kernel.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// It lays a step out, and leaves the arithmetic to its kernel.
template <class T>
class ExplicitStepper final : public Stepper<T> {
 public:
  /// `span` is the length of the whole interval.
  ExplicitStepper(Step<T>& step, Probe<T>& probe, const Kernel<T>& kernel, const MethodData& method,
                  const T& span)
      : step_(step),
        probe_(probe),
        kernel_(kernel),
        method_(method),
        span_(span),
        last_abscissa_(step.table().last_abscissa()) {}

  Taken take(const Stretch<T>& stretch) override {
    step_.reader().clear();
    step_.use(step_.table());
    step_.resize(stretch.grid.h());
    const bool follows_own_step = stretch.first > 0 && step_.past().steps() == own_steps_until_;
    const std::size_t count =
        kernel_.fixed(step_, stretch, method_.reuses_last_stage && follows_own_step);
    own_steps_until_ = step_.past().steps();
    return {count};
  }

  Proposal<T> propose(const Aim<T>& aim, Pilot<T>& pilot) override {
    if (!step_.continues() || !lay_out(aim, pilot.ladder())) return {Proposal<T>::Kind::declined};
    step_.reader().clear();
    const bool batch = pilot.ladder().has_null_rules() && pilot.takes_over(step_.end());
    Proposal<T> proposal = kernel_.adaptive(step_, batch ? &pilot : nullptr);
    proposal.last_node = step_.t() + last_abscissa_ * step_.h();
    return proposal;
  }

  void close(const T& end, bool whole) override {
    whole ? this->close_at_end_value(step_, end) : this->close_on_piece(step_, end);
  }

  const T* error(const T& time, const T* slope, bool whole) override {
    T* out = step_.rows().stage;
    if (step_.table().null_rules.empty()) {
      const T length = std::clamp(T(span_ / summed_parts), step_.h(), T(most_summed * step_.h()));
      estimate_by_defects(step_, probe_, time, slope, length, out);
    } else {
      estimate_by_null_rules(step_, time, slope, whole, out);
    }
    return out;
  }

  bool hand_over() override { return true; }

 private:
  /// Defects are summed over this part of the interval, which is about as far as an error lives in
  /// a stable problem; but over so many steps at most, lest the sum of roundings set the step.
  static constexpr int summed_parts = 30;
  static constexpr int most_summed = 10'000;
  /// A step may be this much longer than wanted if that saves another, which raises its error by
  /// less than the controller's band allows.
  static constexpr double stretch_to_land = 1.05;
  /// A crossing is aimed for only if a step one rung longer would still end before the stop.
  static constexpr double clearance = 1.1;

  /// Sets the step and its table. False if no rung of the ladder will do.
  bool lay_out(const Aim<T>& aim, const Ladder<T>& ladder) {
    const T wanted = std::min(aim.wanted, aim.longest);
    if (wanted < aim.shortest) return false;
    const bool for_crossing = aim.crossing * clearance < aim.room;
    const T distance = for_crossing ? T(aim.crossing * overreach) : aim.room;
    const bool last = distance <= wanted * stretch_to_land;
    // Two even steps are better than a full one and a stub.
    const T h = last ? distance : std::min(wanted, T(distance / 2));
    if (!method_.two_step) {
      step_.use(ladder[0]);
      step_.resize(std::min(h, aim.longest));
      return step_.h() >= aim.shortest && last_abscissa_ * step_.h() <= aim.room;
    }
    const T& previous = step_.previous_h();
    const double rungs = rungs_per_octave * std::log2(static_cast<double>(h / previous));
    if (!(rungs > lowest_rung - 0.5)) return false;
    int rung = static_cast<int>(
        std::min<double>(last ? std::ceil(rungs) : std::floor(rungs + 0.5), highest_rung));
    if (previous * ladder[std::max(rung, lowest_rung)].ratio > aim.longest) --rung;
    if (rung < lowest_rung) return false;
    step_.use(ladder[rung]);
    step_.resize(previous * ladder[rung].ratio);
    return last_abscissa_ * step_.h() < distance;
  }

  Step<T>& step_;
  Probe<T>& probe_;
  const Kernel<T>& kernel_;
  const MethodData& method_;
  T span_;
  T last_abscissa_;
  std::size_t own_steps_until_ = 0;  ///< The count of all steps after its last fixed one.
};

}  // namespace rfde::detail
