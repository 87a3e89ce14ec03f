// Notices a component that stays in the range in which error control does not see it.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/past/pieces.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace rfde::detail {

/// While a component is below atol, its relative error may be anything. If it then grows in
/// proportion to itself, so does that error.
template <class T>
class Regrowth {
 public:
  struct Finding {
    Index component;
    T from;  ///< It was hidden from then,
    T to;    ///< and until then.
  };

  Regrowth(const Options<T>& options, const Step<T>& step) : step_(step), atol_(1, step.stride()) {
    for (Index k = 0; k < step.dimension(); ++k) atol_[0][k] = absolute_tolerance(options, k);
  }

  /// The first component that was hidden for long, and then grew.
  [[nodiscard]] const std::optional<Finding>& finding() const { return finding_; }

  /// Which components were hidden for long, whether or not they grew; empty if none was.
  [[nodiscard]] const std::vector<bool>& hidden() const { return hidden_; }

  /// Looks at the knots from `first` on.
  void scan(Index first) {
    const Pieces<T>& pieces = step_.past().pieces();
    for (Index i = first; i <= pieces.front(); ++i) {
      const T* x = i < pieces.front() ? pieces.rows(i) : step_.y();
      if (open_ > 0 || any_below(x)) visit(pieces.knots()[i].t, x);
    }
  }

 private:
  /// In mean steps. A component that passes through zero is hidden for far less than one. One that
  /// a forcing lifts from exactly zero, like a power of t, is hidden for a few.
  static constexpr double long_stay = 0.5;
  static constexpr double long_stay_from_zero = 8;
  /// In units of atol: an error that was within the tolerance is by now well outside it.
  static constexpr int grown = 30;

  enum class Phase { above, at_zero, hidden, long_hidden };

  /// The time that one component spends below atol. A long one lasts until it has grown.
  struct Stay {
    Phase phase = Phase::above;
    bool from_zero = false;
    T from{};
    T to{};
  };

  [[nodiscard]] bool any_below(const T* x) const {
    const T* atol = atol_[0];
    int count = 0;
    each(step_.dimension(), [&](Index k) { count += magnitude(x[k]) < atol[k] ? 1 : 0; });
    return count > 0;
  }

  void visit(const T& t, const T* x) {
    stays_.resize(step_.dimension());
    const T mean_step =
        (step_.t() - step_.past().t0()) / std::max<Index>(1, Index(step_.past().steps()));
    open_ = 0;
    for (Index k = 0; k < step_.dimension(); ++k) {
      Stay& stay = stays_[k];
      const T size = magnitude(x[k]);
      if (size < atol_[0][k]) {
        hide(stay, t, size, mean_step);
        if (stay.phase == Phase::long_hidden) note_hidden(k);
      } else if (stay.phase != Phase::long_hidden) {
        stay.phase = Phase::above;
      } else if (size > grown * atol_[0][k]) {
        if (!finding_) finding_ = Finding{k, stay.from, stay.to};
        stay.phase = Phase::above;
      }
      open_ += stay.phase == Phase::above ? 0 : 1;
    }
  }

  static void hide(Stay& stay, const T& t, const T& size, const T& mean_step) {
    if (stay.phase == Phase::above || stay.phase == Phase::at_zero)
      stay = {size == 0 ? Phase::at_zero : Phase::hidden, stay.phase == Phase::at_zero, t, t};
    stay.to = t;
    if (t - stay.from > (stay.from_zero ? long_stay_from_zero : long_stay) * mean_step)
      stay.phase = Phase::long_hidden;
  }

  void note_hidden(Index k) {
    hidden_.resize(step_.dimension());
    hidden_[k] = true;
  }

  const Step<T>& step_;
  Scratch<T> atol_;
  std::vector<Stay> stays_;
  Index open_ = 0;  ///< How many components are not simply above atol.
  std::vector<bool> hidden_;
  std::optional<Finding> finding_;
};

}  // namespace rfde::detail
