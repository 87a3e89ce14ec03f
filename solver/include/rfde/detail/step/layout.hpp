// Fits an adaptive step between what is wanted and what lies ahead.
#pragma once

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/step/stepper.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace rfde::detail {

template <class T>
class Layout {
 public:
  explicit Layout(const Aim<T>& aim) : longest_(aim.longest) {
    const T wanted = std::min(aim.wanted, aim.longest);
    const bool for_crossing = aim.crossing * clearance < aim.room;
    distance_ = for_crossing ? T(aim.crossing * overreach) : aim.room;
    is_last_ = distance_ <= wanted * stretch_to_land;
    meets_crossing_ = for_crossing && is_last_;
    // Two even steps are better than a full one and a stub.
    h_ = is_last_ ? distance_ : std::min(wanted, T(distance_ / 2));
  }

  /// For a method that can take a step of any length.
  [[nodiscard]] T h() const { return std::min(h_, longest_); }
  /// To the next stop, or to just past the expected crossing.
  [[nodiscard]] const T& distance() const { return distance_; }
  [[nodiscard]] bool meets_crossing() const { return meets_crossing_ && h_ <= longest_; }

  /// For a two-step method. None if no rung of the ladder will do.
  [[nodiscard]] std::optional<int> rung(const T& previous, const Ladder<T>& ladder) const {
    const double rungs = rungs_per_octave * std::log2(static_cast<double>(h_ / previous));
    if (!(rungs > lowest_rung - 0.5)) return {};
    int rung = static_cast<int>(
        std::min<double>(is_last_ ? std::ceil(rungs) : std::floor(rungs + 0.5), highest_rung));
    if (previous * ladder[std::max(rung, lowest_rung)].ratio > longest_) --rung;
    if (rung < lowest_rung) return {};
    return rung;
  }

 private:
  /// A step may be this much longer than wanted if that saves another, which raises its error by
  /// less than the controller's band allows.
  static constexpr double stretch_to_land = 1.05;
  /// A crossing is aimed for only if a step one rung longer would still end before the stop.
  static constexpr double clearance = 1.1;

  T longest_;
  T distance_;
  T h_;
  bool is_last_;
  bool meets_crossing_;
};

}  // namespace rfde::detail
