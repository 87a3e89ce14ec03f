// The steps of an implicit method, and of the collocation method that starts it.
#pragma once

#include <rfde/detail/method/collocation_rules.hpp>
#include <rfde/detail/step/filtered_defect.hpp>
#include <rfde/detail/step/layout.hpp>
#include <rfde/detail/step/newton.hpp>

#include <algorithm>

namespace rfde::detail {

/// What the two implicit steppers have in common.
template <class T>
class NewtonStepper : public Stepper<T> {
 public:
  void close(const T& end, bool whole) final {
    whole ? this->close_at_end_value(step_, end) : this->close_on_piece(step_, end);
  }

  const T* error(const T& time, const T* slope, bool /*whole*/) final {
    T* out = step_.rows().stage;
    defect_(*split_, solved_h_, time, slope, out);
    return out;
  }

 protected:
  NewtonStepper(Step<T>& step, Newton<T>& newton, FilteredDefect<T>& defect)
      : step_(step), newton_(newton), defect_(defect) {}
  ~NewtonStepper() = default;

  /// Solves a fixed step. If that fails, it returns what take() is to report.
  std::optional<Taken> fail_fixed(const MethodData& method, const T& h) {
    const Convergence result =
        newton_.solve(method.cached<Table<T>>(), method.cached<EqualSplit>().split, h, nullptr);
    if (result != Convergence::reached) return Taken{0, result != Convergence::not_finite};
    if (step_.reads().advance.amount > h || !all_finite(step_.y_next(), step_.dimension()))
      return Taken{0};
    return {};
  }

  Proposal<T> solve(const Table<T>& table, const StageSplit& split, const T& h, Pilot<T>& pilot) {
    using Kind = typename Proposal<T>::Kind;
    const typename Newton<T>::Tolerances tolerances = [this, &pilot](const T* y_next, double* out) {
      for (Index k = 0; k < step_.dimension(); ++k)
        out[k] = newton_share * static_cast<double>(pilot.norm().scale(k, step_, y_next));
    };
    split_ = &split;
    solved_h_ = h;
    const Convergence result = newton_.solve(table, split, h, &tolerances);
    if (result == Convergence::reached) return {Kind::open, step_.t() + split.last_abscissa * h};
    return {Kind::failed, step_.t(),
            result == Convergence::not_finite ? infinity<double>() : unsolved_error};
  }

  /// No stage may pass a crossing, so the step is solved to just before it. Its polynomial is then
  /// continued to just after.
  Proposal<T> solve_freely(const MethodData& method, const Aim<T>& aim, Pilot<T>& pilot) {
    const Layout<T> layout(aim);
    const T h = std::max(layout.h(), std::min(aim.shortest, aim.room));
    const T solved = layout.meets_crossing() ? T(h / (overreach * overreach)) : h;
    Proposal<T> proposal =
        solve(method.cached<Table<T>>(), method.cached<EqualSplit>().split, solved, pilot);
    if (proposal.kind == Proposal<T>::Kind::open && solved != h) {
      step_.rescale(h);
      step_.piece().value(T(1), step_.rows().y_next);
    }
    return proposal;
  }

  /// Where f is stiff, its value at the end magnifies the error of the step, and the slope of the
  /// piece is the better one to go on with.
  void settle_end_slope() { step_.piece().slope(T(1), step_.rows().end_slope); }

  Step<T>& step_;

 private:
  /// What Newton's method leaves undone adds up over the steps, so it gets a small share of the
  /// error that a step may have.
  static constexpr double newton_share = 0.05;

  Newton<T>& newton_;
  FilteredDefect<T>& defect_;
  const StageSplit* split_ = nullptr;
  T solved_h_{};
};

template <class T>
class ImplicitStepper final : public NewtonStepper<T> {
  using NewtonStepper<T>::step_;

 public:
  ImplicitStepper(Step<T>& step, Newton<T>& newton, FilteredDefect<T>& defect,
                  const MethodData& method)
      : NewtonStepper<T>(step, newton, defect),
        method_(method),
        last_abscissa_(method.cached<Table<T>>().last_abscissa()) {}

  Taken take(const Stretch<T>& stretch) override {
    const T h = stretch.grid.h();
    for (std::size_t done = 0; done < stretch.count; ++done) {
      if (const auto failure = this->fail_fixed(method_, h)) return {done, failure->diverged};
      step_.accept(stretch.grid.time(stretch.first + done + 1, h), step_);
      // The next step clears what the driver must hear of.
      if (step_.reads().doubt != nullptr || step_.reads().advance.amount > 0)
        return {done + 1, false, true};
    }
    return {stretch.count};
  }

  Proposal<T> propose(const Aim<T>& aim, Pilot<T>& pilot) override {
    Proposal<T> declined{Proposal<T>::Kind::declined};
    const Layout<T> layout(aim);
    if (!method_.two_step) {
      if (last_abscissa_ > 1 && last_abscissa_ * layout.h() > layout.distance()) return declined;
      return this->solve_freely(method_, aim, pilot);
    }
    if (!step_.continues() || aim.wanted < aim.shortest) return declined;
    const std::optional<int> rung = layout.rung(step_.previous_h(), pilot.ladder());
    if (!rung) return declined;
    const Table<T>& table = pilot.ladder()[*rung];
    const T h = step_.previous_h() * table.ratio;
    if (!(last_abscissa_ * h < layout.distance())) return declined;
    return this->solve(table, method_.cached<RungSplits>().splits[*rung - lowest_rung], h, pilot);
  }

  bool hand_over() override {
    this->settle_end_slope();
    return true;
  }

 private:
  const MethodData& method_;
  T last_abscissa_;
};

/// Radau collocation of the method's own order, so that a start bears as much stiffness.
template <class T>
class ImplicitStarter final : public NewtonStepper<T> {
  using NewtonStepper<T>::step_;

 public:
  ImplicitStarter(Step<T>& step, Newton<T>& newton, FilteredDefect<T>& defect,
                  const MethodData& method)
      : NewtonStepper<T>(step, newton, defect), method_(method) {}

  Taken take(const Stretch<T>& stretch) override {
    const T h = stretch.grid.h();
    const Nodes kind = stretch.keep_clear ? Nodes::gauss : Nodes::radau;
    if (const auto failure = this->fail_fixed(collocation(kind), h)) return *failure;
    leave_slopes();
    step_.accept(stretch.grid.time(stretch.first + 1, h), step_);
    return {1};
  }

  Proposal<T> propose(const Aim<T>& aim, Pilot<T>& pilot) override {
    return this->solve_freely(collocation(Nodes::radau), aim, pilot);
  }

  bool hand_over() override {
    this->settle_end_slope();
    leave_slopes();
    step_.set_continues(true);
    return true;
  }

 private:
  [[nodiscard]] const MethodData& collocation(Nodes kind) const {
    return MethodData::of(collocation_method(kind, starter_points(method_)));
  }

  /// Where the method itself would have.
  void leave_slopes() {
    const Piece<T> piece = step_.piece();
    const Table<T>& table = method_.cached<Table<T>>();
    T* rows = step_.rows().current;
    for (Index k = 0; k < piece.dimension; ++k) {
      rows[k] = 0;
      for (int power = piece.degree; power >= 1; --power) rows[k] += piece.row(power)[k];
      rows[k] *= piece.scale;
    }
    for (int j = 0; j < table.stages; ++j) piece.slope(table.c[j], rows + (j + 1) * piece.stride);
  }

  const MethodData& method_;
};

/// All that implicit steps need. A solve makes it only when it takes one.
template <class T>
struct ImplicitSteppers {
  ImplicitSteppers(Step<T>& step, Probe<T>& probe, const MethodData& implicit,
                   const JacobianFunction<T>& jacobian, const Sparsity& sparsity, const T& span,
                   Counters& counters)
      : method(implicit),
        newton(step, jacobian, sparsity, counters),
        defect(step, probe, newton.matrix(), span),
        stepper(step, newton, defect, method),
        starter(step, newton, defect, method) {}

  const MethodData& method;
  Newton<T> newton;
  FilteredDefect<T> defect;
  ImplicitStepper<T> stepper;
  ImplicitStarter<T> starter;
};

}  // namespace rfde::detail
