// Decides between the default explicit method and an implicit one, by what each costs.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/detail/step/jacobian_entry.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace rfde::detail {

/// The stages of the Radau method that need the fewest evaluations on the stiff test problems, at
/// this tolerance.
inline int automatic_stages(double rtol) {
  constexpr double loose = 2e-5;
  return rtol > loose ? 5 : 7;
}

/// All work is counted in evaluations, and never timed, so that a solve can be repeated.
///
/// How long an implicit step can be shows only by trying. All trials that fail may cost a
/// small share of the solve, which grows with the gain that is hoped for.
template <class T>
class MethodChoice {
 public:
  /// What the explicit steps look like.
  struct Situation {
    double rate;  ///< The spectral radius of ∂f/∂x.
    T h;          ///< The present step.
    T longest;    ///< What the user and the guides allow.
    double work;  ///< So far.
  };

  /// `jacobian_cost` is in evaluations.
  MethodChoice(const Step<T>& step, const ErrorNorm<T>& norm, const MethodData& explicit_method,
               const T& end, double rtol, double jacobian_cost)
      : step_(step),
        norm_(norm),
        method_(&explicit_method),
        end_(end),
        rtol_(rtol),
        jacobian_cost_(jacobian_cost) {}

  void set_explicit(const MethodData& method) { method_ = &method; }

  /// The first implicit step, if one is worth trying; else 0.
  [[nodiscard]] T implicit_step(const Situation& now) const {
    if (!(now.rate * now.h > least_product)) return 0;
    const T h = std::min(now.h, stable_step(now.rate));
    const T hoped = std::min({smooth_step(), now.longest, T(end_ - step_.t())});
    const double step_cost = cost_per_stage * automatic_stages(rtol_);
    const double gain = static_cast<double>(hoped / h) * method_->stages / step_cost;
    const double ahead = work_ahead(h);
    const double stake = trial_steps * step_cost + jacobian_cost_ + restart_cost;
    const bool binds = now.rate * now.h > binding_share * interval();
    const double spent = now.work - paid_at_;
    const double share = std::min(spare_share * gain, 1.0);
    const bool is_promising = gain > (binds ? 1 : strong_gain) &&
                              lost_ + stake <= share * (spent + ahead) && lost_ <= share * spent;
    const bool is_affordable = binds && now.longest > step_cost / method_->stages * h &&
                               2 * lost_ + stake <= spare_share * spent;
    const bool tries = ahead > 2 * stake && (is_promising || is_affordable);
    return tries ? std::min(std::max(hoped, T(least_first_step * h)), now.longest) : T(0);
  }

  /// Implicit steps begin.
  void begin(const Situation& now) {
    const T h = std::min(now.h, stable_step(now.rate));
    used_share_ = std::max(static_cast<double>(h / stable_step(now.rate)), least_used_share);
    credit_ = std::min(credit_share * work_ahead(h), most_credit);
    work_ = now.work;
    regret_ = 0;
    balance_ = -restart_cost;
  }

  /// Takes the spectral radius from a new Jacobian. It is that of the absolute values, which is at
  /// least as large, and which power iteration finds for any scaling of the components.
  void measure(const JacobianEntries& entries, const T& h) {
    constexpr int passes = 4;
    const auto reach = static_cast<double>(h / 2);
    std::vector<double> from(step_.dimension());
    std::vector<double> to(step_.dimension());
    for (Index k = 0; k < step_.dimension(); ++k)
      from[k] = static_cast<double>(norm_.scale(k, step_, step_.y()));
    double growth = 1;
    double earlier = 1;
    for (int pass = 0; pass < passes && growth > 0; ++pass) {
      const double size = *std::max_element(from.begin(), from.end());
      std::fill(to.begin(), to.end(), 0);
      for (const JacobianEntry& entry : entries) {
        if (entry.delay < reach && !entry.is_neutral)
          to[entry.row] += std::abs(entry.value) * from[entry.column] / size;
      }
      earlier = std::exchange(growth, *std::max_element(to.begin(), to.end()));
      from.swap(to);
    }
    rate_ = std::sqrt(growth) * std::sqrt(earlier);
  }

  /// After an implicit step of length h, or an attempt that has gained nothing. Returns whether
  /// explicit steps would have been so much cheaper of late that it is time to go back.
  bool regrets(const T& h, double work) {
    const double instead = h > 0 ? static_cast<double>(h / explicit_step(h)) * method_->stages : 0;
    const double loss = work - std::exchange(work_, work) - instead;
    balance_ -= loss;
    regret_ = std::max(0.0, regret_ + loss);
    if (balance_ > 0) credit_ = 0;
    return regret_ > patience * restart_cost + 2 * jacobian_cost_ + credit_;
  }

  /// Implicit steps end.
  void end(double work) {
    lost_ = balance_ > 0 ? 0 : 2 * lost_ - balance_;
    if (balance_ > 0) paid_at_ = work;
  }

  /// What the explicit method can do where the implicit one takes steps of length h.
  [[nodiscard]] T explicit_step(const T& h) const {
    return std::min(T(h / explicit_steps_per_step), T(used_share_ * stable_step(rate_)));
  }

 private:
  /// Below this hλ, stiffness costs an explicit method neither stability nor accuracy.
  static constexpr double least_product = 0.2;
  static constexpr double binding_share = 0.4;
  /// A stage is evaluated three times, and the linear algebra takes as long again.
  static constexpr double cost_per_stage = 6;
  static constexpr double trial_steps = 4;
  /// Of the explicit starter.
  static constexpr double restart_cost = 30;
  static constexpr double patience = 6;
  /// Where stability does not bind, a smaller hope of gain comes from misjudging the pace.
  static constexpr double strong_gain = 4;
  static constexpr double spare_share = 0.04;
  /// In explicit steps. A shorter one could not win.
  static constexpr double least_first_step = 8;
  /// At one tolerance, on a problem that is not stiff.
  static constexpr double explicit_steps_per_step = 2;

  /// Until it first pays, a trial may lose this share of what it could save, up to twenty steps.
  static constexpr double credit_share = 0.01;
  static constexpr double most_credit = 1000;
  /// A smaller share of the stable step belongs to a passing transient.
  static constexpr double least_used_share = 0.5;

  [[nodiscard]] double work_ahead(const T& h) const {
    return static_cast<double>((end_ - step_.t()) / h) * method_->stages;
  }
  [[nodiscard]] double interval() const { return method_->cached<RealInterval>().length; }
  [[nodiscard]] T stable_step(double rate) const {
    return rate > 0 ? T(stability_share * interval() / rate) : infinity<T>();
  }

  /// The step that the solution's own pace would allow. Only its first two derivatives are used,
  /// since at the limit of stability the higher ones are noise.
  [[nodiscard]] T smooth_step() const {
    const Weights<T> weights(norm_, step_);
    const Pieces<T>& pieces = step_.past().pieces();
    double pace = rtol_ * weights.size(step_.first_slope());
    if (pieces.count() > 0 && pieces.last().degree > 1) {
      const Piece<T> last = pieces.last();
      const T alpha = last.alpha(step_.t());
      const T length = step_.t() - last.start;
      const double bend = weights.of([&](Index k) {
        return T((last.component_slope(alpha, k) - last.component_slope(T(0), k)) / length);
      });
      pace = std::max(pace, std::sqrt(rtol_ * bend));
    }
    // A polynomial through well placed nodes covers four radii of convergence, less a margin.
    constexpr double radii = 4;
    const double reach = radii * std::pow(rtol_, 1.0 / (automatic_stages(rtol_) + 1));
    return pace > 0 ? T(reach / pace) : infinity<T>();
  }

  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  const MethodData* method_;
  T end_;
  double rtol_;
  double jacobian_cost_;

  double lost_ = 0;     ///< By trials since the last that paid, each counting double the next time.
  double paid_at_ = 0;  ///< The work at the end of the last that paid.

  // Of the implicit steps under way.
  double rate_ = 0;
  double used_share_ = 1;  ///< Of the stable step, by the explicit steps before them.
  double credit_ = 0;
  double work_ = 0;
  double regret_ = 0;
  double balance_ = 0;
};

}  // namespace rfde::detail
