// Equal steps between each two breaking points.
#pragma once

#include <rfde/detail/breaks/schedule.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/event_handler.hpp>
#include <rfde/detail/drive/parts.hpp>
#include <rfde/detail/step/given_start.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace rfde::detail {

template <class T>
class FixedDriver {
 public:
  explicit FixedDriver(Parts<T>& parts)
      : parts_(parts),
        problem_(parts.task.problem),
        step_(parts.step),
        stepper_(parts.implicit ? static_cast<Stepper<T>&>(parts.implicit->stepper)
                                : parts.stepper),
        starter_(parts.implicit ? static_cast<Stepper<T>&>(parts.implicit->starter)
                                : parts.starter),
        last_abscissa_(static_cast<double>(step_.table().last_abscissa())),
        // Two beyond the uniform order, since the global order may be one more than that.
        schedule_(problem_, {parts.task.neutral_delays, !parts.task.events.empty()},
                  parts.options.ignore_breaks ? -1 : parts.method().order + 2, true) {
    if (!parts.task.events.empty()) events_.emplace(parts, schedule_);
  }

  /// `start_order` is that of t0 as a breaking point.
  Outcome run(int start_order) {
    Stop from{problem_.t0, start_order, false};
    for (bool goes_on = !events_ || follow(events_->begin(), from); goes_on;) {
      schedule_.pass(from.t, from.order);
      const Stop to = schedule_.next();
      is_cut_short_ = false;
      cross(from, to);
      if (!outcome_.ok()) break;
      from = step_.t() == to.t ? to : Stop{step_.t(), smooth, false};
      goes_on = (!events_ || follow(events_->fire(), from)) && from.t < problem_.t_end;
      if (goes_on && from.order != smooth) parts_.record.breaks.push_back({from.t, from.order});
    }
    add_warnings();
    return std::move(outcome_);
  }

 private:
  using Stop = typename Schedule<T>::Stop;

  /// A share of the steps that is whole but for rounding must not gain one more.
  static constexpr double below_whole = 1 - 1e-12;
  /// Stages after this share of a step are too near a jump at its end.
  static constexpr double clear_of_end = 0.95;

  /// Where f jumps at a time that the numerical solution misses by its error, an evaluation at the
  /// declared time could fall on either side. The starter can do without one there.
  static bool keep_clear(const Stop& stop) { return stop.approximate && stop.order <= 1; }

  /// Whether the solve goes on after the events at that stop.
  bool follow(Firing firing, Stop& stop) {
    if (firing.has_reset) stop = {stop.t, 0, false};
    if (firing.ending) outcome_ = std::move(*firing.ending);
    return !firing.ending;
  }

  [[nodiscard]] bool is_crossing() const { return outcome_.ok() && !is_cut_short_; }

  /// From one stop to the next, or to an event that resets or stops.
  void cross(const Stop& from, const Stop& to) {
    const auto share = static_cast<double>((to.t - from.t) / parts_.task.span());
    const double steps = std::ceil(share * static_cast<double>(parts_.options.steps) * below_whole);
    const Grid<T> grid{from.t, to.t, static_cast<std::size_t>(std::max(1.0, steps))};
    step_.break_off(from.t + schedule_.margin(from.t));
    step_.limit_evaluations(to.t - schedule_.margin(to.t));

    // The starter also takes the last steps if their stages would lie past the end.
    const double overhang = last_abscissa_ - (keep_clear(to) ? clear_of_end : 1);
    const std::size_t tail =
        std::min(grid.count, static_cast<std::size_t>(std::max(0.0, std::ceil(overhang))));
    std::size_t done = 0;
    if (parts_.method().two_step && parts_.options.start && from.t == problem_.t0 && !events_) {
      done = take_given(grid, grid.count > tail + 1);
    } else if (parts_.method().two_step || keep_clear(from)) {
      const bool clear = keep_clear(from) || (grid.count == 1 && keep_clear(to));
      done = start({grid, 0, 1, clear});
    }
    while (is_crossing() && done + tail < grid.count) {
      done += take(stepper_, {grid, done, grid.count - tail - done});
      if (!is_crossing() || !wants_starter()) continue;
      done += start({grid, done, 1});
      ++iterated_;
    }
    while (is_crossing() && done < grid.count) done += start({grid, done, 1, true});
  }

  /// Takes as much of the stretch as there is room for, and returns how many steps that was.
  std::size_t take(Stepper<T>& stepper, Stretch<T> stretch) {
    const bool watches = events_ && events_->watches();
    stretch.count = std::min({stretch.count, parts_.room(), watches ? 1 : stretch.count});
    if (stretch.count == 0 || parts_.interrupted()) {
      outcome_ = stretch.count == 0 ? explain_memory(step_) : explain_interrupt(step_.t());
      return 0;
    }
    const T from = step_.t();
    const Taken taken = stepper.take(stretch);
    const Reads<T>& reads = step_.reads();
    if (reads.doubt != nullptr) parts_.record.cast_doubt(from, reads.doubt);
    if (reads.advance.amount > advance_.amount) advance_ = reads.advance;
    if (watches && taken.count > 0) look_back(stretch.grid.end);
    if (taken.count == stretch.count || taken.paused || wants_starter()) return taken.count;
    const bool advanced = !reads.fault && reads.advance.amount > step_.h();
    outcome_ = taken.diverged ? explain_divergence(step_, parts_.method().implicit)
               : advanced     ? explain_advance(reads.advance)
                              : explain_fault(step_, reads.fault);
    return taken.count;
  }

  [[nodiscard]] bool wants_starter() const {
    return step_.reads().fault.cause == Status::starter_diverged;
  }

  /// For events in the step that has just been taken.
  void look_back(const T& stop) {
    const T until = events_->scan(step_.past().pieces().last(), step_.t()).until;
    if (auto failure = events_->admit()) {
      outcome_ = std::move(*failure);
      return step_.take_back(step_.past().pieces().last().start);
    }
    is_cut_short_ = until <= step_.t();
    if (is_cut_short_ && until < stop - 2 * schedule_.margin(stop)) step_.take_back(until);
  }

  std::size_t start(const Stretch<T>& stretch) {
    const std::size_t count = take(starter_, stretch);
    parts_.record.counters.starts += count;
    return count;
  }

  std::size_t take_given(const Grid<T>& grid, bool with_slopes) {
    const Fault<T> fault = take_given_start(step_, parts_.starter, parts_.record.past,
                                            parts_.options.start, grid, with_slopes);
    ++parts_.record.counters.starts;
    if (fault) outcome_ = explain_fault(step_, fault);
    return 1;
  }

  void add_warnings() {
    std::vector<std::string>& warnings = parts_.record.warnings;
    if (schedule_.ration().exhausted()) {
      warnings.push_back("there are too many breaking points: those of order above " +
                         text(schedule_.ration().highest_order()) +
                         " were stepped over, which may lower the order");
    }
    if (schedule_.has_overflowed()) {
      warnings.emplace_back(
          "the neutral delays make too many breaking points: some were stepped over, which lowers "
          "the order");
    }
    // At a delay that vanishes, the starter takes a few steps whatever their length.
    constexpr std::size_t notable_share = 4;
    if (notable_share * iterated_ > step_.past().steps()) {
      warnings.push_back(text(iterated_) +
                         " steps read x' inside themselves, which an explicit method cannot; the "
                         "starter has taken them");
    }
    if (outcome_.ok() && advance_.amount > step_.rules().rounding) {
      warnings.push_back("an argument lay up to " + text(advance_.amount, rough_digits) +
                         " ahead of t (at t = " + text(advance_.time, 6) +
                         ") and was read as x(t); if that does not "
                         "shrink with the step, the equation is not retarded");
    }
  }

  Parts<T>& parts_;
  const ProblemFacts<T>& problem_;
  Step<T>& step_;
  Stepper<T>& stepper_;
  Stepper<T>& starter_;
  double last_abscissa_;
  Schedule<T> schedule_;
  Advance<T> advance_;  ///< The furthest of the whole solve.
  Outcome outcome_;
  std::optional<EventHandler<T>> events_;
  bool is_cut_short_ = false;  ///< An event has ended the present grid.
  std::size_t iterated_ = 0;   ///< Steps that the starter took for a neutral term.
};

}  // namespace rfde::detail
