// Equal steps between each two breaking points.
#pragma once

#include <rfde/detail/arithmetic.hpp>
#include <rfde/detail/collocation.hpp>
#include <rfde/detail/faults.hpp>
#include <rfde/detail/schedule.hpp>
#include <rfde/detail/store.hpp>

#include <cmath>
#include <optional>

namespace rfde::detail {

template <class T>
class FixedDriver {
 public:
  FixedDriver(Engine<T>& engine, Store<T>& store, const ProblemFacts<T>& problem,
              const Options<T>& options)
      : e_(engine),
        store_(store),
        problem_(problem),
        options_(options),
        method_(MethodData::of(options.method)),
        // Two beyond the uniform order, since the global order may be one more than that.
        schedule_(problem, options.ignore_breaks ? -1 : method_.order + 2, true) {}

  void run(int start_order) {
    Stop from{problem_.t0, start_order, false};
    e_.exact_until = from.t + schedule_.margin(from.t);
    while (true) {
      schedule_.pass(from.t, from.order);
      const Stop to = schedule_.next();
      cross(from, to);
      if (!e_.running() || to.t == problem_.t_end) break;
      e_.record.breaks.push_back({to.t, to.order});
      from = to;
    }
    if (schedule_.ration().exhausted()) {
      e_.record.warnings.push_back("there are too many breaking points: those of order above " +
                                   text(schedule_.ration().highest_order()) +
                                   " were stepped over, which may lower the order");
    }
    if (e_.running() && e_.advance > e_.advance_slack) {
      e_.record.warnings.push_back("an argument lay up to " + text(e_.advance, 3) +
                                   " ahead of t (at t = " + text(e_.advance_time, 6) +
                                   ") and was read as x(t); if that does not "
                                   "shrink with the step, the equation is not retarded");
    }
  }

 private:
  using Stop = typename Schedule<T>::Stop;

  /// Where f jumps at a time that the numerical solution misses by its error, an evaluation at the
  /// declared time could fall on either side. The starter, on Gauss nodes, makes none there.
  static bool keep_clear(const Stop& stop) { return stop.approximate && stop.order <= 1; }

  void cross(const Stop& from, const Stop& to) {
    const auto share = static_cast<double>((to.t - from.t) / (problem_.t_end - problem_.t0));
    const auto count = static_cast<std::size_t>(
        std::max(1.0, std::ceil(share * static_cast<double>(options_.steps) * (1 - 1e-12))));
    e_.grid = {from.t, to.t, 0, count};
    e_.h = (to.t - from.t) / static_cast<Index>(count);
    e_.earliest = from.t + schedule_.margin(from.t);
    e_.latest = to.t - schedule_.margin(to.t);
    e_.first_known = false;

    // The starter also takes the last steps if their stages would lie past the end.
    const auto overhang =
        static_cast<double>(e_.table->last_abscissa()) - (keep_clear(to) ? 0.95 : 1);
    const auto tail = std::min(count, static_cast<std::size_t>(std::max(0.0, std::ceil(overhang))));
    if (method_.two_step && options_.start && from.t == problem_.t0) {
      take_given_start(count > tail + 1);
    } else if (method_.two_step || keep_clear(from)) {
      start(keep_clear(from) || (count == 1 && keep_clear(to)) ? Nodes::gauss : Nodes::radau);
    }
    while (e_.running() && e_.grid.index + tail < count) {
      const std::size_t first = e_.grid.index;
      const std::size_t batch = std::min(store_.room(), count - tail - first);
      e_.kernel.fixed(e_.kernel.equation, e_, batch);
      e_.record.counters.steps += e_.grid.index - first;
      if (e_.grid.index < first + batch) fail();
    }
    while (e_.running() && e_.grid.index < count) start(Nodes::gauss);
  }

  void fail() {
    if (e_.fault == Status::success && e_.advance > e_.h)
      return stop_for_advance(e_, e_.advance_time, e_.advance);
    stop_for_fault(e_);
  }

  Collocation<T>& collocation() {
    if (!collocation_) collocation_.emplace(e_, method_);
    return *collocation_;
  }

  void start(Nodes kind) {
    if (store_.room() == 0) return;
    const T advance = e_.advance;
    const T advance_time = e_.advance_time;
    const auto sweep = [&](int m) {
      // Only the last sweep is accurate enough to say whether an argument is advanced.
      e_.advance = advance;
      e_.advance_time = advance_time;
      collocation().sweep(kind, m, [](const T&) { return false; });
      return e_.fault == Status::success && all_finite(e_.proposed() + e_.stride(), e_.stride());
    };
    collocation().begin(kind);
    const int points = collocation().points();
    for (int m = kind == Nodes::radau ? 2 : 1; m <= points; ++m) {
      if (!sweep(m)) return fail();
    }
    if (!iterate([&] { return sweep(points); })) return;
    if (e_.advance > e_.h) return fail();
    collocation().hand_over();
    e_.pieces().commit(1 / e_.h, e_.grid.time(++e_.grid.index, e_.h));
    started();
  }

  /// The order is reached already. On a stiff problem the iteration's error would still outweigh
  /// the method's, so sweeps go on until they change less than the polynomial can resolve.
  template <class Sweep>
  bool iterate(const Sweep& sweep) {
    using std::abs;
    using std::ldexp;
    const int points = collocation().points();
    const Index n = e_.stride();
    const T* rows = e_.proposed();
    T first = 0;
    T change = 0;
    for (int count = 0; count < 10 * std::numeric_limits<T>::digits10; ++count) {
      e_.pieces().value(rows, T(0.5), e_.end_slope);
      e_.pieces().value(rows, T(1), e_.y_next);
      if (!sweep()) {
        if (count > 0 && e_.fault == Status::success) return diverged();
        fail();
        return false;
      }
      change = 0;
      T enough = 0;
      for (Index k = 0; k < e_.dimension(); ++k) {
        change = std::max({change, T(abs(e_.pieces().component(rows, T(0.5), k) - e_.end_slope[k])),
                           T(abs(e_.pieces().component(rows, T(1), k) - e_.y_next[k]))});
        enough = std::max(
            {enough, T(ldexp(abs(rows[points * n + k]), -2 * points - 8)),
             T(4 * std::numeric_limits<T>::epsilon() * (abs(rows[k]) + abs(rows[n + k])))});
      }
      if (change <= enough) return true;
      if (count == 0) first = change;
    }
    // Rounding, or a jump of f inside the step, can keep a bounded iteration from settling.
    return change <= 10 * first || diverged();
  }

  bool diverged() {
    e_.stop(Status::starter_diverged,
            "the starter's iteration diverges in the step from t = " + text(e_.t()) +
                ": h = " + text(e_.h, 4) + " is too long for this equation");
    return false;
  }

  void take_given_start(bool with_slopes) {
    const StateFunction<T>& given = e_.record.start = options_.start;
    const auto value = [&](const T& t, T* out) { given(t, VectorView<T>(out, e_.dimension())); };
    const T t0 = problem_.t0;
    e_.history_splits.push_back(t0);
    collocation().interpolate(given, t0, e_.pieces().piece(0));
    e_.pieces().begin_at(std::numeric_limits<T>::infinity());
    for (int j = 0; j < method_.stages && with_slopes; ++j) {
      const T time = e_.inside(t0 + e_.table->c[j] * e_.h);
      value(time, e_.stage_value);
      e_.evaluate(time, e_.stage_value, e_.current + (j + 1) * e_.stride());
    }
    e_.pieces().begin_at(e_.grid.time(++e_.grid.index, e_.h));
    value(e_.t(), e_.y_next);
    for (Index k = 0; k < e_.dimension(); ++k) e_.current[k] = (e_.y_next[k] - e_.y[k]) / e_.h;
    started();
    if (e_.fault != Status::success) fail();
  }

  void started() {
    e_.shift();
    e_.first_known = false;
    ++e_.record.counters.steps;
    ++e_.record.counters.starts;
  }

  Engine<T>& e_;
  Store<T>& store_;
  const ProblemFacts<T>& problem_;
  const Options<T>& options_;
  const MethodData& method_;
  Schedule<T> schedule_;
  std::optional<Collocation<T>> collocation_;
};

}  // namespace rfde::detail
