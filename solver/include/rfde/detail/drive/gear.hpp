// Which kind of step an adaptive solve takes, and the control of the implicit ones.
#pragma once

#include <rfde/detail/control/growth_guard.hpp>
#include <rfde/detail/control/implicit_control.hpp>
#include <rfde/detail/control/method_choice.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/parts.hpp>

#include <limits>
#include <optional>
#include <string>

namespace rfde::detail {

/// A named method stays as it is. Otherwise the solve begins with explicit steps. This changes
/// their order as OrderChoice advises, and changes to implicit ones and back as MethodChoice does.
template <class T>
class Gear {
 public:
  Gear(Parts<T>& parts, const ErrorNorm<T>& norm, StepControl<T>& control)
      : parts_(parts), step_(parts.step), norm_(norm), control_(control) {
    if (parts.method().implicit) engage();
    if (!parts.plan.is_automatic) return;
    order_.emplace(step_, norm, parts.plan.first, parts.plan.least, parts.plan.most);
    parts.record.cautions.highest_rank = parts.plan.first;
    note_change(*parts.current);
  }

  [[nodiscard]] bool is_implicit() const { return is_implicit_; }
  /// Whether a measure of the stiffness could lead to implicit steps.
  [[nodiscard]] bool may_change() const { return parts_.plan.is_automatic && !is_implicit_; }
  /// How much of the interval implicit steps have covered.
  [[nodiscard]] const T& covered() const { return covered_; }
  /// The longest implicit step that follows every growing mode.
  [[nodiscard]] T longest() const {
    return is_implicit_ ? implicit_->guard.longest() : infinity<T>();
  }

  /// When the order is to be looked at again, as a count of steps.
  [[nodiscard]] std::size_t due_steps() const {
    return order_ ? order_->due_steps() : std::numeric_limits<std::size_t>::max();
  }

  /// Between two ordinary explicit steps. Returns whether the order has changed.
  bool choose_order(const typename OrderChoice<T>::Limits& limits) {
    const auto [rank, h] = order_.value().advise(control_.wanted(), control_.error_level(), limits);
    const Method& method = designed_method(rank);
    if (&method == parts_.current) return false;
    parts_.change_order(method);
    control_.change_order(parts_.method(), h);
    if (choice_) choice_->set_explicit(parts_.method());
    std::size_t& highest = parts_.record.cautions.highest_rank;
    highest = std::max(highest, rank);
    note_change(method);
    return true;
  }

  /// The explicit step is h, at this spectral radius. Returns whether implicit ones now follow.
  bool consider(double rate, const T& h, const T& longest) {
    if (!may_change() || !(rate > 0)) return false;
    const typename MethodChoice<T>::Situation now{rate, h, longest, work()};
    const T first = choice().implicit_step(now);
    if (first == 0) return false;
    const Method& method = collocation_method(Nodes::radau, automatic_stages(rtol()));
    parts_.use_implicit(MethodData::of(method));
    engage();
    choice_->begin(now);
    control_.change_method(first);
    note_change(method);
    return true;
  }

  /// For an implicit step to `end` that has met the tolerance. False if it would damp growth.
  bool admits(const T& end, double error) {
    const auto finding = implicit_->guard.inspect(newton().linear(), end, work());
    report(finding);
    has_new_limit_ = finding.searched;
    if (finding.vetoes) {
      control_.rejected_implicit(longest());
      return false;
    }
    const bool may_grow = !newton().has_laboured();
    control_.accepted_implicit(
        implicit_->control.after_accepted(step_.h(), control_.wanted(), error, may_grow), error);
    return true;
  }

  /// After an implicit step of that length is accepted. These two return whether the limit on the
  /// step has changed.
  bool accepted(const T& h) {
    covered_ += h;
    return weigh(h) || has_new_limit_;
  }

  bool rejected(const T& h, double error) {
    control_.rejected_implicit(implicit_->control.after_rejected(h, error));
    return weigh(T(0));
  }

  void break_off() {
    if (is_implicit_) implicit_->control.restart();
    if (order_) order_->break_off();
  }

  /// Where no shorter implicit step is possible, the explicit method knows better what to do.
  bool gives_way() {
    if (!is_implicit_ || !parts_.plan.is_automatic) return false;
    disengage();
    return true;
  }

  void finish() {
    if (is_implicit_) report(implicit_->guard.finish());
  }

 private:
  struct Implicit {
    ImplicitControl<T> control;
    GrowthGuard<T> guard;
  };

  [[nodiscard]] Newton<T>& newton() { return parts_.implicit->newton; }
  [[nodiscard]] double rtol() const {
    return std::max(loosest_tolerance(parts_.options), static_cast<double>(epsilon<T>()));
  }
  [[nodiscard]] double work() const {
    return static_cast<double>(parts_.evaluations()) +
           (parts_.implicit ? parts_.implicit->newton.overhead() : 0);
  }

  MethodChoice<T>& choice() {
    const Task<T>& task = parts_.task;
    const bool is_cheap = task.jacobian || !task.sparsity.empty();
    if (!choice_) {
      choice_.emplace(step_, norm_, parts_.method(), task.problem.t_end, rtol(),
                      is_cheap ? 0 : static_cast<double>(task.dimension));
    }
    return *choice_;
  }

  void engage() {
    const MethodData& method = parts_.implicit->method;
    implicit_.emplace(
        Implicit{{method, control_.long_step()}, {step_, method, parts_.task.problem.t_end}});
    newton().forget();
    is_implicit_ = true;
  }

  void disengage() {
    finish();
    choice_->end(work());
    control_.change_method(choice_->explicit_step(control_.wanted()));
    is_implicit_ = false;
    parts_.use_explicit();
    if (order_) order_->break_off();
    note_change(*parts_.current);
  }

  /// Returns whether it has gone back to explicit steps.
  bool weigh(const T& gained) {
    if (!parts_.plan.is_automatic) return false;
    if (const auto linear = newton().linear();
        std::exchange(measured_, linear.serial) != linear.serial)
      choice_->measure(linear.entries, step_.h());
    if (!choice_->regrets(gained, work())) return false;
    disengage();
    return true;
  }

  void report(const typename GrowthGuard<T>::Finding& finding) {
    const auto& loss = finding.loss;
    if (!loss) return;
    parts_.record.cast_doubt(
        loss->from,
        "the equation becomes unstable soon after, with a mode that grows at a rate of " +
            text(loss->rate, 2) + ", and long implicit steps have damped it; a max_step below " +
            text(implicit_->guard.longest(), 2) + " follows it");
  }

  /// A trial that took no step leaves no trace.
  void note_change(const Method& method) {
    std::vector<MethodChange<T>>& changes = parts_.record.method_changes;
    if (!changes.empty() && changes.back().t == step_.t()) changes.pop_back();
    if (method.name() != (changes.empty() ? parts_.options.method.name() : changes.back().method))
      changes.push_back({step_.t(), method.name()});
  }

  Parts<T>& parts_;
  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  StepControl<T>& control_;
  bool is_implicit_ = false;
  bool has_new_limit_ = false;
  T covered_{0};
  std::optional<OrderChoice<T>> order_;
  std::optional<MethodChoice<T>> choice_;
  std::optional<Implicit> implicit_;
  std::size_t measured_ = 0;  ///< The Jacobian that the choice has seen last.
};

}  // namespace rfde::detail
