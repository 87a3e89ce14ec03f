#include "resolve/forcing.hpp"

#include <rfde/detail/control/norm.hpp>

#include "resolve/explicit_parts.hpp"
#include "resolve/survey.hpp"
#include "resolve/tail.hpp"
#include "resolve/window_shape.hpp"

#include <algorithm>
#include <set>

namespace rfde::detail::inline language {
namespace {

/// A step has only a few stages, so its cells are half as long as those of a window.
constexpr double step_steepness = 4;
/// A curve that is no steeper than this over the whole interval, such as exp(3 sin t), has nothing
/// that the samples of step control would not show.
constexpr double steepness_in_plain_view = 8;
/// What matters of a curve, as a share of the tolerance. It allows for many features, and for a
/// factor that depends on the state.
constexpr double tolerance_share = 1e-3;
/// Each landmark of a kernel repeats the features that pass it.
constexpr std::size_t most_landmarks = 64;
/// Each mark in the history costs a few restarts whenever a read passes it.
constexpr std::size_t most_history_marks = 1000;
/// A cell of the history needs no marks if it is this share of the interval, as steps are shorter.
constexpr double broad_share = 1.0 / 8;

template <class T>
class ForcingGuide final : public Guide<T> {
 public:
  ForcingGuide(std::shared_ptr<const Curves> curves, double t0, double t_end, double tolerance)
      : curves_(std::move(curves)),
        tolerance_(tolerance),
        survey_(Bounds(*curves_),
                {step_steepness, false, tolerance_share * tolerance, tolerance_share * tolerance},
                t0, t_end) {}

  Allowance<T> allow(const T& t, const T& stop) override {
    // The last cell serves until a good part of it is used up.
    constexpr int serves_for_part = 4;
    if (!(t < end_ &&
          (reaches_stop_ ? end_ == stop : serves_for_part * (t - start_) < end_ - start_))) {
      const auto limit = static_cast<double>(stop);
      const double end = survey_.cell_end(static_cast<double>(t), limit);
      reaches_stop_ = end == limit;
      start_ = t;
      end_ = reaches_stop_ ? stop : T(end);
    }
    return {reaches_stop_ ? infinity<T>() : T(end_ - t), end_,
            survey_.hidden_mass() > tolerance_
                ? "a term that depends on t changes faster than steps can resolve"
                : ""};
  }

 private:
  std::shared_ptr<const Curves> curves_;
  double tolerance_;
  Survey survey_;
  T start_ = -infinity<T>();
  T end_ = -infinity<T>();
  bool reaches_stop_ = false;
};

/// The points at which a window's kernel has its features, if those do not move.
std::vector<NodeId> kernel_landmarks(Graph& graph, NodeId window, const HistoryFeatures& history,
                                     const Quad& t0, const Quad& t_end) {
  const auto range = is_endless(graph, graph[window])
                         ? std::pair<Quad, Quad>(0, t_end - t0 + history.likely_reach())
                         : range_of_variable(graph, window, t0, t_end);
  if (!range) return {};
  const WindowShape shape = shape_of(
      graph, window, [](NodeId) { return false; }, nullptr);
  Division<double> division = divide<double>(shape, static_cast<double>(range->first),
                                             static_cast<double>(range->second), {});
  std::vector<double>& points = division.cuts;
  points.insert(points.end(), division.breaks.begin(), division.breaks.end());
  std::vector<NodeId> landmarks;
  for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / most_landmarks)
    landmarks.push_back(graph.constant(points[i]));
  return landmarks;
}

/// Whether a feature can move through the window: one of the history, or of its own expression.
bool has_moving_features(const Graph& graph, NodeId window, HistoryFeatures& history) {
  const Uses variable = uses_variable(graph[window].index);
  const std::vector<NodeId> nodes = graph.parts({graph[window].operands[2]}, variable);
  return std::any_of(nodes.begin(), nodes.end(), [&](NodeId id) {
    const Node& node = graph[id];
    if (node.op == Op::read) return !history.cuts(node.index, false)->times.empty();
    return (node.uses & (uses_time | uses_state)) == uses_time && node.form().rest != 0;
  });
}

void mark_features(const HistoryCuts& cuts, double t0, double span, std::set<double>& marks) {
  double later = t0;
  for (auto time = cuts.times.rbegin(); time != cuts.times.rend() && !cuts.monotone; ++time) {
    if (later - *time < broad_share * span) marks.insert({*time, later});
    later = *time;
  }
  marks.erase(t0);
}

/// Adds the history, as the reads among `roots` bring it back, to the roots or to the marks.
void add_history(Graph& graph, HistoryFeatures& history, const Quad& t0, const Quad& t_end,
                 std::vector<NodeId>& roots, Forcing& forcing) {
  ExplicitParts parts(graph, roots);
  std::set<double> marks;
  for (const NodeId id : graph.parts(roots, uses_state)) {
    const Node node = graph[id];
    if ((node.op != Op::read && node.op != Op::delayed) || node.uses >= uses_variable(0)) continue;
    const HistoryCuts& cuts = *history.cuts(node.index, false);
    if (cuts.times.empty() && std::isinf(cuts.known_from)) continue;
    const NodeId when = node.op == Op::read
                            ? node.operands[0]
                            : graph.apply(Op::subtract, graph.time(), node.operands[0]);
    if (graph.is_constant(when)) continue;
    if ((graph[when].uses & uses_state) != 0 || !parts.contains(when)) {
      mark_features(cuts, static_cast<double>(t0), static_cast<double>(t_end - t0), marks);
      continue;
    }
    // From t0 on, the formula stays at its last value.
    const NodeId clipped = graph.apply(Op::min, when, graph.constant(t0));
    roots.push_back(
        graph.substitute(history.formula(node.index), uses_time, {{graph.time(), clipped}}));
  }
  const bool has_too_many = marks.size() > most_history_marks;
  while (marks.size() > most_history_marks) marks.erase(marks.begin());
  forcing.complete = !has_too_many || *marks.begin() < t0 - history.likely_reach();
  forcing.history_marks.assign(marks.begin(), marks.end());
}

}  // namespace

Forcing find_forcing(Graph& graph, const std::vector<NodeId>& equations, HistoryFeatures& history,
                     const Quad& t0, const Quad& t_end) {
  std::vector<NodeId> roots =
      with_windows_unfolded(graph, equations, uses_time | uses_state, [&](NodeId window) {
        return graph[window].index == 0 && has_moving_features(graph, window, history)
                   ? kernel_landmarks(graph, window, history, t0, t_end)
                   : std::vector<NodeId>{};
      });
  Forcing forcing;
  add_history(graph, history, t0, t_end, roots, forcing);
  std::vector<NodeId> features =
      ExplicitParts(graph, with_windows_unfolded(graph, roots, uses_time)).features();
  std::erase_if(features, [&](NodeId id) {
    const Curves curve(graph, {id});
    return Survey(Bounds(curve), {steepness_in_plain_view, false, 0, 0}, static_cast<double>(t0),
                  static_cast<double>(t_end))
        .is_one_cell();
  });
  if (!features.empty()) forcing.curves = std::make_shared<const Curves>(graph, features);
  return forcing;
}

template <class T>
GuideMaker<T> guide_along(std::shared_ptr<const Curves> curves, const Quad& t0, const Quad& t_end) {
  return [curves = std::move(curves), from = static_cast<double>(t0),
          to = static_cast<double>(t_end)](const Options<T>& options) {
    double tolerance = 1;
    for (std::size_t k = 0; k < std::max(options.rtol.size(), options.atol.size()); ++k) {
      for (const double given : {options.rtol[k], absolute_tolerance(options, k)}) {
        if (given > 0) tolerance = std::min(tolerance, given);
      }
    }
    return std::make_unique<ForcingGuide<T>>(curves, from, to, tolerance);
  };
}

template GuideMaker<double> guide_along(std::shared_ptr<const Curves>, const Quad&, const Quad&);
template GuideMaker<Quad> guide_along(std::shared_ptr<const Curves>, const Quad&, const Quad&);

}  // namespace rfde::detail::inline language
