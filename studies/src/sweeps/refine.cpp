#include "refine.hpp"

#include "instance.hpp"
#include "verdict.hpp"

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

/// Step counts.
struct Plan {
  double first;
  double ratio;
  double usual_last;
  double extended_last;  ///< While the order is not clear.
  double last;           ///< While the steps do not resolve the solution.
};

/// What a sweep may spend in one way of computing, so that it ends within seconds.
struct Allowance {
  double usual_last;
  double extension;  ///< The factor by which an unclear order may pass that.
  double values;     ///< The most steps times components.
};

constexpr Allowance for_double{10240, 8, 4e6};
constexpr Allowance for_quad{2560, 8, 2.5e5};
/// Nobody asked for quad here, so nobody expects to wait for it.
constexpr Allowance for_unasked_quad{2560, 3, 4.6e4};
/// Sixteen rows for each step travel as text.
constexpr Allowance for_another_program{2560, 2, 2.5e4};

const Allowance& allowance_of(const Case& subject) {
  if (!subject.solver->is_built_in()) return for_another_program;
  if (!subject.testbed.quad) return for_double;
  return subject.request.quad ? for_quad : for_unasked_quad;
}

Plan plan_sweep(const Case& subject) {
  const Request& request = subject.request;
  const bool quad = subject.testbed.quad;
  const int order = subject.entrant.working_order();
  // A high order runs into rounding within a few halvings, and an erratic error needs many points.
  const bool short_range = order >= 6 && !quad;
  const double ratio = std::exp2(short_range                           ? 0.25
                                 : order >= 4 || request.ignore_breaks ? 0.5
                                                                       : 1);
  if (request.local) {
    const double first = fewest_local_steps(subject.testbed);
    return {first, quad ? 2 : std::max(ratio, std::sqrt(2.0)), 1e6 * first, 1e6 * first,
            1e6 * first};
  }
  const Allowance& allowed = allowance_of(subject);
  const bool windowed = has_window(subject.problem);
  // Newton's method takes about this many times the evaluations of an explicit step in quad.
  constexpr double iterations = 4;
  const std::optional<Method>& method = subject.entrant.method;
  const double cost = quad && !request.quad && method && method->is_implicit() ? iterations : 1;
  // A reference solution is read in quad, which costs this many times a step in double.
  constexpr double reading = 16;
  const double values =
      allowed.values / (quad || subject.testbed.reference.exact || !method ? 1 : reading);
  const double affordable = values / static_cast<double>(subject.testbed.dimension);
  const double last = std::max(std::min(windowed ? 8e3 / cost : 1e6, affordable) / cost, 100.0);
  const double usual_last = allowed.usual_last / (windowed ? 8 * std::sqrt(cost) : 1);
  return {order >= 6 ? 5.0 : 10.0, ratio, usual_last,
          usual_last * (windowed ? 1 : allowed.extension), last};
}

template <class Test>
bool last_all(const std::vector<Run>& runs, std::ptrdiff_t count, const Test& test) {
  return std::ssize(runs) >= count && std::all_of(runs.end() - count, runs.end(), test);
}

/// True if further runs would fail as the last ones did.
bool hopeless(const Case& subject, const std::vector<Run>& runs) {
  // These span a factor of at least 2 in the step.
  constexpr std::ptrdiff_t in_a_row = 6;
  if (runs.back().stiffness) return last_all(runs, in_a_row, std::mem_fn(&Run::is_unstable));
  if (subject.entrant.is_unstable() && !subject.request.local)
    return runs.size() >= 4 && shows_divergence(runs.back());
  return !subject.solver->is_built_in() &&
         last_all(runs, in_a_row, [](const Run& run) { return !run.ok() && !run.lost; });
}

bool enough(const Case& subject, const Plan& plan, const std::vector<Run>& runs) {
  if (hopeless(subject, runs)) return true;
  const Request& request = subject.request;
  // Order reduction and ignored breaking points are expected to cost order.
  const bool lower_expected = request.ignore_breaks || runs.back().stiffness;
  const auto is_open = [&](const Fit& fit) {
    return fit.standing == Standing::transient || fit.standing == Standing::unsettled ||
           (fit.standing == Standing::lower && !lower_expected && !fit.settled);
  };
  const auto done = [&](const auto& entry) {
    const Fit fit = judged_fit(subject, runs, entry.first);
    const bool unasked = subject.testbed.quad && !request.quad;
    if (fit.reached_rounding || (unasked && confirms_proof(subject, fit, entry.first))) return true;
    return fit.settled && !request.ignore_breaks && !is_open(fit);
  };
  const Fit uniform = judged_fit(subject, runs, Measure::uniform);
  const bool plenty = runs.size() >= 6 || (uniform.reached_rounding && runs.size() >= 2);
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
  const bool clear =
      uniform.verdict == Verdict::converges && uniform.uncertainty < 0.5 && !is_open(uniform);
  return clear || static_cast<double>(last.steps) >= plan.extended_last;
}

/// Slopes that are still rising towards the proved order are worth one more doubling.
double most_steps(const Case& subject, const Plan& plan, const std::vector<Run>& runs) {
  const Fit fit = judged_fit(subject, runs, Measure::uniform);
  const bool short_of_proof = fit.standing == Standing::unsettled &&
                              fit.slope < proved_orders(subject).at(Measure::uniform);
  return short_of_proof ? 2 * plan.last : plan.last;
}

std::vector<Run> run_all(const Case& subject, const Runner& run,
                         const std::vector<std::size_t>& counts) {
  std::vector<Run> runs(counts.size());
  subject.for_each(counts.size(), [&](std::size_t i) { runs[i] = run(counts[i]); });
  return runs;
}

void take_given_steps(const Case& subject, const Runner& run, Series& series) {
  std::vector<std::string> repeats;
  for (Run& next : run_all(subject, run, subject.steps)) {
    const auto same_mesh = [&](const Run& other) {
      return next.ok() && other.ok() && next.steps_taken == other.steps_taken &&
             same_step(next.h, other.h);
    };
    if (!subject.request.keeps_repeats &&
        std::any_of(series.runs.begin(), series.runs.end(), same_mesh)) {
      repeats.push_back(std::to_string(next.steps));
    } else {
      series.runs.push_back(std::move(next));
    }
  }
  if (!repeats.empty())
    add_note(series, "step counts that repeat an earlier mesh are left out: " + listing(repeats));
}

}  // namespace

double fewest_local_steps(const Testbed& testbed) {
  return 4 * testbed.length / testbed.smooth_length;
}

void sweep_steps(const Case& subject, const Runner& run, Series& series) {
  if (!subject.steps.empty()) return take_given_steps(subject, run, series);
  const Plan plan = plan_sweep(subject);
  const auto count = [&](std::size_t k) {
    return static_cast<std::size_t>(std::llround(plan.first * std::pow(plan.ratio, k)));
  };
  std::vector<Run>& runs = series.runs;
  const auto refines = [&](double h) {
    return runs.empty() || !runs.back().ok() || (h < runs.back().h && !same_step(h, runs.back().h));
  };
  std::size_t k = 0;
  do {
    // Two at a time on any machine, so that the sweep ends at the same point.
    for (Run& next : run_all(subject, run, {count(k), count(k + 1)})) {
      if (!next.ok() || refines(next.h)) runs.push_back(std::move(next));
    }
    k += 2;
    // Breaking points may already have made the steps shorter than the next counts would.
    while (!refines(subject.testbed.length / static_cast<double>(count(k)))) ++k;
  } while (!enough(subject, plan, runs) &&
           static_cast<double>(count(k + 1)) <= most_steps(subject, plan, runs));
}

}  // namespace rfde::detail
