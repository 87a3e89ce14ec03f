#include "resolve/history_features.hpp"

#include "resolve/explicit_parts.hpp"
#include "resolve/survey.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// What stands for "arbitrarily far back", in units of |t0| + 1. A history that settles costs a
/// cell for each few doublings of it.
constexpr double endless_reach = 1e15;
/// Each cut costs a window that holds it a rule in every evaluation.
constexpr std::size_t most_history_cuts = 5000;
/// For all components together: about a second.
constexpr std::size_t most_history_work = 10'000'000;

}  // namespace

HistoryFeatures::HistoryFeatures(Graph& graph, std::vector<NodeId> formulas, const Quad& t0,
                                 const Quad& likely_reach, bool certain,
                                 const std::vector<Quad>& jumps)
    : graph_(graph),
      formulas_(std::move(formulas)),
      t0_(static_cast<double>(t0)),
      likely_reach_(static_cast<double>(likely_reach)),
      earliest_(t0_ - (certain ? likely_reach_ : endless_reach * (std::abs(t0_) + 1))) {
  for (auto jump = jumps.rbegin(); jump != jumps.rend(); ++jump) {
    if (*jump<t0&& * jump> earliest_) jumps_.push_back(static_cast<double>(*jump));
  }
  jumps_.push_back(earliest_);
}

std::shared_ptr<const HistoryCuts> HistoryFeatures::cuts(int component, bool with_waves) {
  std::shared_ptr<const HistoryCuts>& cuts = known_[{formula(component), with_waves}];
  if (!cuts) cuts = std::make_shared<const HistoryCuts>(survey(formula(component), with_waves));
  return cuts;
}

HistoryCuts HistoryFeatures::survey(NodeId formula, bool with_waves) {
  HistoryCuts cuts;
  if (graph_.is_constant(formula) || !(earliest_ < t0_)) return cuts;
  ExplicitParts parts(graph_, with_windows_unfolded(graph_, {formula}, uses_time));
  const Curves curves(graph_, parts.features());
  const Scrutiny scrutiny = window_scrutiny(std::numeric_limits<double>::epsilon(), with_waves);
  Survey survey(Bounds(curves), scrutiny, earliest_, t0_);
  if (survey.is_one_cell()) return cuts;

  double time = t0_;
  for (auto jump = jumps_.begin(); jump != jumps_.end();) {
    const double start = std::exchange(time, survey.cell_end(time, *jump, window_refinements));
    if (survey.hidden_mass() > 0 || cuts.times.size() == most_history_cuts ||
        work_ + survey.work() > most_history_work) {
      cuts.known_from = start;
      break;
    }
    if (time == *jump) {
      ++jump;
    } else {
      cuts.times.push_back(time);
    }
  }
  work_ += survey.work();
  std::reverse(cuts.times.begin(), cuts.times.end());
  if (parts.contains(formula)) {
    const Curves whole(graph_, {formula});
    Bounds bounds(whole);
    bounds.cover(earliest_, t0_);
    cuts.monotone = is_monotone(bounds.first_root());
  }
  return cuts;
}

}  // namespace rfde::detail::inline language
