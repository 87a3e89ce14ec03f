#include "resolve/window_shape.hpp"

#include "resolve/crossings.hpp"
#include "resolve/explicit_parts.hpp"
#include "resolve/survey.hpp"
#include "resolve/tail.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace rfde::detail::inline language {
namespace {

/// A window may be divided anew in every evaluation, so these keep that to milliseconds.
constexpr std::size_t most_kernel_cuts = 20'000;
constexpr std::size_t most_kernel_work = 1'000'000;
constexpr int fallback_samples = 256;

class ShapeBuilder {
 public:
  ShapeBuilder(Graph& graph, const Node& window, const std::function<bool(NodeId)>& is_known)
      : graph_(graph),
        level_(window.index),
        variable_(uses_variable(level_)),
        own_nodes_(graph.parts({window.operands[2]}, variable_)),
        parts_(
            graph, with_windows_unfolded(graph, {window.operands[2]}, variable_), variable_,
            [&is_known, this](NodeId id) { return graph_[id].uses < variable_ && is_known(id); }) {
    shape_.is_integral = window.op == Op::integral;
    shape_.is_nested =
        level_ > 0 || std::any_of(own_nodes_.begin(), own_nodes_.end(),
                                  [&](NodeId id) { return is_window(graph[id].op); });
  }

  WindowShape build(const Node& window, HistoryFeatures* history) {
    const std::vector<NodeId> features = parts_.features();
    shape_.kernel = Curves(graph_, features, variable_, shape_.inputs);
    add_tests(features);
    shape_.kernel_is_fixed = shape_.inputs.empty();
    shape_.is_endless = is_endless(graph_, window);
    if (shape_.is_endless)
      shape_.envelope =
          Curves(graph_, {envelope_of(graph_, window, parts_)}, variable_, shape_.inputs);
    if (history != nullptr) add_reads(*history);
    return std::move(shape_);
  }

 private:
  Locator locator(NodeId id) {
    const Form& form = graph_[id].form();
    return {Curves(graph_, {id}, variable_, shape_.inputs),
            Number(form.is_linear_in(level_) ? form.slope(level_) : Quad(0))};
  }

  void add_tests(const std::vector<NodeId>& features) {
    std::set<std::pair<NodeId, bool>> seen;
    const auto add = [&](NodeId id, bool at_integers, bool is_switch) {
      if (id != no_node && parts_.contains(id) && seen.emplace(id, at_integers).second)
        shape_.tests.push_back({locator(id), at_integers, is_switch});
    };
    for (const NodeId id : parts_.nodes()) {
      const NodeId function = graph_.switch_function(id);
      if (const auto table = graph_.table_of(graph_[id]); !table) {
        add(function, graph_.switches_at_integers(id), true);
      } else if (parts_.contains(function)) {
        shape_.tests.push_back({locator(function), false, true, table});
      }
    }
    for (const NodeId id : graph_.parts(features, variable_)) {
      const NodeId operand = critical_operand(graph_[id]);
      if (operand == no_node) continue;
      for (const NodeId factor : vanishing_factors(graph_, operand, variable_))
        add(factor, false, false);
    }
  }

  void add_reads(HistoryFeatures& history) {
    std::map<NodeId, WindowRead> by_time;
    for (const NodeId id : parts_.nodes()) {
      const Node node = graph_[id];
      const NodeId when = node.operands[0];
      if (node.op != Op::read || !parts_.contains(when)) continue;
      if (!by_time.contains(when)) by_time.emplace(when, WindowRead{locator(when), false});
      WindowRead& read = by_time.at(when);
      read.is_direct =
          read.is_direct || std::binary_search(own_nodes_.begin(), own_nodes_.end(), id);
      const auto cuts = history.cuts(node.index, !shape_.is_integral);
      const bool is_gentle = cuts->times.empty() && std::isinf(cuts->known_from);
      if (!is_gentle && std::count(read.history.begin(), read.history.end(), cuts) == 0)
        read.history.push_back(cuts);
    }
    for (auto& [when, read] : by_time) shape_.reads.push_back(std::move(read));
    std::stable_partition(shape_.reads.begin(), shape_.reads.end(), [](const WindowRead& read) {
      return read.is_direct && read.slope.wide != 0;
    });
  }

  Graph& graph_;
  int level_;
  Uses variable_;
  std::vector<NodeId> own_nodes_;
  ExplicitParts parts_;
  WindowShape shape_;
};

template <class T>
void keep_inside(std::vector<T>& points, const T& from, const T& to) {
  std::erase_if(points, [&](const T& point) { return !(from < point && point < to); });
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
}

/// A test may jump where an earlier one, which is a part of it, passes its level.
template <class T>
void find_breaks(const WindowShape& shape, std::span<const T> inputs, Division<T>& division) {
  for (const WindowTest& test : shape.tests) {
    if (!test.is_switch && !division.singular) continue;
    std::vector<T> ends{division.from};
    if (test.curve.has(has_switches))
      ends.insert(ends.end(), division.breaks.begin(), division.breaks.end());
    ends.push_back(division.to);
    std::vector<T> levels(test.at_integers ? 0 : 1, T(0));
    if (test.table) {
      const auto [low, high] = bounds_of(test, division.from, division.to, inputs);
      levels.clear();
      for (const Quad& kink : test.table->kinks_between(low, high))
        levels.push_back(static_cast<T>(kink));
      if (levels.empty()) continue;
    }
    for (std::size_t i = 1; i < ends.size() && division.complete; ++i) {
      division.complete = locate(test, levels, ends[i - 1], ends[i], inputs, division.breaks) &&
                          division.breaks.size() < most_kernel_cuts;
    }
    keep_inside(division.breaks, division.from, division.to);
  }
}

template <class T>
void find_cuts(Survey& survey, Division<T>& division) {
  auto point = static_cast<double>(division.from);
  for (std::size_t i = 0; i <= division.breaks.size(); ++i) {
    const auto limit =
        static_cast<double>(i < division.breaks.size() ? division.breaks[i] : division.to);
    while (point < limit) {
      point = survey.cell_end(point, limit, window_refinements);
      if (point < limit) division.cuts.emplace_back(point);
      const bool is_spent =
          division.cuts.size() >= most_kernel_cuts || survey.work() > most_kernel_work;
      division.complete = division.complete && !is_spent && survey.hidden_mass() == 0;
      if (is_spent) return;
    }
  }
}

}  // namespace

WindowShape shape_of(Graph& graph, NodeId window, const std::function<bool(NodeId)>& is_known,
                     HistoryFeatures* history) {
  const Node node = graph[window];
  return ShapeBuilder(graph, node, is_known).build(node, history);
}

std::optional<std::pair<Quad, Quad>> range_of_variable(const Graph& graph, NodeId window,
                                                       const Quad& t0, const Quad& t_end) {
  std::vector<Quad> extremes;
  for (const NodeId end : {graph[window].operands[0], graph[window].operands[1]}) {
    const Form& form = graph[end].form();
    if (form.slopes != decltype(form.slopes){form.time_slope()}) return {};
    for (const Quad& t : {t0, t_end}) {
      for (const Quad& rest : {form.low, form.high}) {
        extremes.push_back(form.time_slope() * t + rest);
        if (!std::isfinite(static_cast<double>(extremes.back()))) return {};
      }
    }
  }
  const auto [low, high] = std::minmax_element(extremes.begin(), extremes.end());
  if (*low == *high) return {};
  return {{*low, *high}};
}

template <class T>
std::pair<double, double> bounds_of(const Locator& function, const T& from, const T& to,
                                    std::span<const T> inputs) {
  Bounds bounds(function.curve, in_double(inputs));
  bounds.cover(static_cast<double>(from), static_cast<double>(to));
  const Range& range = bounds.first_root().image.value;
  return {range.lower(), range.upper()};
}

template <class T>
bool locate(const Locator& function, std::vector<T> levels, const T& from, const T& to,
            std::span<const T> inputs, std::vector<T>& points) {
  const T& slope = function.slope.as<T>();
  if (slope != 0 && !levels.empty()) {
    const T origin = function.origin(inputs);
    for (const T& level : levels) points.push_back((level - origin) / slope);
    return true;
  }
  const std::size_t most = most_kernel_cuts + levels.size();
  // A root takes some ten values, and a hundred at a jump.
  const typename Crossings<T>::Limits limits{most_kernel_work, (to - from) / fallback_samples,
                                             100 * most, most};
  Crossings<T> crossings([&](const T& x) { return function.curve.value(x, inputs); },
                         Bounds(function.curve, in_double(inputs)), std::move(levels), limits);
  crossings.search(from, to);
  points.insert(points.end(), crossings.found().begin(), crossings.found().end());
  return !crossings.uncertain_from();
}

template <class T>
Division<T> divide(const WindowShape& shape, const T& from, const T& to,
                   std::span<const T> inputs) {
  Division<T> division{from, to};
  const auto low = static_cast<double>(from);
  const auto high = static_cast<double>(to);
  const auto precision = static_cast<double>(std::numeric_limits<T>::epsilon());
  Survey survey(Bounds(shape.kernel, in_double(inputs)), window_scrutiny(precision, true), low,
                high);
  survey.overlook_algebraic_singularities();
  division.singular = survey.has_singularity();
  find_breaks(shape, inputs, division);
  if (!survey.is_one_cell()) find_cuts(survey, division);
  return division;
}

template Division<double> divide(const WindowShape&, const double&, const double&,
                                 std::span<const double>);
template Division<Quad> divide(const WindowShape&, const Quad&, const Quad&, std::span<const Quad>);
template std::pair<double, double> bounds_of(const Locator&, const double&, const double&,
                                             std::span<const double>);
template std::pair<double, double> bounds_of(const Locator&, const Quad&, const Quad&,
                                             std::span<const Quad>);
template bool locate(const Locator&, std::vector<double>, const double&, const double&,
                     std::span<const double>, std::vector<double>&);
template bool locate(const Locator&, std::vector<Quad>, const Quad&, const Quad&,
                     std::span<const Quad>, std::vector<Quad>&);

}  // namespace rfde::detail::inline language
