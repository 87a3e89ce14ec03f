// Adaptive solving: plans and judges the steps that are not ordinary.
#pragma once

#include <rfde/detail/adaptive_start.hpp>
#include <rfde/detail/arithmetic.hpp>
#include <rfde/detail/guard.hpp>
#include <rfde/detail/locate.hpp>
#include <rfde/detail/store.hpp>

#include <cmath>
#include <optional>

namespace rfde::detail {

template <class T>
class AdaptiveDriver {
 public:
  AdaptiveDriver(Engine<T>& engine, Store<T>& store, const ProblemFacts<T>& problem,
                 const Options<T>& options)
      : e_(engine),
        store_(store),
        problem_(problem),
        method_(MethodData::of(options.method)),
        schedule_(problem, options.ignore_breaks ? -1 : method_.order, false),
        collocation_(engine, method_),
        estimator_(engine),
        watch_(engine, schedule_),
        starter_(engine, collocation_, estimator_, watch_),
        locator_(engine, collocation_, estimator_, watch_),
        guard_(engine, estimator_, problem, options),
        span_(problem.t_end - problem.t0),
        cap_(engine, estimator_, method_, options.max_step > 0 ? options.max_step : span_),
        last_abscissa_(engine.table->last_abscissa()) {
    e_.ladder = &method_.cached<Ladder<T>>();
    e_.controller = Controller(method_.order);
    e_.long_step = span_ / 16;
    e_.window_tolerance = 1;

    for (Index k = 0; k < e_.stride(); ++k) {
      const bool padding = k >= e_.dimension();
      e_.atol[k] = padding ? 1 : std::max(safety * absolute_tolerance(options, k), 1e-290);
      e_.rtol[k] =
          padding ? T(0) : std::max(T(safety * options.rtol[k]), std::numeric_limits<T>::epsilon());
      if (padding) continue;
      e_.window_tolerance = std::min(e_.window_tolerance, std::max(options.rtol[k], 1e-300) / 10);
    }
  }

  void run(int start_order) {
    for (const T& jump : problem_.jumps) {
      if (jump < problem_.t0) watch_.add(jump, 0);
    }
    e_.exact_until = problem_.t0 + schedule_.margin(problem_.t0);
    arrive(start_order, true);
    while (e_.running() && e_.t() < problem_.t_end) {
      e_.shortest = shortest();
      if (failures_ > most_failures) return guard_.stalled(true);
      guard_.check();
      if (!e_.running() || store_.room() == 0) break;
      cap_.review();
      e_.fault = Status::success;
      if (suspect_ && search_jump()) continue;
      judge(propose());
    }
    if (e_.running()) guard_.finish();
  }

 private:
  /// A step whose piece is ready.
  struct Proposal {
    T end;
    T last_node;  ///< The latest time at which f went into it.
    bool whole;   ///< It ends at α = 1.
    bool by_starter;
  };

  /// Each step is held to this share of the tolerance, since errors add up over the steps.
  static constexpr double safety = 0.4;
  /// Past this many jumps in next to no time, the solution is taken to have ended.
  static constexpr int most_bounces = 8;

  /// More failures in a row than it takes to cut any step down to nothing.
  static constexpr int most_failures = 2000;

  static T infinity() { return std::numeric_limits<T>::infinity(); }
  [[nodiscard]] T margin() const { return schedule_.margin(e_.t()); }
  [[nodiscard]] T shortest() const { return 2 * margin(); }
  [[nodiscard]] bool is_shortest(const Proposal& step) const {
    return step.end - e_.t() <= 1.25 * e_.shortest;
  }
  [[nodiscard]] T stop() const { return std::min(schedule_.next().t, pause_); }

  /// The solve stands on a breaking point, or at least cannot go on from the previous step.
  void arrive(int order, bool scheduled) {
    const T t = e_.t();
    e_.earliest = scheduled ? t + schedule_.margin(t) : t;
    e_.latest = infinity();
    e_.t_lost = 0;
    e_.fault = Status::success;
    collocation_.begin(Nodes::radau);
    if (e_.fault != Status::success || !all_finite(e_.first_slope(), e_.dimension()))
      return stop_for_fault(e_);

    order = std::min(order, watch_.crossed_order());
    schedule_.pass(t, order);
    if (order != smooth) {
      watch_.add(t, order);
      if (t > problem_.t0) e_.record.breaks.push_back({t, order});
      if (!scheduled) schedule_.ration().spend(order);
    }
    watch_.rebase(e_.earliest);
    e_.latest = schedule_.next().t - schedule_.margin(schedule_.next().t);
    if (wanted_ > 0) wanted_ = std::max(wanted_, T(8 * shortest()));
    restart_ = true;
    after_break_ = order != smooth || e_.pieces().count() == 0;
    expected_ = pause_ = ceiling_ = infinity();
    if (order <= 1 && !scheduled) suspect_ = t + 4096 * margin();
  }

  Proposal propose() {
    e_.advance = 0;
    if (!restart_ && plan()) {
      e_.first_known = e_.table->c[0] == 0;
      const bool ordinary = e_.ladder->has_null_rules() && e_.t() + e_.h < stop() && failures_ == 0;
      e_.ordinary_until = stop();
      const std::size_t before = e_.pieces().count();
      e_.kernel.adaptive(
          e_.kernel.equation, e_,
          ordinary ? std::min({store_.room(), guard_.free_steps(), cap_.free_steps()}) : 0);
      if (e_.pieces().count() > before) {
        e_.record.counters.steps += e_.pieces().count() - before;
        wanted_ = e_.h;
      }
      return propose_until(e_.t() + last_abscissa_ * e_.h, false);
    }
    if (wanted_ == 0) wanted_ = starter_.first_guess(span_);
    const T limit = std::min({T(stop() - e_.t()), e_.longest, ceiling_});
    e_.closed = false;
    starter_.propose(std::max(e_.shortest, std::min(wanted_, T((expected_ - e_.t()) * 1.005))),
                     limit, stop());
    return propose_until(starter_.last_node(), true);
  }

  [[nodiscard]] Proposal propose_until(const T& last_node, bool by_starter) const {
    const bool lands = e_.step_end() >= stop() - margin();
    return {lands ? stop() : e_.step_end(), last_node, !lands, by_starter};
  }

  /// Sets the method's next step. False if no rung of the ladder will do.
  bool plan() {
    const T wanted = std::min(wanted_, e_.longest);
    if (wanted < e_.shortest) return false;
    if (expected_ < stop() && expected_ - e_.t() < 1.2 * wanted && failures_ == 0)
      refine_expected();
    const bool soft = (expected_ - e_.t()) * 1.1 < stop() - e_.t();
    const T distance = soft ? (expected_ - e_.t()) * 1.005 : stop() - e_.t();
    const bool last = distance <= wanted * 1.05;
    // Two even steps are better than a full one and a stub.
    const T h = last ? distance : std::min(wanted, T(distance / 2));
    if (!method_.two_step) {
      e_.h = std::min(h, e_.longest);
      e_.table = &(*e_.ladder)[0];
      return e_.h >= e_.shortest && last_abscissa_ * e_.h <= (soft ? stop() - e_.t() : distance);
    }
    const double rungs = rungs_per_octave * std::log2(static_cast<double>(h / e_.h_previous));
    if (!(rungs > lowest_rung - 0.5)) return false;
    int rung = static_cast<int>(
        std::min<double>(last ? std::ceil(rungs) : std::floor(rungs + 0.5), highest_rung));
    if (e_.h_previous * (*e_.ladder)[std::max(rung, lowest_rung)].ratio > e_.longest) --rung;
    if (rung < lowest_rung) return false;
    e_.table = &(*e_.ladder)[rung];
    e_.h = e_.h_previous * e_.table->ratio;
    return last_abscissa_ * e_.h < distance;
  }

  /// One evaluation beyond the last piece places a crossing far better than extrapolation does.
  void refine_expected() {
    estimator_.continue_last_piece();
    estimator_.evaluate_on_piece(expected_, e_.end_slope);
    const T refined = watch_.expected(expected_);
    if (refined > e_.t() && e_.fault == Status::success) expected_ = refined;
    e_.fault = Status::success;
  }

  void judge(Proposal step) {
    if (!e_.closed) evaluate_end(step);
    std::optional<Event<T>> event;
    if (watch_.stale()) {
      // The lanes now mean other reads. Error control covers this step.
    } else if (watch_.crossed() && e_.fault == Status::success) {
      const T crossing = watch_.expected(step.end);
      if (crossing < step.last_node && !is_shortest(step) && !(error(step, step.end) <= 1))
        return retry(step, crossing);
      estimator_.weigh(e_.y, e_.first_slope());
      event = locator_.crossing(step.end, margin());
      step.end = std::min(event->after + margin(), step.end);
      step.whole = e_.closed = false;
      const T before = std::max(e_.t(), T(event->before - margin()));
      estimator_.evaluate_on_piece(before, e_.end_slope);
      e_.error = std::max(error(step, before), event->error);
    }
    if (!event && !e_.closed) e_.error = error(step, step.end);
    const bool negligible = event && is_shortest(step);
    if (e_.fault != Status::success || !(e_.error <= 1 || negligible)) {
      return event && event->before < step.last_node ? retry(step, event->before) : reject(step);
    }
    if (e_.advance > allowed_advance()) return stop_for_advance(e_, e_.advance_time, e_.advance);
    accept(step, event);
  }

  /// The error of the state, carried into an argument.
  [[nodiscard]] T allowed_advance() const {
    using std::abs;
    const T scale = std::max({T(1), T(abs(e_.t())), e_.h});
    return e_.advance_slack +
           std::min(T(10 * guard_.tolerance() * scale), T(std::max(e_.h, e_.h_previous) / 4));
  }

  void evaluate_end(const Proposal& step) {
    e_.advance = 0;
    if (step.whole && !step.by_starter)
      return e_.evaluate(e_.inside(step.end), e_.y_next, e_.end_slope);
    estimator_.evaluate_on_piece(step.end, e_.end_slope);
    copy_row(e_.stage_value, e_.dimension(), e_.y_next);
  }

  /// The end slope must be f at `time`.
  double error(const Proposal& step, const T& time) {
    estimator_.weigh(e_.y_next, e_.first_slope());
    if (!all_finite(e_.y_next, e_.dimension())) return std::numeric_limits<double>::infinity();
    if (step.by_starter) return starter_.error(time);
    if (e_.ladder->has_null_rules()) return estimator_.by_null_rules(time, step.whole);
    arguments_.clear();
    for (const Lane<T>& lane : e_.lanes) arguments_.push_back(lane.argument);
    const T advance = e_.advance;
    const double result =
        estimator_.by_defects(time, std::clamp(T(span_ / 30), e_.h, T(1e4 * e_.h)));
    for (std::size_t k = 0; k < arguments_.size(); ++k) e_.lanes[k].argument = arguments_[k];
    e_.advance = advance;
    return result;
  }

  /// The step ran over a crossing: aims for it.
  void retry(const Proposal& step, const T& crossing) {
    ++e_.record.counters.rejected;
    ++failures_;
    expected_ = e_.t() + std::min(T(crossing - e_.t()),
                                  T((step.end - e_.t()) * (failures_ > 2 ? 0.5 : 0.95)));
    if (step.by_starter) ceiling_ = std::max(e_.shortest, T((expected_ - e_.t()) * 1.005));
  }

  void reject(const Proposal& step) {
    ++e_.record.counters.rejected;
    ++failures_;
    const bool finite = std::isfinite(e_.error) && e_.fault == Status::success;
    if (!finite) guard_.check_overflow();
    const T h = step.end - e_.t();
    if (finite && (e_.error > 100 || failures_ > 1) && searched_ != failures_ - 1)
      suspect_ = step.end;
    if (step.by_starter && e_.h <= e_.shortest && !suspect_) return guard_.stalled(finite);
    if (finite) cap_.after_rejected(h);
    pause_ = infinity();
    const int rungs = e_.controller.after_rejected(finite ? e_.error : 1e300);
    wanted_ = std::min(h, e_.h) * rung_ratio(rungs);
    if (step.by_starter || !finite) ceiling_ = std::max(wanted_, e_.shortest);
    restart_ = restart_ || step.by_starter;
  }

  void accept(const Proposal& step, const std::optional<Event<T>>& event) {
    const bool goes_on = step.whole && (!step.by_starter || starter_.full_order());
    if (step.by_starter) {
      ++e_.record.counters.starts;
      if (goes_on) collocation_.hand_over();
    }
    if (!goes_on) return cut(step.end, event ? event->order : smooth);

    if (step.by_starter) e_.controller.restart(e_.error);
    wanted_ = step.by_starter
                  ? e_.h
                  : e_.h * (*e_.ladder)[e_.controller.after_accepted(e_.error, e_.growth())].ratio;
    if (wanted_ < e_.h) --e_.free_cuts;
    e_.h_previous = e_.h;
    expected_ = watch_.stale() ? infinity() : watch_.expected(step.end);
    if (expected_ - step.end > 3 * e_.h) expected_ = infinity();
    e_.t_lost = (e_.h + e_.t_lost) - (step.end - e_.t());
    commit(step.end);
    if (watch_.stale()) watch_.rebase(step.end);
    e_.note_arguments();
    restart_ = after_break_ = false;
    ceiling_ = infinity();
    bounces_ = 0;
  }

  void commit(const T& end) {
    e_.pieces().commit(1 / e_.h, end);
    ++e_.record.counters.steps;
    e_.shift();
    copy_row(e_.end_slope, e_.dimension(), e_.first_slope());
    failures_ = 0;
    searched_ = -1;
  }

  /// Accepts the proposed piece up to `end`, where the solve starts afresh.
  void cut(T end, int order) {
    const typename Schedule<T>::Stop next = schedule_.next();
    const bool scheduled = end >= next.t - margin();
    if (scheduled) end = next.t;
    if (end == pause_) suspect_ = end + (end - paused_from_) / 16;
    e_.pieces().value(e_.proposed(), (end - e_.t()) / e_.h, e_.y_next);
    e_.h_previous = e_.h;
    commit(end);
    if (end < problem_.t_end && store_.room() > 0)
      arrive(scheduled ? std::min(order, next.order) : order, scheduled);
  }

  /// Looks for a jump of f before the suspect time. True if the solve has moved on.
  bool search_jump() {
    const T end = std::min(*suspect_, schedule_.next().t);
    suspect_.reset();
    searched_ = failures_;
    if (after_break_) {
      e_.h = end - e_.t();
      collocation_.set_line();
    } else {
      estimator_.continue_last_piece();
    }
    const std::optional<Event<T>> event = locator_.jump(end, margin(), span_);
    e_.fault = Status::success;
    if (!event) return false;
    if (event->order == smooth) {
      // Come closer, and look again from there.
      paused_from_ = e_.t();
      pause_ = event->before - (event->before - e_.t()) / 64;
      wanted_ = std::max(wanted_, T(pause_ - e_.t()));
      return false;
    }
    bounces_ = event->after - e_.t() <= 4096 * margin() ? bounces_ + 1 : 0;
    if (bounces_ >= most_bounces) {
      stop_for_chatter(e_);
      return true;
    }
    wanted_ = std::max(wanted_, e_.h_previous);
    cut(event->after + margin(), 1);
    return true;
  }

  Engine<T>& e_;
  Store<T>& store_;
  const ProblemFacts<T>& problem_;
  const MethodData& method_;
  Schedule<T> schedule_;
  Collocation<T> collocation_;
  Estimator<T> estimator_;
  Watch<T> watch_;
  AdaptiveStart<T> starter_;
  Locator<T> locator_;
  Guard<T> guard_;
  T span_;
  StabilityCap<T> cap_;
  T last_abscissa_;

  T wanted_{0};              ///< The step that error control asks for.
  T ceiling_ = infinity();   ///< The starter's longest step, after a failure.
  T expected_ = infinity();  ///< Where a lane is expected to cross.
  T pause_ = infinity();     ///< A stop just before a jump of f.
  T paused_from_{};
  std::optional<T> suspect_;  ///< f may jump before this time.
  bool restart_ = true;       ///< The starter takes the next step.
  bool after_break_ = true;   ///< The last piece says nothing about what follows.
  int failures_ = 0;          ///< Steps dropped since the last accepted one.
  int searched_ = -1;         ///< failures_ at the last search for a jump.
  int bounces_ = 0;
  std::vector<T> arguments_;
};

}  // namespace rfde::detail
