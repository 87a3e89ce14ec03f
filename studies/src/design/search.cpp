// The multi-start search behind design_method.
#include <rfde/detail/design.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/support/text.hpp>

#include "exact.hpp"
#include "local_search.hpp"
#include "merit.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace rfde::detail {
namespace {

/// Nearly equally spaced abscissae and the smallest weights.
std::vector<double> first_parameters(const DesignRequest& request, int start) {
  std::seed_seq seed{request.seed, static_cast<unsigned>(start)};
  std::mt19937 random(seed);
  std::vector<double> parameters(Candidate::parameter_count(request.stages, request.order), 0.0);
  for (int i = 1; i < request.stages; ++i) {
    const double jitter = static_cast<double>(random()) / std::mt19937::max() - 0.5;
    parameters[i - 1] = 0.9 * (i + 0.7 * jitter) / (request.stages - 0.6);
  }
  return parameters;
}

/// The interval grows in steps, each search starting from the last one's result.
std::optional<Candidate> search_from(const DesignRequest& request, int start, double interval) {
  std::vector<double> parameters = first_parameters(request, start);
  const auto improve = [&](double share, double accuracy, double penalty, bool move_abscissae) {
    const auto merit = [&](const std::vector<double>& at) {
      return assess(Candidate(request.stages, request.order, at), share * interval, accuracy);
    };
    minimise(merit, penalty, move_abscissae ? 0 : request.stages - 1, parameters);
  };
  for (const double share : {0.6, 0.8, 1.0}) improve(share, 0.5, 10, true);
  improve(1, 1, 100, true);
  improve(1, 1, 3000, true);
  for (int i = 0; i + 1 < request.stages; ++i)
    parameters[i] = std::round(parameters[i] * abscissa_grid) / abscissa_grid;
  improve(1, 1, 3e4, false);

  const Candidate candidate(request.stages, request.order, parameters);
  const std::vector<double> constraints = assess(candidate, interval).constraints;
  const bool holds =
      std::all_of(constraints.begin(), constraints.end(), [](double value) { return value <= 0; });
  if (holds && stable_throughout(candidate, interval)) return candidate;
  return std::nullopt;
}

/// A row's weights must reproduce as many independent powers of α as it has conditions.
std::string why_impossible(const DesignRequest& request) {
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
         " --interval " + text(request.interval) + " --starts " + text(request.starts) +
         " --seed " + text(request.seed) + " --out " + request.name + ".json";
}

}  // namespace

Design design_method(const DesignRequest& request) {
  const double interval = request.interval;
  Design design;
  design.constraints = describe_constraints(interval);
  design.reason = why_impossible(request);
  if (!design.reason.empty()) return design;

  std::vector<std::optional<Candidate>> found(request.starts);
  Progress::expect_series(found.size());
  for_each_index(found.size(), [&](std::size_t start) {
    found[start] = search_from(request, static_cast<int>(start), interval);
    Progress::run_done();
    Progress::series_done();
  });
  std::optional<Candidate> best;
  for (const std::optional<Candidate>& candidate : found) {
    if (!candidate) continue;
    ++design.successes;
    const double error = std::exp(assess(*candidate, interval).objective);
    if (!best || error < design.error) {
      best = candidate;
      design.error = error;
    }
  }
  if (!best) {
    design.reason =
        "no method was found in " + text(request.starts) +
        " starts, though one may exist; try a shorter --interval, more --starts or more stages";
    return design;
  }
  design.method = exact_method(*best, request.name, command(request));
  return design;
}

}  // namespace rfde::detail
