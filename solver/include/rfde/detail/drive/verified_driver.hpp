// Verified solving: ever tighter solves, until two in a row agree.
#pragma once

#include <rfde/detail/drive/comparison.hpp>
#include <rfde/detail/drive/run_once.hpp>
#include <rfde/detail/drive/tightening.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace rfde::detail {

template <class T>
class VerifiedDriver {
 public:
  VerifiedDriver(const Task<T>& task, const StateFunction<T>& history, const Options<T>& user)
      : task_(task), history_(history), user_(user), options_(user), tightening_(user) {
    options_.observer = nullptr;
    if (Storage<T>::trims(task, user)) {
      options_.output_times =
          with_checkpoints(user.output_times, task.problem.t0, task.problem.t_end, task.dimension);
    }
  }

  Record<T> run() {
    Solve best = solve(nullptr);
    if (is_limit(best.record.outcome.status)) return deliver(std::move(best));
    for (double difference = 0;;) {
      tightening_.tighten(difference, best.record);
      Solve next = solve(&best);
      if (is_limit(next.record.outcome.status)) return give_way(std::move(best), next.record);
      const Difference<T> found = assess(best, next);
      // Steps and tolerances that double cannot bear may fail where the problem does not.
      const bool newly_failed = best.record.outcome.ok() && !next.record.outcome.ok();
      if (newly_failed && tightening_.exhausted()) return give_way(std::move(best), next.record);
      const bool same_end = end_alike(best.record, next.record);
      difference = found.largest;
      best = std::move(next);

      if (same_end && is_settled(best.record, found)) return deliver(std::move(best));
      const bool at_rounding = tightening_.exhausted() && best.record.cautions.hidden.empty();
      if (!newly_failed && (at_rounding || !tightening_.affordable(difference, best.record)))
        return give_up(std::move(best), same_end);
    }
  }

 private:
  /// One of the solves, with all that it takes to make it again.
  struct Solve {
    Record<T> record;
    Pace<T> pace;
    Pace<T> followed;
    double share;
    std::size_t least_rank;
    Tolerance rtol;
    Tolerance atol;
    double difference = infinity<double>();  ///< From the solve before, in tolerances.
  };

  /// The errors of two solves are alike if they are mostly rounding, and may cancel by chance. So
  /// the error counts as many times their difference, or as few if the two before agreed as well.
  static constexpr double rounding_per_difference = 10;
  static constexpr double confirmed_rounding_per_difference = 2;
  /// Two rounding errors agree to one part in n about once in n times. A result that rounding has
  /// spoilt gets no further solve to expose that, so its reliable part is claimed with this margin.
  /// It is empirical: a much wider one would take rounding that is not amplified for disagreement.
  static constexpr double rounding_margin = 25;
  /// A solution that fails may lose its accuracy in this last share of its way, as before a pole.
  static constexpr double last_stretch = 0.1;
  /// However loose the tolerance, two failures further apart than this share of the way differ.
  static constexpr double widest_coincidence = 0.01;

  /// No tighter solve gets past these.
  static bool is_limit(Status status) {
    return status == Status::interrupted || status == Status::step_limit ||
           status == Status::tolerance_too_small;
  }

  Solve solve(const Solve* last) {
    options_.rtol = tightening_.rtol();
    options_.atol = tightening_.atol();
    Pace<T> pace;
    const bool follows =
        last != nullptr && last->record.outcome.ok() && !tightening_.raises_order(last->record);
    Pace<T> followed = follows ? last->pace : Pace<T>();
    Round<T> round{&followed, tightening_.step_share(), &pace};
    if (last != nullptr) round.least_rank = tightening_.least_rank(last->record);
    // After a failure, nothing is known of the work that the rest of the interval takes.
    if (last != nullptr && last->record.outcome.ok())
      round.most_evaluations = tightening_.most_evaluations();
    Record<T> record = run_once(task_, history_, options_, round);
    const bool further = last == nullptr ||
                         record.end() - t0() > (1 + last_stretch) * (furthest_ - t0()) ||
                         (record.outcome.ok() && furthest_ < record.end());
    furthest_ = last == nullptr ? record.end() : std::max(furthest_, record.end());
    tightening_.account(record, further);
    record.verification.reliable_until = t0();
    return {std::move(record), std::move(pace), std::move(followed), round.share,
            round.least_rank,  options_.rtol,   options_.atol};
  }

  [[nodiscard]] const T& t0() const { return task_.problem.t0; }

  /// Estimates the error of `estimated` as so many times its difference from the other solve.
  Difference<T> estimate(Record<T>& estimated, const Record<T>& loose, const Record<T>& tight,
                         double per_difference) const {
    Difference<T> found =
        SolveComparison<T>(user_, options_.output_times, loose, tight)(1 / per_difference);
    Verification<T>& result = estimated.verification;
    result.error_estimate = per_difference * found.largest;
    result.verified =
        loose.outcome.ok() && tight.outcome.ok() && result.error_estimate <= 1 && !estimated.doubt;
    result.reliable_until = result.verified ? estimated.end() : found.within_until;
    if (estimated.doubt)
      result.reliable_until = std::min(result.reliable_until, estimated.doubt->from);
    return found;
  }

  Difference<T> assess(const Solve& loose, Solve& tight) const {
    // Only what both have kept can be vouched for.
    Pieces<T>& pieces = tight.record.past.pieces();
    if (pieces.count() > 0 && loose.record.outcome.ok() && tight.record.outcome.ok())
      pieces.drop_before(pieces.find(loose.record.past.begin()));
    // Inside the jumps of a relaxation oscillation hardly any tolerance can be met. Whether one of
    // them happens to be kept must not decide on the outputs, which are all that was asked for.
    if (tight.record.cautions.is_stiff && tight.record.outcome.ok() && task_.problem.max_delay &&
        !user_.output_times.empty())
      pieces.drop_before(pieces.find(pieces.last_time() - *task_.problem.max_delay));
    const bool agreed = loose.difference * confirmed_rounding_per_difference <= 1;
    const double per_difference = !tightening_.is_rounded(tight.record)
                                      ? error_share / (1 - error_share)
                                  : agreed ? confirmed_rounding_per_difference
                                           : rounding_per_difference;
    Difference<T> found = estimate(tight.record, loose.record, tight.record, per_difference);
    if (Verification<T>& result = tight.record.verification;
        !result.verified && tightening_.is_rounded(tight.record)) {
      const Difference<T> strict = SolveComparison<T>(user_, options_.output_times, loose.record,
                                                      tight.record)(1 / rounding_margin);
      result.reliable_until = std::min(result.reliable_until, strict.within_until);
    }
    if (loose.record.outcome.ok()) tight.difference = found.largest;
    return found;
  }

  /// Whether both reach the end, or both fail at one time.
  [[nodiscard]] bool end_alike(const Record<T>& loose, const Record<T>& tight) const {
    if (loose.outcome.ok() || tight.outcome.ok()) return loose.outcome.ok() && tight.outcome.ok();
    // Stiffness is given up after a count of steps, and not at a time.
    if (loose.outcome.status == Status::too_stiff) return tight.outcome.status == Status::too_stiff;
    // A solve ends at the start of the step that failed, which is at most twice the one before.
    const auto last_step = [](const Record<T>& record) {
      const Pieces<T>& pieces = record.past.pieces();
      return pieces.count() == 0 ? T(0) : T(record.end() - pieces.last().start);
    };
    const double share =
        std::min(widest_coincidence, error_in_tolerances * loosest_tolerance(user_));
    return magnitude(T(loose.end() - tight.end())) <=
           share * (tight.end() - t0()) + 2 * std::max(last_step(loose), last_step(tight));
  }

  /// Whether a further solve could change nothing, given that the last two end alike.
  [[nodiscard]] bool is_settled(const Record<T>& record, const Difference<T>& found) const {
    if (record.doubt && found.first_above >= record.doubt->from) return true;
    if (record.outcome.ok()) return record.verification.verified;
    if (record.outcome.status == Status::too_stiff) return true;
    // Whether a singularity at the very end lies before it, only a still tighter solve can tell.
    if (record.end() == task_.problem.t_end) return false;
    // A component that error control does not see can fail both solves in the same way.
    return record.cautions.hidden.empty() &&
           found.first_above >= record.end() - last_stretch * (record.end() - t0());
  }

  /// The tighter solve was cut short, so the one before it counts.
  Record<T> give_way(Solve best, const Record<T>& cut_short) {
    Record<T>& record = best.record;
    if (std::isnan(record.verification.error_estimate))
      estimate(record, record, cut_short, 1 / (1 - error_share));
    if (cut_short.outcome.status == Status::interrupted) {
      record.outcome = {Status::interrupted,
                        "the verification was interrupted; " + reliability(record)};
    } else if (record.outcome.ok()) {
      warn(record, "a tighter solve did not reach the end, since " + cut_short.outcome.message);
    } else if (record.outcome.status != Status::too_stiff) {
      disown_failure(record);
    }
    return deliver(std::move(best));
  }

  Record<T> give_up(Solve best, bool same_end) {
    Record<T>& record = best.record;
    if (!record.outcome.ok()) {
      if (!same_end) disown_failure(record);
    } else if (!same_end) {
      warn(record,
           "a looser solve failed, and a tighter one would take too much work; a smaller rtol or "
           "atol may help");
    } else if (tightening_.is_rounded(record)) {
      warn(record,
           "rounding errors, which the problem may amplify, are above the tolerance; quad "
           "precision or a looser tolerance would help");
    } else {
      warn(record,
           "the problem amplifies errors, as a chaotic one does, beyond what " +
               std::string(record.cautions.is_stiff ? "thirty" : "ten") +
               " times the work of "
               "one solve makes up for; a much smaller rtol reaches further, in quad precision if "
               "need be");
    }
    return deliver(std::move(best));
  }

  static std::string reliability(const Record<T>& record) {
    return "the result is within the tolerance up to t = " +
           text(record.verification.reliable_until);
  }

  static void warn(Record<T>& record, const std::string& reason) {
    record.warnings.push_back("not verified: " + reliability(record) + " only: " + reason);
  }

  static void disown_failure(Record<T>& record) {
    record.outcome = {Status::unconfirmed,
                      "the solve stopped at t = " + text(record.end()) + " (" +
                          std::string(to_string(record.outcome.status)) +
                          "), but at another tolerance it does not stop there, so errors may be "
                          "the cause; " +
                          reliability(record) +
                          ", and a much smaller rtol and atol may get further"};
  }

  /// Leaves the user's own outputs in the record, and shows the observer the solve that counts.
  Record<T> deliver(Solve best) {
    Record<T>& record = best.record;
    std::size_t reached = 0;
    for (const T& t : user_.output_times) {
      if (reached < record.output_times.size() && record.output_times[reached] == t) ++reached;
    }
    record.output_times.resize(reached);
    record.outputs.resize(reached * task_.dimension);
    record.counters.evaluations = tightening_.spent();
    if (!user_.observer) return std::move(record);

    if (!user_.output_times.empty()) {
      replay_outputs(record, user_);
    } else if (record.past.pieces().dropped() == 0 ||
               record.outcome.status == Status::interrupted) {
      Output<T>(record, user_).deliver();
    } else {
      // The steps are gone, so they are taken again.
      Options<T> options = user_;
      options.rtol = best.rtol;
      options.atol = best.atol;
      Record<T> again =
          run_once(task_, history_, options,
                   {.follows = &best.followed, .share = best.share, .least_rank = best.least_rank});
      record.counters.evaluations += again.counters.evaluations;
      if (again.outcome.status == Status::interrupted) record.outcome = again.outcome;
    }
    return std::move(record);
  }

  const Task<T>& task_;
  const StateFunction<T>& history_;
  const Options<T>& user_;
  Options<T> options_;  ///< Of the present solve.
  Tightening<T> tightening_;
  T furthest_{};  ///< That any solve has come.
};

}  // namespace rfde::detail
