// Equal steps between each two breaking points.
#pragma once

#include <rfde/detail/breaks/schedule.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/parts.hpp>
#include <rfde/detail/step/given_start.hpp>

#include <algorithm>
#include <cmath>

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
        schedule_(problem_, parts.options.ignore_breaks ? -1 : parts.method.order + 2, true) {}

  /// `start_order` is that of t0 as a breaking point.
  Outcome run(int start_order) {
    Stop from{problem_.t0, start_order, false};
    while (true) {
      schedule_.pass(from.t, from.order);
      const Stop to = schedule_.next();
      cross(from, to);
      if (!outcome_.ok() || to.t == problem_.t_end) break;
      parts_.record.breaks.push_back({to.t, to.order});
      from = to;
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
    if (parts_.method.two_step && parts_.options.start && from.t == problem_.t0) {
      done = take_given(grid, grid.count > tail + 1);
    } else if (parts_.method.two_step || keep_clear(from)) {
      const bool clear = keep_clear(from) || (grid.count == 1 && keep_clear(to));
      done = start({grid, 0, 1, clear});
    }
    while (outcome_.ok() && done + tail < grid.count)
      done += take(stepper_, {grid, done, grid.count - tail - done});
    while (outcome_.ok() && done < grid.count) done += start({grid, done, 1, true});
  }

  /// Takes as much of the stretch as there is room for, and returns how many steps that was.
  std::size_t take(Stepper<T>& stepper, Stretch<T> stretch) {
    stretch.count = std::min(stretch.count, parts_.room());
    if (stretch.count == 0 || parts_.interrupted()) {
      outcome_ = stretch.count == 0 ? explain_memory(step_) : explain_interrupt(step_.t());
      return 0;
    }
    const T from = step_.t();
    const Taken taken = stepper.take(stretch);
    const Reads<T>& reads = step_.reads();
    if (reads.doubt != nullptr) parts_.record.cast_doubt(from, reads.doubt);
    if (reads.advance.amount > advance_.amount) advance_ = reads.advance;
    if (taken.count == stretch.count || taken.paused) return taken.count;
    const bool advanced = !reads.fault && reads.advance.amount > step_.h();
    outcome_ = taken.diverged ? explain_divergence(step_, parts_.method.implicit)
               : advanced     ? explain_advance(reads.advance)
                              : explain_fault(step_, reads.fault);
    return taken.count;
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
};

}  // namespace rfde::detail
