// Adaptive solving: a loop over the states between two ordinary steps.
#pragma once

#include <rfde/detail/breaks/chatter.hpp>
#include <rfde/detail/breaks/crossing.hpp>
#include <rfde/detail/breaks/jump_search.hpp>
#include <rfde/detail/control/neutral_control.hpp>
#include <rfde/detail/control/stiffness.hpp>
#include <rfde/detail/drive/budget.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/event_handler.hpp>
#include <rfde/detail/drive/gear.hpp>
#include <rfde/detail/drive/parts.hpp>
#include <rfde/detail/drive/pilot.hpp>
#include <rfde/detail/drive/rounding.hpp>
#include <rfde/detail/drive/runaway.hpp>
#include <rfde/detail/drive/survey.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

namespace rfde::detail {

template <class T>
class AdaptiveDriver final : SetbackListener {
 public:
  explicit AdaptiveDriver(Parts<T>& parts)
      : parts_(parts),
        problem_(parts.task.problem),
        step_(parts.step),
        longest_(parts.options.max_step > 0 ? parts.options.max_step : parts.task.span()),
        norm_(parts.options, step_.dimension(), step_.stride()),
        control_(parts.method(), parts.task.span(), longest_),
        start_control_(norm_, step_, parts.starter.points(), control_.long_step()),
        cap_(step_, norm_, parts.probe, parts.method(), parts.plan.is_automatic),
        gear_(parts, norm_, control_),
        neutral_(step_, control_, parts.plan.is_automatic),
        schedule_(problem_,
                  {parts.task.neutral_delays, !parts.task.events.empty(), tolerance_of_breaks()},
                  parts.options.ignore_breaks ? -1 : parts.plan.highest->order, false),
        watch_(schedule_),
        jumps_(step_, norm_, parts.probe, schedule_, parts.task.span()),
        chatter_(step_, norm_, parts.probe),
        pilot_(norm_, control_, start_control_, watch_, *this),
        budget_(parts, norm_),
        rounding_(parts, norm_),
        runaway_(step_),
        survey_(parts) {
    for (const T& jump : problem_.jumps) {
      if (jump < problem_.t0) watch_.add(jump, 0);
    }
    if (!parts.task.events.empty()) events_ = std::make_unique<EventHandler<T>>(parts, schedule_);
  }

  /// `start_order` is that of t0 as a breaking point.
  Outcome run(int start_order) {
    State state = go_on(events_ ? events_->begin() : Firing{}, start_order, true);
    while (state != State::done) state = visit(state);
    gear_.finish();
    survey_.finish(parts_.record.cautions);
    parts_.record.cautions.summed_error = control_.summed_error();
    parts_.record.cautions.is_stiff = 4 * gear_.covered() > t() - problem_.t0;
    return std::move(outcome_);
  }

 private:
  enum class State {
    review,   ///< Between two steps: may the solve go on, and how?
    search,   ///< For a jump of f that made steps fail.
    advance,  ///< The method takes ordinary steps, and proposes the first that is not.
    start,    ///< The starter proposes a step.
    judge,    ///< The trial.
    locate,   ///< The breaking point that a read passed in the trial.
    accept,
    reject,
    finish,  ///< The end of the interval is reached.
    done,
  };

  /// The step that is proposed.
  struct Trial {
    Stepper<T>* stepper;
    T end;
    T last_node;  ///< The latest time at which f went into it.
    bool whole;   ///< It ends at t + h.
    std::optional<double> error{};
    int order = smooth;  ///< Of the breaking point that was located at its end.
    bool is_solved = true;
  };

  /// More failures in a row than it takes to cut any step down to nothing.
  static constexpr int most_failures = 2000;
  /// After a breaking point the step has room for a few cuts, in units of the shortest.
  static constexpr int least_restart = 8;
  /// A crossing this many steps away is placed anew, since the next step may be laid over it.
  static constexpr double within_reach = 1.2;
  /// A step that ran over a crossing is cut by a rung at least, and halved if that keeps failing.
  static constexpr double least_overrun_cut = 0.95;
  static constexpr int trusted_overruns = 2;
  /// A step that is taken again for a rebound is so many times as long as that.
  static constexpr int rebound_step = 4;
  /// However loose the tolerance, a singularity is placed within this share of its approach.
  static constexpr double widest_singularity = 2e-3;

  State visit(State state) {
    switch (state) {
      case State::review:
        return review();
      case State::search:
        return search();
      case State::advance:
        return advance();
      case State::start:
        return start();
      case State::judge:
        return judge();
      case State::locate:
        return locate();
      case State::accept:
        return accept();
      case State::reject:
        return reject();
      case State::finish:
        return finish();
      default:
        return State::done;
    }
  }

  State fail(Outcome outcome) {
    outcome_ = std::move(outcome);
    return State::done;
  }

  [[nodiscard]] const T& t() const { return step_.t(); }
  [[nodiscard]] T margin() const { return schedule_.margin(t()); }
  [[nodiscard]] T shortest() const { return 2 * margin(); }
  /// Within the rounding of the step's end.
  [[nodiscard]] bool trial_is_shortest() const {
    return trial_.end - t() <= shortest() + margin() / 2;
  }
  [[nodiscard]] bool by_starter() const {
    return trial_.stepper == &parts_.starter ||
           (parts_.implicit && trial_.stepper == &parts_.implicit->starter);
  }
  /// An implicit stepper declines by itself if it cannot go on.
  [[nodiscard]] State next_stepper() const {
    return (step_.continues() && !neutral_.wants_starter()) || gear_.is_implicit() ? State::advance
                                                                                   : State::start;
  }
  [[nodiscard]] T stop() const { return std::min(schedule_.next().t, jumps_.pause()); }
  [[nodiscard]] Counters& counters() { return parts_.record.counters; }
  [[nodiscard]] std::size_t attempts() { return step_.past().steps() + counters().rejected; }

  /// Only null rules see a small jump inside a step as cheaply as any other error.
  [[nodiscard]] double tolerance_of_breaks() const {
    const bool steps_over = control_.ladder().has_null_rules() && !parts_.method().implicit;
    return steps_over ? tightest_tolerance(parts_.options) : 0;
  }

  [[nodiscard]] bool watches_events() const { return events_ && events_->watches(); }

  /// The solve has broken off, and any events there have fired.
  State go_on(Firing firing, int order, bool scheduled) {
    if (firing.ending) return fail(std::move(*firing.ending));
    if (t() < problem_.t_end) return arrive(firing.has_reset ? 0 : order, scheduled);
    step_.keep_end_slope();
    return State::finish;
  }

  /// The solve stands on a breaking point, or at least cannot go on from the previous step.
  State arrive(int order, bool scheduled) {
    step_.break_off(scheduled ? t() + margin() : t());
    step_.open();
    const Reads<T>& reads = step_.reads();
    if (reads.fault || !all_finite(step_.first_slope(), step_.dimension()))
      return fail(explain_fault(step_, reads.fault));

    order = std::min(order, watch_.crossed_order(reads));
    if (neutral_.is_active() || gear_.is_implicit()) schedule_.keep_all();
    smoothness_ = order == smooth ? 0 : order;
    const bool matters = !has_faded_here(order);
    schedule_.pass(t(), order, matters);
    if (order != smooth) {
      if (matters) watch_.add(t(), order);
      if (t() > problem_.t0) parts_.record.breaks.push_back({t(), order});
      if (!scheduled) schedule_.charge(order);
    }
    watch_.rebase(reads, step_.earliest());
    step_.limit_evaluations(schedule_.next().t - schedule_.margin(schedule_.next().t));
    gear_.break_off();
    control_.resume(least_restart * shortest());
    jumps_.arrived(order != smooth, order <= 1 && !scheduled);
    // A stiff layer that follows a known breaking point is no pole, however thin it is.
    if (!(scheduled && gear_.is_implicit()) && rounding_.at_spike(shortest()))
      return fail(explain_singularity(step_));
    return State::review;
  }

  bool has_faded_here(int order) {
    return neutral_.is_active() && order > 0 && order != smooth && step_.past().steps() > 0 &&
           has_faded(step_, norm_, parts_.probe, T(problem_.t_end - t()), parts_.task.span());
  }

  State review() {
    if (t() >= problem_.t_end) return State::finish;
    if (control_.failures() > most_failures || at_pole()) return stall(true);
    if (auto refusal = rounding_.tolerance_refused()) return fail(std::move(*refusal));
    if (auto limit = budget_.exceeded()) return fail(std::move(*limit));
    chatter_.follow();
    if (budget_.inspection_due()) {
      if (chatter_.found(counters().rejected)) return fail(explain_sliding(step_));
      if (auto limit = budget_.inspect(!gear_.is_implicit())) return fail(std::move(*limit));
      warn_of_blur();
    }
    if (parts_.storage.trims() && step_.past().pieces().room() == 0) {
      runaway_.remember();
      survey_.update();
    }
    if (parts_.room() == 0) return fail(explain_memory(step_));
    if (parts_.interrupted()) return fail(explain_interrupt(t()));
    if (neutral_.is_active() && !gear_.is_implicit()) neutral_.review(stop() - t());
    if (!gear_.is_implicit() && cap_.review(control_.cuts())) {
      weigh_stiffness(step_.previous_h());
    } else if (!parts_.guides.empty() || neutral_.is_active()) {
      limit_step();
    }
    if (step_.past().steps() >= gear_.due_steps() && next_stepper() == State::advance &&
        !gear_.is_implicit() && control_.failures() == 0)
      review_order();
    return jumps_.suspects() ? State::search : next_stepper();
  }

  void review_order() {
    if (!gear_.choose_order({allowed().longest, cap_.binding_rate()})) return;
    start_control_.set_points(parts_.starter.points());
    cap_.change_order(parts_.method());
    limit_step();
  }

  State search() {
    using Kind = typename JumpFinding<T>::Kind;
    // The solution follows one piece up to the jump, which must not be longer than a step may be.
    const T furthest =
        std::min(schedule_.next().t, T(t() + std::max(control_.longest(), shortest())));
    const JumpFinding<T> jump = jumps_.search(furthest, attempts());
    if (jump.kind == Kind::sliding) return fail(explain_sliding(step_));
    if (jump.kind == Kind::found) {
      control_.want_at_least(step_.previous_h());
      step_.adopt(jump.piece);
      return scan_and_cut(jump.time, 1);
    }
    if (jump.kind == Kind::ahead) control_.want_at_least(jump.time - t());
    return next_stepper();
  }

  State advance() {
    refine_foreseen();
    if (gear_.is_implicit()) return propose_implicit(parts_.implicit->stepper);
    const std::size_t steps = step_.past().steps();
    const std::size_t due =
        std::min({budget_.due_steps(), cap_.due_steps(), std::max(gear_.due_steps(), steps + 1)}) -
        steps;
    const T until = std::min(T(stop() - schedule_.margin(stop())), control_.limited_until());
    pilot_.allow({watches_events() ? t() : until,
                  rounding_.may_bind() ? 1 : std::min(due, parts_.room()), cap_.due_cuts()});
    return propose(parts_.stepper, control_.longest());
  }

  State start() {
    if (gear_.is_implicit()) return propose_implicit(parts_.implicit->starter);
    guess_first_step();
    return propose(parts_.starter, std::max(control_.longest_start(), shortest()));
  }

  State propose_implicit(Stepper<T>& stepper) {
    guess_first_step();
    return propose(stepper, std::max(control_.longest_start(), shortest()));
  }

  void guess_first_step() {
    if (control_.wanted() == 0)
      control_.want_at_least(start_control_.first_guess(step_, parts_.task.span()));
  }

  State propose(Stepper<T>& stepper, const T& longest) {
    using Kind = typename Proposal<T>::Kind;
    const Proposal<T> proposal =
        stepper.propose({control_.wanted(), shortest(), longest, stop() - t(),
                         watch_.foreseen() - t(), std::exchange(smoothness_, 0)},
                        pilot_);
    if (proposal.kind == Kind::declined) return State::start;
    if (proposal.kind == Kind::none) return State::review;
    const bool lands = step_.end() >= stop() - margin();
    trial_ = {&stepper, lands ? stop() : step_.end(), proposal.last_node, !lands};
    trial_.is_solved = proposal.kind != Kind::failed;
    if (proposal.kind == Kind::open) {
      stepper.close(trial_.end, trial_.whole);
    } else {
      trial_.error = proposal.error;
    }
    return trial_.is_solved ? State::judge : State::reject;
  }

  State judge() {
    const Reads<T>& reads = step_.reads();
    if (reads.fault.cause == Status::starter_diverged) {
      ++counters().rejected;
      return State::start;
    }
    // If the lanes now mean other reads, error control alone covers this step.
    if (!reads.fault && !watch_.stale(reads) && watch_.crossed(reads)) return State::locate;
    if (reads.fault || !(trial_error() <= 1)) return State::reject;
    return too_advanced(reads) ? fail(explain_advance(reads.advance)) : State::accept;
  }

  State locate() {
    const T expected = watch_.expected(step_.reads(), t(), trial_.end);
    if (expected < trial_.last_node && !trial_is_shortest() && !(trial_error() <= 1))
      return aim_for(expected);

    const T spare = std::max(margin(), schedule_.margin(std::min(expected, trial_.end)));
    const Crossing<T> crossing =
        locate_crossing(step_, norm_, watch_, parts_.probe, trial_.end, spare);
    const T before = std::max(t(), T(crossing.before - spare));
    Scratch<T> slope(1, step_.stride());
    const Reads<T>& reads = parts_.probe(step_.piece(), before, slope[0]);
    const bool fault = static_cast<bool>(reads.fault);
    const Advance<T> advance = too_advanced(reads) ? reads.advance : Advance<T>{};
    trial_.end = std::min(crossing.after + spare, trial_.end);
    trial_.whole = false;
    trial_.order = crossing.order;
    trial_.error = std::max(error_at(before, slope[0]), crossing.error);
    if (fault || !(*trial_.error <= 1 || trial_is_shortest())) {
      if (!(crossing.before < trial_.last_node)) return State::reject;
      // A long step encloses a crossing near its start too roughly for `before` to mean anything.
      return aim_for(std::max(crossing.before, T(t() + (crossing.after - t()) / 2)));
    }
    return advance.amount > 0 ? fail(explain_advance(advance)) : State::accept;
  }

  State accept() {
    if (watches_events() && !sight_events()) return State::review;
    if (gear_.is_implicit() && !gear_.admits(trial_.end, trial_error())) {
      ++counters().rejected;
      limit_step();
      return State::review;
    }
    if (watches_events()) {
      if (auto failure = events_->admit()) return fail(std::move(*failure));
    }
    if (!gear_.is_implicit()) return append();
    const T from = t();
    const State next = append();
    if (next != State::done && t() < problem_.t_end && gear_.accepted(t() - from)) follow_gear();
    return next;
  }

  /// Ends the trial at its first event that resets or stops. False if it is to be taken again.
  bool sight_events() {
    const Sighting<T>& sighting = events_->scan(step_.piece(), trial_.end);
    if (!sighting.interrupts()) return true;
    // So near the start of a long step, a rebound may be no more than the error of the step.
    const T distance = sighting.first - t();
    if (sighting.is_rebound && 2 * rebound_step * distance < trial_.end - t() &&
        distance > shortest()) {
      ++counters().rejected;
      control_.overran(rebound_step * distance);
      return false;
    }
    if (sighting.until < trial_.end - margin()) trial_.order = smooth;
    trial_.end = sighting.until;
    trial_.whole = false;
    return true;
  }

  State append() {
    if (by_starter()) ++counters().starts;
    if (step_.reads().doubt != nullptr) parts_.record.cast_doubt(t(), step_.reads().doubt);
    excusing_step_ = step_.reads().advance.amount > 0 ? std::max(excusing_step_, step_.h()) : T(0);
    if (!trial_.whole || !trial_.stepper->hand_over()) return cut(trial_.end, trial_.order);
    const Reads<T>& reads = step_.reads();
    const bool stale = watch_.stale(reads);
    const T crossing = stale ? infinity<T>() : watch_.expected(reads, t(), trial_.end);
    if (gear_.is_implicit()) {
      pilot_.commit(step_, step_, trial_.end);
    } else {
      pilot_.accept(step_, step_, trial_.end, trial_error(), by_starter());
    }
    if (by_starter() && reads.slope_in_step && !gear_.is_implicit())
      neutral_.accepted(step_.h(), trial_error());
    if (stale) watch_.rebase(reads, t());
    if (crossing - t() <= Watch<T>::lookahead * step_.h()) watch_.foresee(crossing);
    return State::review;
  }

  State reject() {
    const double error = step_.reads().fault ? infinity<double>() : trial_error();
    const bool finite = std::isfinite(error);
    const T h = trial_.end - t();
    jumps_.rejected(trial_.end, error, control_.failures() + 1, attempts());
    const bool is_last_resort = by_starter() || gear_.is_implicit();
    if (is_last_resort && step_.h() <= shortest() && !jumps_.suspects()) {
      if (changes_at_last()) return State::review;
      return finite && may_force() ? force() : stall(finite);
    }
    ++counters().rejected;
    if (!finite || !trial_.is_solved) {
      if (const auto k = runaway_.overflowing()) return blow_up(*k);
    }
    if (gear_.is_implicit()) {
      if (gear_.rejected(std::min(h, step_.h()), error)) follow_gear();
      return State::review;
    }
    const bool measured = finite && cap_.after_rejected(h);
    control_.rejected(std::min(h, step_.h()), error, by_starter() || !finite);
    if (measured) weigh_stiffness(h);
    return State::review;
  }

  State finish() {
    const double share =
        std::min(widest_singularity, error_in_tolerances * loosest_tolerance(parts_.options));
    if (const auto k = runaway_.imminent(share)) return blow_up(*k);
    warn_of_blur();
    return State::done;
  }

  /// Accepts the proposed piece up to `end`, where the solve starts afresh.
  State cut(const T& end, int order) {
    const typename Schedule<T>::Stop next = schedule_.next();
    const bool scheduled = end >= next.t - margin();
    step_.cut(scheduled ? next.t : end);
    return go_on(events_ ? events_->fire() : Firing{},
                 scheduled ? std::min(order, next.order) : order, scheduled);
  }

  /// The same for a piece that has not been through accept().
  State scan_and_cut(const T& end, int order) {
    if (!watches_events()) return cut(end, order);
    const T until = std::min(end, events_->scan(step_.piece(), end).until);
    if (auto failure = events_->admit()) return fail(std::move(*failure));
    return cut(until, until < end - margin() ? smooth : order);
  }

  /// The trial ran over a crossing: the next one aims for it.
  State aim_for(const T& crossing) {
    ++counters().rejected;
    const double most = control_.failures() >= trusted_overruns ? 0.5 : least_overrun_cut;
    const T distance = std::min(T(crossing - t()), T((trial_.end - t()) * most));
    watch_.foresee(t() + distance);
    control_.overran(by_starter() || gear_.is_implicit() ? T(distance * overreach) : infinity<T>());
    return State::review;
  }

  bool may_force() {
    if (!trial_.is_solved) return false;
    const T* errors = trial_.stepper->error(trial_.end, step_.end_slope(), trial_.whole);
    return rounding_.may_force(errors, trial_.end, margin());
  }

  State force() {
    ++counters().starts;
    return scan_and_cut(trial_.end, trial_.order);
  }

  /// No shorter step is possible, or none helps.
  State stall(bool finite) {
    if (const auto k = runaway_.diverging(shortest())) return blow_up(*k);
    if (finite && !trial_.is_solved) return fail(explain_divergence(step_, gear_.is_implicit()));
    return fail(finite ? explain_singularity(step_) : explain_fault(step_, step_.reads().fault));
  }

  State blow_up(Index k) { return fail(explain_blow_up(parts_.task, step_, k)); }

  /// So close to a pole of f, the search for a jump would cross it as if nothing had happened.
  [[nodiscard]] bool at_pole() const {
    if (step_.previous_h() > supervised_step<T>() * magnitude(t()) + instant * margin())
      return false;
    for (Index k = 0; k < step_.dimension(); ++k) {
      if (rounding_.unresolved(k, shortest()) && runaway_.at_pole(k, shortest())) return true;
    }
    return false;
  }

  double trial_error() {
    if (!trial_.error) trial_.error = error_at(trial_.end, step_.end_slope());
    return *trial_.error;
  }

  /// The error of the trial if it ends at `time`, where f is `slope`.
  double error_at(const T& time, const T* slope) {
    return norm_(step_, trial_.stepper->error(time, slope, trial_.whole));
  }

  /// One evaluation beyond the last piece places a crossing far better than extrapolation does.
  void refine_foreseen() {
    const T foreseen = watch_.foreseen();
    const T wanted = std::min(control_.wanted(), control_.longest());
    if (!(foreseen < stop() && foreseen - t() < within_reach * wanted) || control_.failures() > 0)
      return;
    Scratch<T> slope(1, step_.stride());
    const Reads<T>& reads = parts_.probe(step_.past().pieces().last(), foreseen, slope[0]);
    const T refined = watch_.expected(reads, t(), foreseen);
    if (refined > t() && !reads.fault) watch_.foresee(refined);
  }

  /// The error of the state excuses an advanced argument, up to a quarter of the step that made
  /// the error.
  [[nodiscard]] bool too_advanced(const Reads<T>& reads) const {
    if (reads.advance.amount == 0) return false;
    const T scale = std::max({T(1), magnitude(t()), step_.h()});
    return reads.advance.amount >
           step_.rules().rounding +
               std::min(T(error_in_tolerances * loosest_tolerance(parts_.options) * scale),
                        T(std::max({step_.h(), step_.previous_h(), excusing_step_}) / 4));
  }

  /// After the cap has measured the stiffness at the explicit step h.
  bool weigh_stiffness(const T& h) {
    const bool changes = gear_.may_change() && gear_.consider(cap_.rate(), h, allowed().longest);
    limit_step();
    return changes;
  }

  bool changes_stepper() override {
    return gear_.may_change() && cap_.after_setback() && weigh_stiffness(step_.h());
  }

  /// No shorter step is possible, so the other kind of step is tried, once.
  bool changes_at_last() {
    if (gear_.gives_way()) {
      follow_gear();
      tried_last_at_ = t();
      return true;
    }
    if (!gear_.may_change() || std::exchange(tried_last_at_, t()) + instant * margin() >= t())
      return false;
    cap_.measure_rate(step_.h());
    return weigh_stiffness(step_.h());
  }

  /// After the gear has changed its limit, or gone back to explicit steps.
  void follow_gear() {
    if (!gear_.is_implicit()) cap_.resume(control_.wanted());
    limit_step();
  }

  /// The least of what the user and the guides allow.
  StepLimit<T> allowed() {
    StepLimit<T> limit{longest_};
    for (const auto& guide : parts_.guides) {
      const Allowance<T> allowance = guide->allow(t(), schedule_.next().t);
      limit.longest = std::min(limit.longest, allowance.longest);
      limit.until = std::min(limit.until, allowance.until);
      if (!allowance.doubt.empty()) parts_.record.cast_doubt(t(), allowance.doubt);
    }
    return limit;
  }

  void limit_step() {
    StepLimit<T> limit = allowed();
    limit.longest = std::min(limit.longest, gear_.is_implicit() ? gear_.longest() : cap_.longest());
    if (neutral_.is_active() && !gear_.is_implicit()) {
      limit.longest = std::min(limit.longest, std::max(neutral_.longest(), shortest()));
      limit.until = std::min(limit.until, neutral_.until());
    }
    limit.stiff = cap_.binds();
    control_.set_limit(limit);
  }

  void warn_of_blur() {
    if (auto warning = rounding_.blur_warning()) parts_.record.cautions.blur = *warning;
  }

  Parts<T>& parts_;
  const ProblemFacts<T>& problem_;
  Step<T>& step_;
  T longest_;  ///< What the user allows.

  ErrorNorm<T> norm_;
  StepControl<T> control_;
  StartControl<T> start_control_;
  StabilityCap<T> cap_;
  Gear<T> gear_;
  NeutralControl<T> neutral_;
  Schedule<T> schedule_;
  Watch<T> watch_;
  JumpSearch<T> jumps_;
  Chatter<T> chatter_;
  Pilot<T> pilot_;
  Budget<T> budget_;
  Rounding<T> rounding_;
  Runaway<T> runaway_;
  Survey<T> survey_;
  std::unique_ptr<EventHandler<T>> events_;

  Trial trial_{};
  int smoothness_ = 0;  ///< See Aim. It is trusted only for the first trial.
  T tried_last_at_ = -infinity<T>();
  T excusing_step_{0};  ///< The longest since an argument came to be advanced.
  Outcome outcome_;
};

}  // namespace rfde::detail
