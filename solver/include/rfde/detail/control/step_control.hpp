// Decides how long the next step should be.
#pragma once

#include <rfde/detail/control/controller.hpp>

#include <algorithm>
#include <cstddef>

namespace rfde::detail {

/// An upper bound on the step.
template <class T>
struct StepLimit {
  T longest;
  bool stiff = false;       ///< Stability sets it.
  T until = infinity<T>();  ///< It holds for steps that end by this time, and for the next.
};

template <class T>
class StepControl {
 public:
  /// `span` is the length of the whole interval.
  StepControl(const MethodData& method, const T& span, const T& longest)
      : ladder_(&method.cached<Ladder<T>>()),
        controller_(method.order),
        long_step_(span / least_steps_at_rest) {
    set_limit({longest});
  }

  [[nodiscard]] const Ladder<T>& ladder() const { return *ladder_; }
  /// 0 before the first step.
  [[nodiscard]] const T& wanted() const { return wanted_; }
  [[nodiscard]] const T& longest() const { return longest_; }
  [[nodiscard]] const T& limited_until() const { return limited_until_; }
  /// The starter sizes its own step, but not beyond one that has just failed.
  [[nodiscard]] T longest_start() const { return std::min(longest_, ceiling_); }
  /// Beyond this, a step grows only on evidence.
  [[nodiscard]] const T& long_step() const { return long_step_; }
  /// How many steps were dropped since the last accepted one.
  [[nodiscard]] int failures() const { return failures_; }
  /// How often an accepted step was followed by a shorter one.
  [[nodiscard]] std::size_t cuts() const { return cuts_; }

  /// Of the method's accepted steps, in units of the tolerance.
  [[nodiscard]] double summed_error() const { return summed_error_; }

  [[nodiscard]] double error_level() const { return controller_.level(); }

  /// Another explicit method takes over, and is to start with this step.
  void change_order(const MethodData& method, const T& wanted) {
    ladder_ = &method.cached<Ladder<T>>();
    controller_.set_order(method.order);
    wanted_ = wanted;
  }

  void set_limit(const StepLimit<T>& limit) {
    longest_ = limit.longest;
    limited_until_ = limit.until;
    grows_until_ = longest_ / ladder()[1].ratio;
    controller_.set_stiff(limit.stiff);
  }

  /// After a step of the method. Returns the table of the next one.
  const Table<T>& accepted(const T& h, double error) {
    const StepGrowth growth = h > grows_until_ ? StepGrowth::nothing
                              : h > long_step_ ? StepGrowth::evidence
                                               : StepGrowth::anything;
    summed_error_ += error;
    int rung = controller_.after_accepted(error, growth);
    if (rung != 0) [[unlikely]] {
      cuts_ += rung < 0 ? 1 : 0;
      while (rung > 0 && h * ladder()[rung].ratio > longest_) --rung;
    }
    const Table<T>& table = ladder()[rung];
    succeed(h * table.ratio);
    return table;
  }

  /// After a step of the starter, from which the method goes on.
  const Table<T>& started(const T& h, double error) {
    controller_.restart(error);
    succeed(h);
    return ladder()[0];
  }

  /// Implicit steps have a controller of their own, which says what is `wanted` next.
  void accepted_implicit(const T& wanted, double error) {
    summed_error_ += error;
    succeed(wanted);
  }
  void rejected_implicit(const T& wanted) {
    ++failures_;
    wanted_ = wanted;
  }
  /// The failures so far still count, lest two methods hand a hopeless step to and fro.
  void change_method(const T& wanted) {
    wanted_ = wanted;
    ceiling_ = infinity<T>();
  }

  /// After a breaking point, where the step is likely to be at least this long.
  void resume(const T& least) { succeed(wanted_ > 0 ? std::max(wanted_, least) : T(0)); }

  void want_at_least(const T& h) { wanted_ = std::max(wanted_, h); }

  /// The error of a step was too large. `binds_starter` keeps the starter from growing it back.
  void rejected(const T& h, double error, bool binds_starter) {
    ++failures_;
    wanted_ = h * rung_ratio(controller_.after_rejected(error));
    if (binds_starter) ceiling_ = wanted_;
  }

  /// A step ran over a breaking point. The starter's next one is to be no longer than `ceiling`.
  void overran(const T& ceiling) {
    ++failures_;
    ceiling_ = std::min(ceiling_, ceiling);
  }

 private:
  /// A solution at rest is sampled about a hundred times, so that a broad pulse is not missed.
  static constexpr int least_steps_at_rest = 16;

  void succeed(const T& wanted) {
    wanted_ = wanted;
    ceiling_ = infinity<T>();
    failures_ = 0;
  }

  const Ladder<T>* ladder_;
  Controller controller_;
  T long_step_;
  T longest_{};
  T limited_until_{};
  T grows_until_{};  ///< One rung below the longest step.
  T wanted_{0};
  T ceiling_ = infinity<T>();
  double summed_error_ = 0;
  int failures_ = 0;
  std::size_t cuts_ = 0;
};

}  // namespace rfde::detail
