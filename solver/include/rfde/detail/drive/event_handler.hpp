// Fires events, for either driver.
#pragma once

#include <rfde/detail/breaks/agenda.hpp>
#include <rfde/detail/breaks/event_search.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/parts.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail {

/// What the events at one time have done.
struct Firing {
  bool has_reset = false;
  std::optional<Outcome> ending{};  ///< A success if an event has stopped the solve.
};

/// For each step: scan(), then admit() if the step stands, and then fire() if it ends on an event.
template <class T>
class EventHandler {
 public:
  EventHandler(Parts<T>& parts, Schedule<T>& schedule)
      : events_(parts.task.events),
        step_(parts.step),
        record_(parts.record),
        schedule_(schedule),
        most_(parts.options.max_memory /
              (sizeof(Occurrence<T>) + 2 * sizeof(T) * parts.task.dimension)),
        search_(step_, events_, schedule),
        agenda_(events_, step_.t(), schedule.margin(step_.t())),
        state_(1, step_.stride()),
        has_warned_(events_.size()),
        watches_(std::any_of(events_.begin(), events_.end(),
                             [](const Event<T>& event) { return bool(event.when); })) {}

  /// Whether steps need a scan at all.
  [[nodiscard]] bool watches() const { return watches_; }

  /// At t0.
  Firing begin() {
    step_.break_off(step_.t() + margin());
    search_.begin();
    return fire();
  }

  const Sighting<T>& scan(const Piece<T>& piece, const T& to) {
    return search_.scan(piece, piece.start, to);
  }

  /// The step of the last scan is taken, as far as that allows. Returns why it cannot be.
  std::optional<Outcome> admit() {
    const Sighting<T>& sighting = search_.sighting();
    if (sighting.trouble) return explain(*sighting.trouble);
    search_.commit();
    if (sighting.unresolved) {
      record_.cast_doubt(step_.t(), "the function of " + title(*sighting.unresolved) +
                                        " is too rough for all its zeros to be found");
    }
    auto zeros = sighting.zeros;
    std::stable_sort(zeros.begin(), zeros.end(),
                     [](const auto& a, const auto& b) { return a.t < b.t; });
    for (const auto& [event, time] : zeros) {
      if (time >= sighting.first) {
        due_.push_back(event);
      } else {
        note(event, time, search_.probe().state(time));
      }
    }
    return record_.events.size() > most_ ? std::optional(explain_memory()) : std::nullopt;
  }

  /// The solve has broken off. Fires what is due there, in the problem's order.
  Firing fire() {
    const bool is_located = !due_.empty();
    agenda_.take(step_.t() + margin(), due_);
    schedule_.appoint(agenda_.next());
    Firing firing;
    if (due_.empty()) return firing;
    step_.break_off(step_.t() + margin());
    fired_.assign(events_.size(), false);
    while (!due_.empty()) {
      std::sort(due_.begin(), due_.end());
      bool has_reset = false;
      for (const std::size_t event : std::exchange(due_, {})) {
        if (auto failure = fire(event, has_reset)) return {true, std::move(failure)};
      }
      if (has_reset) follow_reset(is_located);
      firing.has_reset = firing.has_reset || has_reset;
    }
    if (record_.is_stopped) firing.ending.emplace();
    if (record_.events.size() > most_) firing.ending = explain_memory();
    return firing;
  }

 private:
  [[nodiscard]] T margin() const { return schedule_.margin(step_.t()); }

  [[nodiscard]] std::string title(std::size_t event) const {
    const std::string& name = events_[event].name;
    return name.empty() ? "event " + std::to_string(event) : "the event '" + name + "'";
  }

  Occurrence<T>& note(std::size_t event, const T& time, const T* x) {
    return record_.events.emplace_back(
        Occurrence<T>{event, events_[event].name, time, {x, x + step_.dimension()}});
  }

  std::optional<Outcome> fire(std::size_t k, bool& has_reset) {
    const Event<T>& event = events_[k];
    const Index d = step_.dimension();
    if (event.set && search_.track(k).piles_up())
      return explain({Status::event_pile_up, {k, step_.t()}});
    fired_[k] = true;
    Occurrence<T>& occurrence = note(k, step_.t(), step_.y());
    record_.is_stopped = record_.is_stopped || event.stop;
    if (!event.set) return {};
    T* state = state_[0];
    copy_row(step_.y(), d, state);
    search_.probe().rest_at(state);
    if (event.when) search_.track(k).overshoot(search_.probe()(event, step_.t()));
    if (const Fault<T> fault = search_.probe().reset(event, margin(), state))
      return explain({fault.cause, {k, step_.t()}, fault});
    if (!all_finite(state, d)) {
      return Outcome{Status::non_finite, "at t = " + text(step_.t()) + ", " + title(k) +
                                             " sets a value that is not finite"};
    }
    occurrence.x_after.assign(state, state + d);
    if (occurrence.x_after == occurrence.x) return {};
    has_reset = true;
    step_.set_initial_value(state);
    record_.past.reset(state);
    return {};
  }

  /// Tells each function where the resets have taken it.
  void follow_reset(bool is_located) {
    const T& t = step_.t();
    EventProbe<T>& probe = search_.probe();
    probe.rest_at(step_.y());
    for (std::size_t k = 0; k < events_.size(); ++k) {
      const Event<T>& event = events_[k];
      if (!event.when) continue;
      EventTrack<T>& track = search_.track(k);
      const double value = probe(event, t);
      if (std::isnan(value)) continue;
      if (is_located && !fired_[k]) track.arm(t - instant * margin(), value);
      if (!track.jump(value)) continue;
      const bool counts = !fired_[k] && track.fires(event.direction);
      if (counts && event.across_resets) {
        track.fire(t, 0, 0, instant * margin());
        track.jump(value);
        due_.push_back(k);
        continue;
      }
      track.pass(t, value);
      if (!counts || !EventSearch<T>::is_active(event) || has_warned_[k]) continue;
      has_warned_[k] = true;
      if (++warnings_ > most_warnings) continue;
      record_.warnings.push_back("at t = " + text(t) + " a reset carries the function of " +
                                 title(k) +
                                 " across zero, which does not fire it; give the event "
                                 "across_resets if it should");
    }
  }

  [[nodiscard]] Outcome explain(const typename Sighting<T>::Trouble& trouble) const {
    const auto& [event, time] = trouble.where;
    if (trouble.status == Status::event_pile_up) {
      return {trouble.status, "events pile up at t = " + text(time) + ": " + title(event) +
                                  " fires ever more often, as when a ball comes to rest, and the "
                                  "model does not say what follows"};
    }
    if (trouble.fault)
      return {trouble.status,
              "in " + title(event) + ": " + explain_fault(step_, trouble.fault).message};
    return {trouble.status,
            "at t = " + text(time) + ", the function of " + title(event) + " is not a number"};
  }

  [[nodiscard]] Outcome explain_memory() const {
    return {Status::step_limit, "the " + text(record_.events.size()) + " events up to t = " +
                                    text(step_.t()) + " take more than max_memory"};
  }

  /// A network may have thousands of events that are alike.
  static constexpr int most_warnings = 3;

  std::span<const Event<T>> events_;
  Step<T>& step_;
  Record<T>& record_;
  Schedule<T>& schedule_;
  std::size_t most_;  ///< Occurrences.
  EventSearch<T> search_;
  Agenda<T> agenda_;
  Scratch<T> state_;
  std::vector<std::size_t> due_;
  std::vector<bool> fired_;  ///< At the present time.
  std::vector<bool> has_warned_;
  int warnings_ = 0;
  bool watches_;
};

}  // namespace rfde::detail
