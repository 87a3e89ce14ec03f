// Decides how much tighter each solve of a verification is, and when to give up.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/drive/rounding.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace rfde::detail {

/// Each solve has at most this share of the error of the one before. A tolerance thirty times
/// tighter mostly gains thirty; the rest is for the luck of the looser solve.
inline constexpr double error_share = 1.0 / 3;

template <class T>
class Tightening {
 public:
  explicit Tightening(const Options<T>& user)
      : user_(user),
        rtol_(user.rtol),
        atol_(user.atol),
        order_(std::max(1, MethodData::of(user.method).order)) {}

  /// Of the present solve.
  [[nodiscard]] const Tolerance& rtol() const { return rtol_; }
  [[nodiscard]] const Tolerance& atol() const { return atol_; }

  /// The steps of a solve are at most this share of those before, which gains error_share. Once
  /// the problem has proved sensitive, they shrink as much as the tolerance would make them.
  [[nodiscard]] double step_share() const {
    return is_sensitive() ? std::pow(usual_factor, -1.0 / (order_ + 1))
                          : std::pow(error_share, 1.0 / order_);
  }

  /// The order never falls from one solve to the next. A sensitive problem gets the highest, since
  /// shorter steps would gain too little where something other than the tolerance sets them.
  [[nodiscard]] std::size_t least_rank(const Record<T>& last) const {
    return is_sensitive() ? designed_methods.size() - 1 : last.cautions.highest_rank;
  }

  /// Whether all steps of the present solve have a higher order than any of the last. They then
  /// gain enough without being shorter.
  [[nodiscard]] bool raises_order(const Record<T>& last) const {
    return !MethodData::is_named(user_.method) && last.counters.factorisations == 0 &&
           least_rank(last) > last.cautions.highest_rank;
  }

  /// Whether the error of the present solve may be mostly rounding, which no tolerance lessens.
  [[nodiscard]] bool is_rounded(const Record<T>& record) const {
    // Steps that are far shorter than the tolerance asks may be at the rounding level at any rtol.
    const double mean_error =
        record.cautions.summed_error / static_cast<double>(record.past.steps());
    if (is_sensitive() && mean_error < idle_error) return true;
    return loosest() / factor_ < rounded_below(record) || loosest() < summed_blur(record);
  }
  /// Whether the last two solves both had the least rtol.
  [[nodiscard]] bool exhausted() const { return loosest() / previous_factor_ <= least_rtol(); }

  /// After each solve. One that got further than all before is the measure of the work, and so is
  /// the first that has kept all components in view, or that has taken a higher order.
  void account(const Record<T>& record, bool got_further) {
    const std::vector<bool>& hidden = record.cautions.hidden;
    hidden_.resize(std::max(hidden_.size(), hidden.size()));
    for (std::size_t k = 0; k < hidden.size(); ++k) hidden_[k] = hidden_[k] || hidden[k];
    const int earlier_order = order_;
    if (!MethodData::is_named(user_.method))
      order_ = designed_methods[record.cautions.highest_rank].order;
    const std::size_t evaluations = record.counters.evaluations;
    spent_ += evaluations;
    last_cost_ = static_cast<double>(evaluations);
    const std::size_t most = record.cautions.is_stiff ? most_stiff_work : most_work;
    const bool is_first_in_view = hidden.empty() && !std::exchange(has_seen_all_, true);
    if (got_further || is_first_in_view || order_ > earlier_order)
      allowed_ = std::max(allowed_, most * evaluations);
  }
  [[nodiscard]] std::size_t spent() const { return spent_; }

  /// The most that the next solve may take. It has room to be twice as dear as expected, since a
  /// solve that is cut off is wasted.
  [[nodiscard]] std::size_t most_evaluations() const {
    return std::max(allowed_ - std::min(allowed_, spent_),
                    static_cast<std::size_t>(2 * cost(factor_ / previous_factor_)));
  }

  /// Whether another solve is worth its work. One that is likely to be the last may overdraw.
  [[nodiscard]] bool affordable(double difference, const Record<T>& last) const {
    // More steps only add to the rounding of t.
    if (difference > usual_factor && summed_blur(last) > hopeless_blur * loosest()) return false;
    const bool hopeful = difference <= (is_rounded(last) ? 1 : usual_factor);
    return hopeful ? left() > 0 : cost(usual_factor) <= left();
  }

  /// `difference` is that of the last two solves, in tolerances; 0 if there is only one.
  void tighten(double difference, const Record<T>& last) {
    const double step = next_factor(difference, last);
    previous_factor_ = factor_;
    factor_ *= step;

    // atol falls with the square of the factor, since the worst errors come from a component that
    // dips below it and grows again. If one has been below it, it may be all of the difference.
    const std::size_t count = std::max({rtol_.size(), atol_.size(), hidden_.size()});
    std::vector<double> rtol(count);
    std::vector<double> atol(count);
    for (std::size_t k = 0; k < count; ++k) {
      const double blamed = !hidden_.empty() && hidden_[k] ? std::min(difference, lost * lost) : 0;
      rtol[k] = std::max(user_.rtol[k] / factor_, least_rtol());
      atol[k] = (atol_.size() > 0 ? atol_[k] : absolute_tolerance(user_, k)) /
                std::max(step * step, blamed * step);
    }
    rtol_ = std::move(rtol);
    atol_ = std::move(atol);
  }

 private:
  /// A smaller factor leaves too much to luck, and a larger one costs more than it saves.
  static constexpr double usual_factor = 30;
  /// An error of more tolerances than this says only that the solve was lost.
  static constexpr double lost = 1e6;
  /// In units of the work of one solve. Any problem may take the evaluations of `free_work`, for
  /// which a user does not wait.
  static constexpr std::size_t most_work = 10;
  static constexpr std::size_t free_work = 20'000;
  /// A relaxation oscillation is not chaotic, but an error in the time of a jump counts with its
  /// steepness. That takes two or three more solves.
  static constexpr std::size_t most_stiff_work = 30;
  /// A step errs by a twentieth of its tolerance, so up to here rounding is as large.
  static constexpr double clear_of_rounding = 20;

  /// In equal steps the times of the stages round alike each time, so that about this share of the
  /// blur adds up, where errors of truncation may cancel.
  static constexpr double systematic_blur = 0.1;

  /// In tolerances. A stable problem may damp a smaller sum.
  static constexpr double hopeless_blur = 100;

  /// In tolerances: a fiftieth of what step control aims for.
  static constexpr double idle_error = 1e-3;

  static double least_rtol() { return static_cast<double>(state_roundings * epsilon<T>()); }

  [[nodiscard]] double loosest() const { return loosest_tolerance(user_); }
  /// Whether the first two solves have disagreed.
  [[nodiscard]] bool is_sensitive() const { return previous_factor_ > 1; }
  [[nodiscard]] double left() const {
    return static_cast<double>(allowed_) - static_cast<double>(spent_);
  }
  /// The rounding of t, as a share of the mean step.
  static double blur(const Record<T>& record) {
    const T& t0 = record.past.t0();
    const T mean_step = (record.end() - t0) / static_cast<Index>(record.past.steps());
    const T latest = std::max(magnitude(t0), magnitude(record.end()));
    return static_cast<double>(time_rounding<T>() * latest / mean_step);
  }

  static double summed_blur(const Record<T>& record) {
    return systematic_blur * blur(record) * static_cast<double>(record.past.steps());
  }

  /// The rtol below which the rounding of x or of t may prevail in a step.
  static double rounded_below(const Record<T>& record) {
    return std::max(clear_of_rounding * least_rtol(), blur(record));
  }

  /// If the difference is so large that the next two solves would differ too, the next one leaps
  /// ahead, as far as rounding and the work that is left allow for it and one more.
  [[nodiscard]] double next_factor(double difference, const Record<T>& last) const {
    if (!last.outcome.ok() || !hidden_.empty()) return usual_factor;
    const double last_error = difference / (factor_ / previous_factor_);
    const double room = loosest() / factor_ / usual_factor / rounded_below(last) / 2;
    double leap = std::min({last_error, room, lost});
    while (leap > usual_factor && cost(leap) + cost(leap * usual_factor) > left()) leap /= 2;
    return std::max(leap, usual_factor);
  }

  /// Of a solve that is so much tighter than the last.
  [[nodiscard]] double cost(double factor) const {
    return last_cost_ * std::pow(factor, 1.0 / (order_ + 1));
  }

  const Options<T>& user_;
  Tolerance rtol_;
  Tolerance atol_;
  std::vector<bool> hidden_;  ///< In any solve so far.
  bool has_seen_all_ = false;
  int order_;
  double factor_ = 1;
  double previous_factor_ = 1;
  double last_cost_ = 0;
  std::size_t spent_ = 0;
  std::size_t allowed_ = free_work;
};

}  // namespace rfde::detail
