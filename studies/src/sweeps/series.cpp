// What the sweeps share: the loop over methods and problems, the choice of steps, the verdict.
#include "series.hpp"

#include <rfde/detail/parallel.hpp>

#include "instance.hpp"

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

Fit fit_runs(const std::vector<Run>& runs, Measure measure) {
  std::vector<ErrorPoint> points;
  for (const Run& run : runs) {
    const bool unstable = run.stiffness && !run.stiffness->stable;
    points.push_back({run.h, run.error.at(measure), run.rounding_level, run.lost, unstable});
  }
  return estimate_order(points);
}

/// The order that steers a sweep. Rounded coefficients behave as the exact ones do.
int working_order(const Analysis& analysis) {
  return analysis.discrete.order + static_cast<int>(analysis.discrete.further.size());
}

bool is_unstable(const Case& subject) {
  return subject.analysis.zero_stability == ZeroStability::unstable;
}

struct Plan {
  double first;
  double ratio;
  double usual_last;
  double extended_last;  ///< While the order is not clear.
  double last;           ///< While the steps do not resolve the solution.
};

Plan plan_sweep(const Case& subject) {
  const Request& request = subject.request;
  const int order = working_order(subject.analysis);
  // A high order runs into rounding within a few halvings, and an erratic error needs many points.
  const bool short_range = order >= 6 && !request.quad;
  const double ratio = std::exp2(short_range                           ? 0.25
                                 : order >= 4 || request.ignore_breaks ? 0.5
                                                                       : 1);
  if (request.local) {
    const double first = 4 * subject.testbed.length / subject.testbed.smooth_length;
    return {first, request.quad ? 2 : std::max(ratio, std::sqrt(2.0)), 1e6 * first, 1e6 * first,
            1e6 * first};
  }
  const bool windowed = has_window(subject.problem);
  const double cost = static_cast<double>(subject.testbed.dimension) * (request.quad ? 16 : 1);
  const double last = std::max(std::min(windowed ? 8e3 : 1e6, 4e6 / cost), 100.0);
  const double usual_last = (request.quad ? 2560.0 : 10240.0) / (windowed ? 8 : 1);
  return {order >= 6 ? 5.0 : 10.0, ratio, usual_last, usual_last * (windowed ? 1 : 8), last};
}

bool enough(const Case& subject, const Plan& plan, const std::vector<Run>& runs) {
  const Fit uniform = fit_runs(runs, Measure::uniform);
  if (is_unstable(subject) && !subject.request.local && !runs.back().stiffness) {
    return runs.size() >= 4 && (runs.back().lost || !runs.back().ok());
  }
  const auto done = [&](const auto& entry) {
    const Fit fit = fit_runs(runs, entry.first);
    return fit.reached_rounding || (fit.settled && !subject.request.ignore_breaks);
  };
  const bool plenty = runs.size() >= 6 || uniform.reached_rounding;
  if (plenty && std::all_of(runs.back().error.begin(), runs.back().error.end(), done)) return true;

  const Run& last = runs.back();
  if (static_cast<double>(last.steps) < plan.usual_last) return false;
  if (last.stiffness || (!last.ok() && !last.lost && last.status != "starter_diverged"))
    return true;
  const auto resolved = std::find_if(runs.begin(), runs.end(), [&](const Run& run) {
    return run.error.at(Measure::uniform) < 0.01 * subject.testbed.scale;
  });
  if (resolved == runs.end() || last.steps < 32 * resolved->steps) return false;
  // One term of the error may just be taking over from another.
  const bool clear = uniform.verdict == Verdict::converges && uniform.uncertainty < 0.5;
  return clear || static_cast<double>(last.steps) >= plan.extended_last;
}

/// True if even a few long steps leave nothing but rounding errors.
bool exact_with_long_steps(const Case& subject, const Runner& run) {
  const double shortest = subject.request.local ? plan_sweep(subject).first : 2;
  for (const double factor : {1, 2, 4}) {
    const Run probe = run(static_cast<std::size_t>(std::ceil(shortest * factor)));
    if (probe.ok()) return probe.error.at(Measure::uniform) <= 100 * probe.rounding_level;
  }
  return false;
}

std::string compare_with_proof(const Case& subject, const Fit& fit) {
  const Request& request = subject.request;
  const int proved = subject.analysis.convergence_order;
  if (request.study != "order" || request.local || request.ignore_breaks || proved == 0) return "";
  if (fit.slope > proved + 0.3) {
    return "above the proved order, whose error term is absent here or takes over at shorter steps";
  }
  if (fit.slope + fit.uncertainty < proved - 0.3) {
    return "below the proved order: the steps are still too long, or they cross a point where the "
           "solution is not smooth, which a model can declare under 'jumps'";
  }
  return "";
}

void advise(const Case& subject, Series& series) {
  const Fit& fit = series.fits[Measure::uniform];
  const auto has = [&](const auto& test) {
    return std::any_of(series.runs.begin(), series.runs.end(), test);
  };
  if (series.verdict == Verdict::diverges && !is_unstable(subject)) {
    series.note += "; the method is zero-stable, so these steps may be too long for the problem";
  }
  if (series.verdict == Verdict::converges) {
    const std::string remark = compare_with_proof(subject, fit);
    series.note += series.note.empty() || remark.empty() ? remark : "; " + remark;
  }
  if (series.verdict != Verdict::inconclusive) return;
  if (has([](const Run& run) { return run.stiffness && !run.stiffness->stable; })) {
    series.note += "; runs outside the stability region are left out";
    return;
  }
  if (const auto& near = subject.analysis.uniform.further; !near.empty()) {
    series.note += "; order " + std::to_string(near.back().order) + " holds to " +
                   std::to_string(near.back().digits) + " digits only, as for rounded coefficients";
  }
  const bool some_lost = has([](const Run& run) { return run.lost; });
  if (some_lost) series.note += "; some runs lose the solution";
  if (!fit.met_rounding) return;
  if (!subject.request.quad) series.note += "; try quad precision";
  if (!some_lost && !subject.request.steps.empty())
    series.note += subject.request.quad ? "; try fewer steps" : " or fewer steps";
}

}  // namespace

std::string_view to_string(Measure measure) {
  constexpr std::array names{"uniform", "discrete", "stage", "discrete_stage", "end"};
  return names.at(static_cast<std::size_t>(measure));
}

Cases::Cases(const Request& request)
    : request_(request), analyses_(request.methods.size()), testbeds_(request.problems.size()) {
  Progress::expect_series(size());
  for_each_index(testbeds_.size() + analyses_.size(), [&](std::size_t i) {
    if (i < testbeds_.size()) {
      testbeds_[i] = make_testbed(request.problems[i], request);
    } else {
      analyses_[i - testbeds_.size()] = analyze(request.methods[i - testbeds_.size()].method);
    }
  });
}

Case Cases::operator[](std::size_t index) const {
  const std::size_t m = index % analyses_.size();
  const std::size_t p = index / analyses_.size();
  return {request_, request_.methods[m], analyses_[m], request_.problems[p], *testbeds_[p]};
}

std::vector<Series> Cases::series(const std::function<void(const Case&, Series&)>& fill) const {
  std::vector<Series> all(size());
  for_each_index(size(), [&](std::size_t i) {
    const Case subject = (*this)[i];
    Series& one = all[i];
    one.method = subject.method.label;
    one.problem = subject.problem.label;
    one.delay_kind = subject.problem.source->delay_kind;
    one.zero_stability = subject.analysis.zero_stability;
    one.reference = subject.testbed.reference;
    const double order = is_unstable(subject) ? missing : subject.analysis.convergence_order;
    one.proved_order = {{Measure::uniform, order}, {Measure::discrete, order}};
    if (one.reference.ok()) {
      fill(subject, one);
    } else {
      conclude(subject, one);
      one.note = one.reference.description;
    }
    Progress::series_done();
  });
  return all;
}

std::vector<Run> sweep_steps(const Case& subject, const Runner& run) {
  std::vector<Run> runs;
  const auto add = [&](const std::vector<std::size_t>& counts) {
    const std::size_t before = runs.size();
    runs.resize(before + counts.size());
    for_each_index(counts.size(), [&](std::size_t i) { runs[before + i] = run(counts[i]); });
  };
  if (!subject.request.steps.empty()) {
    add(subject.request.steps);
    return runs;
  }
  const Plan plan = plan_sweep(subject);
  const auto count = [&](std::size_t k) {
    return static_cast<std::size_t>(std::llround(plan.first * std::pow(plan.ratio, k)));
  };
  // Two at a time on any machine, so that the sweep ends at the same point.
  do {
    add({count(runs.size()), count(runs.size() + 1)});
  } while (!enough(subject, plan, runs) &&
           static_cast<double>(count(runs.size() + 1)) <= plan.last);
  return runs;
}

void conclude(const Case& subject, Series& series, const Runner& run) {
  const Measures kinds = series.runs.empty() ? Run().error : series.runs.front().error;
  for (const auto& kind : kinds) series.fits[kind.first] = fit_runs(series.runs, kind.first);
  series.verdict = series.fits[Measure::uniform].verdict;
  series.note = series.fits[Measure::uniform].note;

  const bool global = !subject.request.local;
  const auto finest =
      std::max_element(series.runs.begin(), series.runs.end(),
                       [](const Run& a, const Run& b) { return a.steps < b.steps; });
  const bool open = series.verdict == Verdict::inconclusive && finest != series.runs.end();
  if (open && global && is_unstable(subject) && !finest->stiffness &&
      (finest->lost || !finest->ok())) {
    series.verdict = Verdict::diverges;
    series.note = "the method is not zero-stable, and its finest run loses the solution";
  } else if (open && global && working_order(subject.analysis) == 0 &&
             series.fits[Measure::uniform].slope < 0.2) {
    series.verdict = Verdict::diverges;
    series.note = "the method is not consistent, and its error does not fall";
  } else {
    if (series.verdict == Verdict::exact && !(run && exact_with_long_steps(subject, run))) {
      series.verdict = Verdict::inconclusive;
    }
    advise(subject, series);
  }

  // A local error O(h^(p + 1)) is called order p.
  for (const auto& [measure, fit] : series.fits) {
    const bool shown = series.verdict == Verdict::converges && fit.verdict == Verdict::converges;
    series.observed_order[measure] = shown ? fit.slope - (global ? 0 : 1) : missing;
  }
}

}  // namespace rfde::detail
