#include "model/structure.hpp"

#include "model/program.hpp"
#include "resolve/crossings.hpp"
#include "resolve/explicit_parts.hpp"

#include <algorithm>
#include <set>
#include <unordered_set>

namespace rfde::detail::inline language {
namespace {

/// What all tests that are not linear may cost together; each of the two takes a few seconds.
constexpr std::size_t most_switch_work = 20'000'000;
constexpr std::size_t most_switch_operations = 20'000'000;
/// In operations: storing a time or compiling an operation, and a window.
constexpr std::size_t insertion_cost = 10;
constexpr std::size_t window_cost = 100;
/// Where bounds fail, a test is sampled so often for each unit of time, and within these counts.
constexpr int samples_per_unit = 20;
constexpr int fewest_switch_samples = 2000;
constexpr int most_switch_samples = 200'000;

class SwitchFinder {
 public:
  SwitchFinder(Graph& graph, const Quad& from, const Quad& to, const Place& place)
      : graph_(graph),
        from_(from),
        to_(to),
        gap_(1000 * std::numeric_limits<Quad>::epsilon() * std::max(abs(from), abs(to))),
        place_(place) {}

  void add_linear(const Form& form, bool at_integers, bool also_earlier) {
    const Quad slope = form.time_slope();
    if (slope == 0) return;
    if (!at_integers) {
      const Quad time = -form.low / slope;
      if (time <= to_ + gap_ && (also_earlier || time >= from_ - gap_)) add_exact(time);
      return;
    }
    const Quad first = slope * (from_ - gap_) + form.low;
    const Quad last = slope * (to_ + gap_) + form.low;
    if (!(abs(last - first) <= max_switches)) fail();
    const Quad lowest = ceil(std::min(first, last));
    const auto count = static_cast<int>(floor(std::max(first, last)) - lowest);
    operations_ += insertion_cost * (count + 1);
    for (int i = 0; i <= count && operations_ < most_switch_operations; ++i)
      add_exact((lowest + i - form.low) / slope);
    if (operations_ >= most_switch_operations) distrust(from_);
  }

  void add_linear(const Form& form, const DataTable& table, bool also_earlier) {
    const Quad slope = form.time_slope();
    if (slope == 0) return;
    const Quad first =
        slope * (also_earlier ? -std::numeric_limits<Quad>::infinity() : Quad(from_ - gap_)) +
        form.low;
    const Quad last = slope * (to_ + gap_) + form.low;
    for (const Quad& kink : table.kinks_between(std::min(first, last), std::max(first, last))) {
      operations_ += insertion_cost;
      if (operations_ >= most_switch_operations) return distrust(from_);
      add_exact((kink - form.low) / slope);
    }
  }

  /// The function may jump at the switches of its operands, which must have been added. The levels
  /// are as for Crossings.
  void add_nonlinear(NodeId function, std::vector<Quad> levels) {
    if (operations_ >= most_switch_operations) return distrust(from_);
    const Program<Quad> program(compile(graph_, {function}));
    const Code& code = program.code();
    const std::size_t cost =
        2 + code.instructions.size() * (code.windows.empty() ? 1 : window_cost);
    const bool is_explicit = ExplicitParts(graph_, {function}).contains(function);
    const Curves curve = is_explicit ? Curves(graph_, {function}) : Curves();
    const Quad samples = std::clamp<Quad>(samples_per_unit * (to_ - from_), fewest_switch_samples,
                                          most_switch_samples);
    Crossings<Quad> crossings(
        [&](const Quad& t) {
          Quad value;
          program(t, nullptr, &value);
          return value;
        },
        is_explicit ? std::optional(Bounds(curve)) : std::nullopt, std::move(levels),
        {most_switch_work - std::min(work_, most_switch_work), (to_ - from_) / samples,
         (most_switch_operations - operations_) / cost,
         max_switches - std::min(nonlinear_, max_switches)});
    Quad start = from_ - gap_;
    if (!is_explicit || curve.has(has_switches)) {
      for (auto time = times_.lower_bound(from_); time != times_.end(); ++time) {
        if (start < *time - gap_) crossings.search(start, *time - gap_);
        start = *time + gap_;
      }
    }
    if (start < to_ + gap_) crossings.search(start, to_ + gap_);
    for (const Quad& time : crossings.found()) nonlinear_ += add(time) ? 1 : 0;
    work_ += crossings.work();
    operations_ += (crossings.values() + insertion_cost) * cost;
    if (const auto& time = crossings.uncertain_from()) distrust(*time);
  }

  [[nodiscard]] std::vector<Quad> times() const { return {times_.begin(), times_.end()}; }
  [[nodiscard]] const std::optional<Quad>& uncertain_from() const { return uncertain_from_; }

 private:
  void distrust(const Quad& time) {
    uncertain_from_ = std::min(time, uncertain_from_.value_or(time));
  }

  void add_exact(const Quad& time) {
    if (add(time) && times_.size() - nonlinear_ > max_switches) fail();
  }

  /// False if the time is known already.
  bool add(Quad time) {
    for (const Quad& end : {from_, to_}) {
      if (abs(time - end) <= gap_) time = end;
    }
    const auto near = times_.lower_bound(time - gap_);
    return (near == times_.end() || *near > time + gap_) && times_.insert(time).second;
  }

  [[noreturn]] void fail() const {
    place_.fail("the expressions jump too often in the interval: the limit is " +
                std::to_string(max_switches) + " times");
  }

  Graph& graph_;
  Quad from_;
  Quad to_;
  Quad gap_;  ///< Times closer than this are one.
  const Place& place_;
  std::set<Quad> times_;
  std::optional<Quad> uncertain_from_;
  std::size_t nonlinear_ = 0;  ///< How many of the times come from such tests.
  std::size_t work_ = 0;
  std::size_t operations_ = 0;
};

/// The times that the roots read; for a window, those at its ends.
std::set<NodeId> read_times(Graph& graph, std::vector<NodeId> roots) {
  std::set<NodeId> times;
  std::unordered_set<NodeId> seen;
  while (!roots.empty()) {
    const NodeId id = roots.back();
    roots.pop_back();
    if (id == no_node || (graph[id].uses & uses_state) == 0 || !seen.insert(id).second) continue;
    const Node node = graph[id];
    const auto [a, b, body] = node.operands;
    roots.insert(roots.end(), {a, b, is_window(node.op) ? no_node : body});
    if (node.op == Op::read) times.insert(a);
    if (node.op == Op::delayed) times.insert(graph.apply(Op::subtract, graph.time(), a));
    if (!is_window(node.op)) continue;
    for (const NodeId when : read_times(graph, {body})) {
      const bool moves = graph[when].form().is_linear_in(node.index);
      for (const NodeId end : {a, b}) {
        times.insert(moves ? graph.substitute(when, uses_variable(node.index),
                                              {{graph.variable(node.index), end}})
                           : when);
      }
    }
  }
  return times;
}

}  // namespace

Delays find_delays(Graph& graph, const std::vector<NodeId>& equations) {
  Delays delays;
  std::set<Quad> constant;
  Quad largest = 0;
  for (const NodeId when : read_times(graph, equations)) {
    const Form& form = graph[when].form();
    const bool follows_t = form.slopes == decltype(form.slopes){Quad(1)} && !isnan(form.low);
    const bool is_fixed = form.is_linear_in_time() && (follows_t || form.time_slope() == 0);
    delays.all_constant = delays.all_constant && (is_fixed || (form.rest == 0 && isinf(form.low)));
    if (is_fixed && follows_t && form.low < 0) constant.insert(-form.low);
    // A delay that only approaches its bound may pass it by rounding.
    const Quad reach = -form.low * (form.rest == 0 ? 1 : 1 + 1e-9);
    largest = follows_t ? std::max(largest, reach) : std::numeric_limits<Quad>::infinity();
  }
  std::set<Quad> neutral;
  for (const NodeId id : graph.parts(equations, uses_state)) {
    if (!graph.reads_slope(graph[id])) continue;
    const Form& form = graph[graph[id].operands[0]].form();
    if (form.is_linear_in_time() && form.time_slope() == 1 && form.low < 0)
      neutral.insert(-form.low);
  }
  delays.neutral.assign(neutral.begin(), neutral.end());
  delays.constant.assign(constant.begin(), constant.end());
  if (largest < std::numeric_limits<double>::max()) delays.largest = largest;
  return delays;
}

std::string delay_kind(const Graph& graph, const std::vector<NodeId>& equations,
                       const Delays& delays) {
  const std::vector<NodeId> parts = graph.parts(equations, uses_state);
  const auto has = [&](Op op, Uses first_operand_uses = 0) {
    return std::any_of(parts.begin(), parts.end(), [&](NodeId id) {
      return graph[id].op == op &&
             (graph[graph[id].operands[0]].uses & first_operand_uses) == first_operand_uses;
    });
  };
  if (std::any_of(parts.begin(), parts.end(),
                  [&](NodeId id) { return graph.reads_slope(graph[id]); }))
    return "neutral";
  if (has(Op::read, uses_state)) return "state-dependent";
  if (has(Op::maximum)) return "maximum";
  if (has(Op::integral)) return "distributed";
  if (has(Op::read)) return "time-dependent";
  return delays.constant.empty() ? "none" : "constant";
}

Switches find_switches(Graph& graph, const std::vector<NodeId>& roots, const Quad& from,
                       const Quad& to, bool also_earlier, const Place& place) {
  SwitchFinder finder(graph, from, to, place);
  bool complete = true;
  for (const NodeId id : graph.parts(roots)) {
    if (graph[id].op == Op::maximum) complete = false;
    const NodeId function = graph.switch_function(id);
    if (function == no_node) continue;
    const Form& form = graph[function].form();
    const auto table = graph.table_of(graph[id]);
    if (table && table->kinks().empty()) continue;
    const bool at_integers = graph.switches_at_integers(id);
    if (form.is_linear_in_time()) {
      table ? finder.add_linear(form, *table, also_earlier)
            : finder.add_linear(form, at_integers, also_earlier);
    } else if (graph[function].uses == uses_time) {
      finder.add_nonlinear(function,
                           table ? table->kinks() : std::vector<Quad>(at_integers ? 0 : 1, 0));
    } else {
      complete = false;
    }
  }
  return {finder.times(), complete && !finder.uncertain_from(), finder.uncertain_from()};
}

}  // namespace rfde::detail::inline language
