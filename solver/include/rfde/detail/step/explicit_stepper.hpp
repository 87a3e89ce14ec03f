// The steps of an explicit method.
#pragma once

#include <rfde/detail/step/estimate.hpp>
#include <rfde/detail/step/kernel.hpp>
#include <rfde/detail/step/layout.hpp>

#include <algorithm>
#include <optional>

namespace rfde::detail {

/// It lays a step out, and leaves the arithmetic to its kernel.
template <class T>
class ExplicitStepper final : public Stepper<T> {
 public:
  /// `span` is the length of the whole interval.
  ExplicitStepper(Step<T>& step, Probe<T>& probe, const MethodData& method, const T& span)
      : step_(step), probe_(probe), span_(span) {
    use(method);
  }

  void use(const MethodData& method) {
    const Table<T>& table = method.cached<Table<T>>();
    method_ = &method;
    kernel_ = kernel_for(table, step_.stride());
    last_abscissa_ = table.last_abscissa();
  }

  Taken take(const Stretch<T>& stretch) override {
    step_.reader().clear();
    step_.use(step_.table());
    step_.resize(stretch.grid.h());
    const bool follows_own_step = stretch.first > 0 && step_.past().steps() == own_steps_until_;
    const std::size_t count =
        kernel_.fixed(step_, stretch, method_->reuses_last_stage && follows_own_step);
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
      estimate_by_defects(step_, probe_, time, slope, summing_length(span_, step_.h()), out);
    } else {
      estimate_by_null_rules(step_, time, slope, whole, out);
    }
    return out;
  }

  bool hand_over() override { return true; }

 private:
  /// Sets the step and its table. False if no rung of the ladder will do.
  bool lay_out(const Aim<T>& aim, const Ladder<T>& ladder) {
    if (std::min(aim.wanted, aim.longest) < aim.shortest) return false;
    const Layout<T> layout(aim);
    if (!method_->two_step) {
      step_.use(ladder[0]);
      step_.resize(layout.h());
      return step_.h() >= aim.shortest && last_abscissa_ * step_.h() <= aim.room;
    }
    const std::optional<int> rung = layout.rung(step_.previous_h(), ladder);
    if (!rung) return false;
    step_.use(ladder[*rung]);
    step_.resize(step_.previous_h() * ladder[*rung].ratio);
    return last_abscissa_ * step_.h() < layout.distance();
  }

  Step<T>& step_;
  Probe<T>& probe_;
  T span_;
  const MethodData* method_ = nullptr;
  Kernel<T> kernel_;
  T last_abscissa_{};
  std::size_t own_steps_until_ = 0;  ///< The count of all steps after its last fixed one.
};

}  // namespace rfde::detail
