// Chooses the next step's rung from the error estimate.
#pragma once

#include <rfde/detail/ladder.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>

namespace rfde::detail {
double knob(const char*, double);

/// log2(x) within 0.05, from the bits of x. That is close enough to choose a step.
inline double rough_log2(double x) {
  return static_cast<double>(std::bit_cast<std::int64_t>(x)) * 0x1p-52 - 1022.957;
}

/// The inverse of rough_log2.
inline double rough_exp2(double x) {
  return std::bit_cast<double>(
      static_cast<std::int64_t>((std::clamp(x, -1000.0, 1000.0) + 1022.957) * 0x1p52));
}

/// Errors are in units of the tolerance. The step is kept while the error stays in a band: equal
/// steps are the most stable, and the processor can start the next one before the estimate is in.
class Controller {
 public:
  Controller() = default;
  explicit Controller(int order) : gain_(double(rungs_per_octave) / (order + 1)) {
    static const double a = knob("TARGET", 0.2), b = knob("LOW", 0.06), c = knob("HIGH", 0.45),
                        d = knob("MEMORY", 0.3), e = knob("GROW", 6);
    target = rough_log2(a);
    low = b;
    high = c;
    memory = d;
    grow = int(e);
  }

  int after_accepted(double error) {
    // An estimate passes through zero now and then; the recent ones keep that from misleading.
    recent_ = std::max(error, memory * recent_);
    if (recent_ >= low && recent_ <= high) return 0;
    const int rung = wanted(recent_, grow);
    recent_ *= rough_exp2(rung / gain_);
    return rung;
  }

  /// How many rungs lower to try again.
  int after_rejected(double error) {
    recent_ = 1;
    return error < 1e12 ? std::min(-2, wanted(error, 0)) : lowest_rung;
  }

  void restart(double error) { recent_ = error; }

 private:
  [[nodiscard]] int wanted(double error, int most) const {
    const double rungs = gain_ * (target - rough_log2(error));
    return static_cast<int>(std::clamp<double>(rungs + 0.5, lowest_rung, most) - lowest_rung) +
           lowest_rung;
  }

  double target = 0, low = 0, high = 0, memory = 0;
  int grow = 0;
  double gain_ = 1;
  double recent_ = 0;
};

}  // namespace rfde::detail
