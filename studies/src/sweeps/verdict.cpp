#include "verdict.hpp"

#include <rfde/detail/method/tableau.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

/// Slopes that all lie this close to a whole number have arrived there.
constexpr double arrival_margin = 0.15;

/// A local error O(h^(p + 1)) is called order p.
double slope_offset(const Case& subject) { return subject.request.local ? 1 : 0; }

/// The slope that the proof or the claim promises; missing if there is none to hold a fit against.
double promised_slope(const Case& subject, Measure measure) {
  const Entrant& entrant = subject.entrant;
  if (entrant.claimed_order) return *entrant.claimed_order;
  const Measures proved = proved_orders(subject);
  const bool known = proved.contains(measure) && proved.at(measure) > 0;
  return known && !entrant.has_rounded_coefficients() ? proved.at(measure) + slope_offset(subject)
                                                      : missing;
}

/// The last `count` pairwise slopes of the fitted range, or as many as it has.
std::vector<double> finest_slopes(const Fit& fit, std::size_t count) {
  std::vector<double> slopes;
  const std::size_t used = fit.points_used.size();
  for (std::size_t i = used > count ? used - count : 1; i < used; ++i)
    slopes.push_back(fit.pairwise_slopes[fit.points_used[i]]);
  return slopes;
}

/// A method of order p errs by about C h^p x^(p) on a problem whose x^(p + 1) is not zero. True if
/// that term is there, but too small to show in this run.
bool hides_leading_term(const Case& subject, const Run& finest, Measure measure) {
  // The estimate is rough, and damping can make the term this much smaller.
  constexpr double roughness = 30;
  const std::optional<Analysis>& analysis = subject.entrant.analysis;
  // At a fixed hλ the errors of the steps die out, and do not add up to that term.
  if (!analysis || subject.request.local || finest.stiffness) return false;
  const int order = analysis->convergence_order;
  if (order != analysis->discrete.order || analysis->scaled_error_constant == 0) return false;
  const Testbed& testbed = subject.testbed;
  const double driving =
      std::min(testbed.derivative_size(order), testbed.length * testbed.derivative_size(order + 1));
  const double term =
      std::abs(analysis->scaled_error_constant) * std::pow(finest.h, order) * driving;
  return term > 0 && roughness * finest.error.at(measure) > term;
}

/// For a slope above the promised one.
Standing explain_excess(const Case& subject, const std::vector<Run>& runs, const Fit& fit,
                        Measure measure) {
  if (hides_leading_term(subject, runs[fit.points_used.back()], measure))
    return Standing::transient;
  // A term of lower order pulls the slopes away from a whole number ever faster, while one of
  // higher order lets them approach it. Less than this is within the scatter of a mesh.
  constexpr double clear_pull = 0.02;
  const double whole = std::round(fit.slope);
  const std::vector<double> last = finest_slopes(fit, 3);
  const bool sinking = last.size() == 3 && last[2] < std::round(2 * fit.slope) / 2 - clear_pull &&
                       last[2] - last[1] < last[1] - last[0] && last[1] < last[0];
  if (sinking) return Standing::transient;
  const bool steady =
      std::abs(fit.slope - whole) <= arrival_margin && fit.uncertainty <= order_margin;
  // A vanishing delay can give half an order. Any slope passes there on its way, so it must be
  // sharp.
  constexpr double sharp = 0.05;
  const bool half =
      std::abs(std::abs(fit.slope - whole) - 0.5) <= sharp && fit.uncertainty <= sharp;
  return steady || half ? Standing::higher : Standing::unsettled;
}

std::string standing_note(const Case& subject, const Series& series) {
  const std::string promise = series.claimed_order ? "the claimed order" : "the proved order";
  switch (series.fits.at(Measure::uniform).standing) {
    case Standing::higher:
      return "above " + promise +
             ": the slopes have settled, so the order on this problem is higher";
    case Standing::transient:
      return "above " + promise + ", but not asymptotic: the leading term of the error has not " +
             "yet taken over";
    case Standing::unsettled:
      return "the slopes differ from " + promise + ", but have not settled";
    case Standing::lower:
      if (series.runs.front().stiffness) return "the order is reduced";
      if (subject.request.ignore_breaks || series.claimed_order) return "below " + promise;
      return "below the proved order: the steps are still too long, or they cross a point where "
             "the solution is not smooth, which a model can declare under 'jumps'";
    case Standing::none:
    case Standing::as_proved:
      break;
  }
  return "";
}

/// What could make an inconclusive series conclusive.
void advise(const Case& subject, Series& series) {
  const auto has = [&](const auto& test) {
    return std::find_if(series.runs.begin(), series.runs.end(), test) != series.runs.end();
  };
  if (has(std::mem_fn(&Run::is_unstable)))
    return add_note(series, "runs outside the stability region are left out");
  const bool some_lost = has(std::mem_fn(&Run::lost));
  if (some_lost) add_note(series, "some runs lose the solution");
  const std::optional<Analysis>& analysis = subject.entrant.analysis;
  if (!analysis) return;
  if (has([](const Run& run) { return !run.ok() && !run.got_going(); }))
    add_note(series, "some runs fail in their first step, which says nothing about the method");
  // A high order is near the next one merely because its error constant is small.
  const bool as_claimed =
      subject.entrant.method &&
      tableau_of(*subject.entrant.method).claimed_uniform_order == analysis->uniform.order;
  if (const auto& near = analysis->uniform.further; !near.empty() && !as_claimed) {
    add_note(series, "order " + std::to_string(near.back().order) + " holds to " +
                         std::to_string(near.back().digits) +
                         " digits only, as for rounded coefficients");
  }
  if (!series.fits[Measure::uniform].met_rounding) return;
  if (!series.quad) add_note(series, "try quad precision");
  if (!some_lost && !subject.request.steps.empty()) add_note(series, "try fewer steps");
}

/// An order describes short steps. So instability counts unless only steps longer than all that
/// were fitted show it, and most runs do not.
std::string instability(const Series& series) {
  const Fit& fit = series.fits.at(Measure::uniform);
  const double longest_fitted =
      fit.points_used.empty() ? 0 : series.runs[fit.points_used.front()].h;
  std::size_t count = 0;
  double shortest = HUGE_VAL;
  double finest = HUGE_VAL;
  for (const Run& run : series.runs) {
    finest = std::min(finest, run.h);
    if (!run.is_unstable()) continue;
    ++count;
    shortest = std::min(shortest, run.h);
  }
  if (count == 0 || (shortest > std::max(longest_fitted, finest) && 2 * count < series.runs.size()))
    return "";
  return std::to_string(count) + " of " + std::to_string(series.runs.size()) +
         " runs lie outside the stability region";
}

/// Why a series that the estimator leaves open diverges; empty if nothing shows that it does.
std::string hidden_divergence(const Case& subject, const Series& series) {
  // Even the order 1/2 of a method that steps over a singularity is clearly above this.
  constexpr double flat = 0.2;
  if (series.runs.empty() || subject.request.local || !subject.entrant.analysis) return "";
  const Run& finest = *std::max_element(series.runs.begin(), series.runs.end(),
                                        [](auto& a, auto& b) { return a.steps < b.steps; });
  if (subject.entrant.is_unstable() && shows_divergence(finest))
    return "the method is not zero-stable, and its finest run loses the solution";
  if (subject.entrant.working_order() == 0 && series.fits.at(Measure::uniform).slope < flat)
    return "the method is not consistent, and its error does not fall";
  return "";
}

}  // namespace

Measures proved_orders(const Case& subject) {
  const std::optional<Analysis>& analysis = subject.entrant.analysis;
  if (analysis && subject.request.local) {
    return {{Measure::uniform, analysis->uniform.order},
            {Measure::discrete, analysis->discrete.order},
            {Measure::stage, analysis->uniform_stage.order},
            {Measure::discrete_stage, analysis->discrete_stage.order}};
  }
  double order = analysis && !subject.entrant.is_unstable() ? analysis->convergence_order : missing;
  // A neutral term reads the slope of the dense solution, which has the uniform order and no more.
  if (order > 0 && subject.problem.source->delay_kind == "neutral")
    order = std::min<double>(order, analysis.value().uniform.order);
  return {{Measure::uniform, order}, {Measure::discrete, order}};
}

Fit judged_fit(const Case& subject, const std::vector<Run>& runs, Measure measure) {
  std::vector<ErrorPoint> points;
  points.reserve(runs.size());
  for (const Run& run : runs)
    points.push_back(
        {run.h, run.error.at(measure), run.rounding_level, run.lost, run.is_unstable()});
  Fit fit = estimate_order(points);
  // The mean of adaptive steps is not the step of which a proof speaks.
  if (fit.verdict != Verdict::converges || runs.front().tolerance) return fit;
  const double promised = promised_slope(subject, measure);
  fit.standing = compare_orders(fit.slope, fit.uncertainty, promised);
  if (fit.standing == Standing::unsettled && fit.slope > promised)
    fit.standing = explain_excess(subject, runs, fit, measure);
  // The slope is on its way down to the proved order, however well it fits these runs.
  if (fit.standing == Standing::transient)
    fit.uncertainty = std::max(fit.uncertainty, fit.slope - promised);
  return fit;
}

bool confirms_proof(const Case& subject, const Fit& fit, Measure measure) {
  // Fewer can agree by chance while one term of the error takes over from another.
  constexpr std::size_t needed = 3;
  const double promised = promised_slope(subject, measure);
  const std::vector<double> last = finest_slopes(fit, needed);
  const auto near = [&](double slope) { return std::abs(slope - promised) <= arrival_margin; };
  return fit.standing == Standing::as_proved && fit.uncertainty <= order_margin &&
         last.size() == needed && std::all_of(last.begin(), last.end(), near);
}

bool shows_divergence(const Run& run) {
  return run.lost || (!run.ok() && run.got_going() && run.status != "starter_diverged");
}

bool is_exact_with_long_steps(const Case& subject, const Runner& run, Measure measure) {
  // Below the error constant of any method in use.
  constexpr double tiny_constant = 1e-6;
  const Testbed& testbed = subject.testbed;
  const double shortest = subject.request.local ? fewest_local_steps(testbed) : 2;
  for (const double factor : {1, 2, 4}) {
    const Run probe = run(static_cast<std::size_t>(std::ceil(shortest * factor)));
    if (!probe.ok()) continue;
    // Breaking points can keep every step so short that any error would be lost in rounding.
    const double expected = tiny_constant * testbed.scale *
                            std::pow(probe.h / testbed.length, subject.entrant.working_order());
    const bool final_word = testbed.quad || !subject.entrant.method;
    return probe.error.at(measure) <= 100 * probe.rounding_level &&
           (!final_word || expected >= probe.rounding_level);
  }
  return false;
}

bool is_limited_by_rounding(const Series& series) {
  if (series.verdict == Verdict::diverges || series.verdict == Verdict::unstable) return false;
  return std::any_of(series.fits.begin(), series.fits.end(), [](const auto& entry) {
    const Fit& fit = entry.second;
    const bool firm = fit.verdict == Verdict::converges && fit.uncertainty <= order_margin &&
                      (fit.standing != Standing::as_proved ||
                       std::abs(fit.slope - std::round(fit.slope)) <= arrival_margin) &&
                      fit.standing != Standing::transient && fit.standing != Standing::unsettled &&
                      (fit.standing != Standing::lower || fit.settled);
    return !firm && (fit.met_rounding || fit.reached_rounding);
  });
}

void add_note(Series& series, const std::string& words) {
  series.note += series.note.empty() || words.empty() ? words : "; " + words;
}

void withhold_order(Series& series, Verdict verdict, const std::string& reason) {
  series.verdict = verdict;
  series.note = reason;
  for (auto& [measure, fit] : series.fits) {
    fit.verdict = verdict;
    fit.note = reason;
    fit.standing = Standing::none;
    series.observed_order[measure] = missing;
    if (verdict != Verdict::unstable) continue;
    fit.points_used.clear();
    fit.slope = fit.uncertainty = missing;
  }
}

void conclude(const Case& subject, Series& series, const Runner& run) {
  const std::string earlier_note = series.note;
  const Measures kinds = series.runs.empty() ? Run().error : series.runs.front().error;
  for (const auto& [measure, error] : kinds) {
    const Fit& fit = series.fits[measure] = judged_fit(subject, series.runs, measure);
    series.observed_order[measure] =
        fit.verdict == Verdict::converges ? fit.slope - slope_offset(subject) : missing;
  }
  Verdict verdict = series.fits[Measure::uniform].verdict;
  std::string reason = series.fits[Measure::uniform].note;
  if (std::string cause = instability(series); !cause.empty()) {
    verdict = Verdict::unstable;
    reason = std::move(cause);
  } else if (verdict == Verdict::exact) {
    if (!run || !is_exact_with_long_steps(subject, run)) verdict = Verdict::inconclusive;
  } else if (verdict == Verdict::inconclusive) {
    if (std::string sign = hidden_divergence(subject, series); !sign.empty()) {
      verdict = Verdict::diverges;
      reason = std::move(sign);
    }
  } else if (verdict == Verdict::diverges && subject.entrant.analysis &&
             !subject.entrant.is_unstable()) {
    reason += "; the method is zero-stable, so these steps may be too long for the problem";
  }

  if (verdict == Verdict::converges) {
    series.verdict = verdict;
    series.note = reason;
    add_note(series, standing_note(subject, series));
    // Another measure may have so high an order that all its errors are lost in rounding.
    for (auto& [measure, fit] : series.fits) {
      if (fit.verdict == Verdict::exact &&
          !(run && is_exact_with_long_steps(subject, run, measure)))
        fit.verdict = Verdict::inconclusive;
    }
  } else {
    withhold_order(series, verdict, reason);
    if (verdict == Verdict::inconclusive) advise(subject, series);
  }
  add_note(series, earlier_note);
}

}  // namespace rfde::detail
