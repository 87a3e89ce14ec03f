// The multi-start search behind design_method.
#include <rfde/detail/design.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/support/text.hpp>

#include "exact.hpp"
#include "explicit_merit.hpp"
#include "implicit_merit.hpp"
#include "local_search.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace rfde::detail {
namespace {

Family family_of(const DesignRequest& request) {
  return {request.stages, request.order, request.implicit};
}

/// Numbers in [-1/2, 1/2], the same with every standard library.
class Jitter {
 public:
  Jitter(const DesignRequest& request, int start)
      : seed_{request.seed, static_cast<unsigned>(start)}, random_(seed_) {}

  double operator()() { return static_cast<double>(random_()) / std::mt19937::max() - 0.5; }

 private:
  std::seed_seq seed_;
  std::mt19937 random_;
};

void round_abscissae(const Family& family, std::vector<double>& parameters) {
  for (int i = 0; i + 1 < family.stages; ++i)
    parameters[i] = std::round(parameters[i] * abscissa_grid) / abscissa_grid;
}

bool meets(const Merit& merit, double slack = 0) {
  return std::all_of(merit.constraints.begin(), merit.constraints.end(),
                     [&](double value) { return value <= slack; });
}

/// From nearly equally spaced abscissae and the smallest weights. The interval grows in steps, each
/// search starting from the last one's result.
std::optional<Candidate> search_explicit(const DesignRequest& request, Jitter& jitter) {
  const Family family = family_of(request);
  const double interval = request.interval;
  std::vector<double> parameters(Candidate::parameter_count(family), 0.0);
  for (int i = 1; i < family.stages; ++i)
    parameters[i - 1] = 0.9 * (i + 0.7 * jitter()) / (family.stages - 0.6);
  const auto improve = [&](double share, double accuracy, double penalty, bool move_abscissae) {
    const auto merit = [&](const std::vector<double>& at) {
      return assess_explicit(Candidate(family, at), share * interval, accuracy);
    };
    minimise(merit, penalty, move_abscissae ? 0 : family.stages - 1, parameters);
  };
  for (const double share : {0.6, 0.8, 1.0}) improve(share, 0.5, 10, true);
  improve(1, 1, 100, true);
  improve(1, 1, 3000, true);
  round_abscissae(family, parameters);
  improve(1, 1, 3e4, false);

  const Candidate candidate(family, parameters);
  if (meets(assess_explicit(candidate, interval)) && stable_throughout(candidate, interval))
    return candidate;
  return std::nullopt;
}

/// First for the stability without a delay alone, which has fewer parameters and rules out most
/// starts.
std::optional<Candidate> search_implicit(const DesignRequest& request, Jitter& jitter) {
  // A start that breaks a constraint by more than this after the first part does not recover.
  constexpr double beyond_repair = 0.05;
  const Family family = family_of(request);
  std::vector<double> parameters(Candidate::nodal_parameter_count(family));
  for (int i = 0; i < std::ssize(parameters); ++i)
    parameters[i] =
        i + 1 < family.stages ? (i + 1 + 0.7 * jitter()) / family.stages : 0.1 * jitter();
  const auto stability = [&](const std::vector<double>& at) {
    return assess_stability(Candidate(family, at), request.damping, 0.5);
  };
  for (const double penalty : {10, 100}) minimise(stability, penalty, 0, parameters);
  if (!meets(stability(parameters), beyond_repair)) return std::nullopt;

  parameters.resize(Candidate::parameter_count(family));
  const auto improve = [&](double focus, double penalty, bool move_abscissae) {
    const auto merit = [&](const std::vector<double>& at) {
      return assess_implicit(Candidate(family, at), request.damping, focus);
    };
    minimise(merit, penalty, move_abscissae ? 0 : family.stages - 1, parameters);
  };
  for (const double focus : {0.625, 0.75, 0.875, 1.0}) improve(focus, 100, true);
  for (const double penalty : {1e3, 3e4}) improve(1, penalty, true);
  round_abscissae(family, parameters);
  improve(1, 3e5, false);

  const Candidate candidate(family, parameters);
  if (meets(assess_implicit(candidate, request.damping, 1)) && splits_well(candidate) &&
      is_as_stable_as_asked(exact_method(candidate, request.name, "")))
    return candidate;
  return std::nullopt;
}

/// A row's weights must reproduce as many independent powers of α as it has conditions.
std::string why_impossible(const DesignRequest& request) {
  if (const int weights = 2 * request.stages + 1; request.implicit) {
    if (request.order <= weights) return "";
    return "no such method exists: with " + text(request.stages) + " stages a row has " +
           text(weights) + " weights, which allows order " + text(weights) + " at most";
  }
  const int highest = request.stages == 1 ? 3 : request.stages + 3;
  if (request.order <= highest) return "";
  return "no such method exists: with " + text(request.stages) +
         " stages, c1 = 0 and a stage order one less than the order, " +
         (request.stages == 1 ? "the solution has 3 weights"
                              : "the second stage has " + text(request.stages + 2) + " weights") +
         ", which allows order " + text(highest) + " at most";
}

std::string command(const DesignRequest& request) {
  return "rfde design --stages " + text(request.stages) + " --order " + text(request.order) +
         (request.implicit ? " --implicit --damping " + text(request.damping)
                           : " --interval " + text(request.interval)) +
         " --starts " + text(request.starts) + " --seed " + text(request.seed) + " --out " +
         request.name + ".json";
}

}  // namespace

Design design_method(const DesignRequest& request) {
  Design design;
  design.constraints = request.implicit ? describe_implicit_constraints(request.damping)
                                        : describe_explicit_constraints(request.interval);
  design.reason = why_impossible(request);
  if (!design.reason.empty()) return design;

  std::vector<std::optional<Candidate>> found(request.starts);
  Progress::expect_series(found.size());
  for_each_index(found.size(), [&](std::size_t start) {
    Jitter jitter(request, static_cast<int>(start));
    found[start] = (request.implicit ? search_implicit : search_explicit)(request, jitter);
    Progress::run_done();
    Progress::series_done();
  });
  std::optional<Candidate> best;
  for (const std::optional<Candidate>& candidate : found) {
    if (!candidate) continue;
    ++design.successes;
    const Merit merit = request.implicit ? assess_implicit(*candidate, request.damping, 1)
                                         : assess_explicit(*candidate, request.interval);
    const double error = std::exp(merit.objective);
    if (!best || error < design.error) {
      best = candidate;
      design.error = error;
    }
  }
  if (!best) {
    design.reason = "no method was found in " + text(request.starts) +
                    " starts, though one may exist; try " +
                    (request.implicit ? "a larger --damping" : "a shorter --interval") +
                    ", more --starts or more stages";
    return design;
  }
  design.method = exact_method(*best, request.name, command(request));
  return design;
}

}  // namespace rfde::detail
