#include "series.hpp"

#include <rfde/detail/parallel.hpp>

#include "verdict.hpp"

#include <algorithm>
#include <array>

namespace rfde::detail {
namespace {

Series filled(const Case& subject, const Cases::Fill& fill) {
  const Entrant& entrant = subject.entrant;
  Series series;
  series.method = entrant.label;
  series.problem = subject.problem.label;
  series.delay_kind = subject.problem.source->delay_kind;
  series.reference = subject.testbed.reference;
  series.quad = subject.testbed.quad;
  series.claimed_order = entrant.claimed_order;
  if (entrant.analysis) series.zero_stability = entrant.analysis->zero_stability;
  series.proved_order = proved_orders(subject);
  if (series.reference.ok()) {
    fill(subject, series);
  } else {
    conclude(subject, series);
    series.note = series.reference.description;
  }
  return series;
}

/// What double calls exact may be an error that only quad can see.
void confirm_exact(const Case& in_quad, Series& series) {
  if (is_exact_with_long_steps(in_quad, order_runner(in_quad))) return;
  withhold_order(series, Verdict::inconclusive,
                 "every error is at rounding level, but quad precision does not confirm that the "
                 "method is exact; measure it in quad");
}

/// Quad affords fewer steps, so on a costly or a stiff problem double may have seen more.
bool saw_less(const Series& in_quad, const Series& in_double) {
  const auto finishes = [](const Series& series) {
    return !series.runs.empty() && series.runs.back().ok() && !series.runs.back().lost;
  };
  return (in_quad.verdict == Verdict::inconclusive && in_double.verdict == Verdict::converges) ||
         (finishes(in_double) && !finishes(in_quad));
}

}  // namespace

std::string_view to_string(Measure measure) {
  constexpr std::array names{"uniform", "discrete", "stage", "discrete_stage", "end"};
  return names.at(static_cast<std::size_t>(measure));
}

int Entrant::working_order() const {
  // A low guess only makes the sweep take wider strides.
  constexpr int guess = 2;
  if (!analysis) return claimed_order.value_or(guess);
  return analysis->discrete.order + static_cast<int>(analysis->discrete.further.size());
}

bool Entrant::has_rounded_coefficients() const {
  // Tables are printed with at least this many digits, and no error constant is that small.
  constexpr int fewest_printed_digits = 8;
  return analysis && !analysis->discrete.further.empty() &&
         analysis->discrete.further.front().digits >= fewest_printed_digits;
}

void Case::for_each(std::size_t count, const std::function<void(std::size_t)>& job) const {
  if (solver->is_built_in()) return for_each_index(count, job);
  for (std::size_t i = 0; i < count; ++i) job(i);
}

Cases::Cases(const Request& request) : request_(request), testbeds_(request.problems.size()) {
  for (const NamedMethod& named : request.methods)
    entrants_.push_back({named.label, [&] { return built_in_solver(named.method); }, named.method});
  for (const NamedSolver& named : request.solvers)
    entrants_.push_back({named.label, named.make, {}, {}, named.order});
  if (!request.reruns.empty() && request.reruns.size() != size())
    throw InputError("the report does not have one series for each method and problem");
  Progress::expect_series(size());
  for_each_index(testbeds_.size() + request.methods.size(), [&](std::size_t i) {
    if (i < testbeds_.size()) {
      testbeds_[i] = make_testbed(request.problems[i], request, request.quad);
    } else {
      const std::size_t m = i - testbeds_.size();
      entrants_[m].analysis = analyze(request.methods[m].method);
    }
  });
}

Case Cases::on(const Testbed& testbed, std::size_t index) const {
  const Entrant& entrant = entrants_[index % entrants_.size()];
  const bool chosen = request_.reruns.empty() || !request_.steps.empty();
  return {request_,
          entrant,
          request_.problems[index / entrants_.size()],
          testbed,
          entrant.make_solver(),
          chosen ? request_.steps : request_.reruns[index].steps};
}

Case Cases::operator[](std::size_t index) const {
  return on(*testbeds_[index / entrants_.size()], index);
}

std::vector<Series> Cases::series(const Fill& fill) const {
  std::vector<Series> all(size());
  for_each_index(size(), [&](std::size_t i) {
    all[i] = filled((*this)[i], fill);
    Progress::series_done();
  });
  if (!request_.quad) go_on_in_quad(fill, all);
  return all;
}

bool Cases::needs_quad(std::size_t index, const Series& in_double) const {
  const Entrant& entrant = entrants_[index % entrants_.size()];
  if (!request_.quad_if_needed || !entrant.method) return false;
  if (!request_.reruns.empty()) return request_.reruns[index].quad;
  // Quad would only measure the rounding of such coefficients.
  return !entrant.has_rounded_coefficients() && is_limited_by_rounding(in_double);
}

void Cases::go_on_in_quad(const Fill& fill, std::vector<Series>& all) const {
  const std::size_t width = entrants_.size();
  for_each_index(testbeds_.size(), [&](std::size_t p) {
    std::vector<std::size_t> open;
    for (std::size_t i = p * width; i < (p + 1) * width; ++i) {
      const Entrant& entrant = entrants_[i % width];
      const bool unconfirmed =
          all[i].verdict == Verdict::exact && entrant.method && !entrant.has_rounded_coefficients();
      if (unconfirmed || needs_quad(i, all[i])) open.push_back(i);
    }
    if (open.empty()) return;
    std::unique_ptr<const Testbed> wide;
    std::string obstacle;
    try {
      wide = make_testbed(request_.problems[p], request_, true);
      if (!wide->reference.ok()) obstacle = wide->reference.description;
    } catch (const InputError& error) {
      // The model's exact solution may hold to the digits of double only.
      obstacle = error.what();
    }
    Progress::expect_series(open.size());
    for_each_index(open.size(), [&](std::size_t k) {
      Series& series = all[open[k]];
      if (!obstacle.empty()) {
        add_note(series, "quad precision could not be tried: " + obstacle);
      } else if (!needs_quad(open[k], series)) {
        confirm_exact(on(*wide, open[k]), series);
      } else if (Series wider = filled(on(*wide, open[k]), fill);
                 !saw_less(wider, series) || !request_.reruns.empty()) {
        series = std::move(wider);
      }
      Progress::series_done();
    });
  });
}

}  // namespace rfde::detail
