#include "model/structure.hpp"

#include "model/program.hpp"

#include <algorithm>
#include <set>

namespace rfde::detail::inline language {
namespace {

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
      if (time <= to_ + gap_ && (also_earlier || time >= from_ - gap_)) add(time);
      return;
    }
    const Quad first = slope * (from_ - gap_) + form.low;
    const Quad last = slope * (to_ + gap_) + form.low;
    if (!(abs(last - first) <= max_switches)) fail();
    const Quad lowest = ceil(std::min(first, last));
    const auto count = static_cast<int>(floor(std::max(first, last)) - lowest);
    for (int i = 0; i <= count && spend(10); ++i) add((lowest + i - form.low) / slope);
  }

  /// Samples the function, also beside the switches of its operands, and bisects each change.
  void add_sampled(NodeId function, bool at_integers) {
    if (!within_budget()) return;
    const Code code = compile(graph_, {function});
    const std::size_t cost = 2 + code.instructions.size() * (code.windows.empty() ? 1 : 100);
    const Program<Quad> program(code);
    const auto piece = [&](const Quad& t) {
      Quad value = std::numeric_limits<Quad>::quiet_NaN();
      if (spend(cost)) program(t, nullptr, &value);
      return apply(at_integers ? Op::floor : Op::step, value, value);
    };
    Quad left = from_ - gap_;
    Quad left_piece = piece(left);
    for (const Quad& right : sample_times()) {
      const Quad right_piece = piece(right);
      while (left_piece != right_piece && isfinite(left_piece) && isfinite(right_piece)) {
        left = first_change(piece, left, right, left_piece);
        left_piece = piece(left);
        if (isfinite(left_piece)) add(left);
      }
      left = right;
      left_piece = right_piece;
    }
    if (!within_budget() && times_.size() > max_switches / 20) fail();
  }

  [[nodiscard]] bool within_budget() const { return work_ < 20'000'000; }
  [[nodiscard]] std::vector<Quad> times() const { return {times_.begin(), times_.end()}; }

 private:
  bool spend(std::size_t work) {
    work_ += work;
    return within_budget();
  }

  [[nodiscard]] std::set<Quad> sample_times() const {
    const int count =
        static_cast<int>(std::clamp(Quad(20 * (to_ - from_)), Quad(2000), Quad(200'000)));
    std::set<Quad> points{from_ + gap_, to_ - gap_, to_ + gap_};
    for (int i = 1; i < count; ++i) points.insert(points.end(), from_ + (to_ - from_) * i / count);
    for (const Quad& time : times_) {
      if (time > from_ + gap_ && time < to_ - gap_) points.insert({time - gap_, time + gap_});
    }
    return points;
  }

  template <class Piece>
  Quad first_change(const Piece& piece, Quad left, Quad right, const Quad& left_piece) const {
    for (int i = 0; i < std::numeric_limits<Quad>::digits && within_budget(); ++i) {
      const Quad middle = (left + right) / 2;
      (piece(middle) == left_piece ? left : right) = middle;
    }
    return right;
  }

  void add(Quad time) {
    for (const Quad& end : {from_, to_}) {
      if (abs(time - end) <= gap_) time = end;
    }
    const auto near = times_.lower_bound(time - gap_);
    if (near == times_.end() || *near > time + gap_) times_.insert(time);
    if (times_.size() > max_switches) fail();
  }

  [[noreturn]] void fail() const {
    place_.fail("the expressions jump too often in the interval: the limit is " +
                std::to_string(max_switches) +
                " times, and lower for tests that are not linear in t");
  }

  Graph& graph_;
  Quad from_;
  Quad to_;
  Quad gap_;  ///< Times closer than this are one.
  const Place& place_;
  std::set<Quad> times_;
  std::size_t work_ = 0;
};

}  // namespace

Delays find_delays(const Graph& graph, const std::vector<NodeId>& read_times) {
  Delays delays;
  std::set<Quad> constant;
  Quad largest = 0;
  for (const NodeId when : read_times) {
    const Form& form = graph[when].form;
    const bool follows_t = form.slopes == decltype(form.slopes){Quad(1)} && !isnan(form.low);
    const bool is_fixed = form.is_linear_in_time() && (follows_t || form.time_slope() == 0);
    delays.all_constant = delays.all_constant && is_fixed;
    if (is_fixed && follows_t && form.low < 0) constant.insert(-form.low);
    // A delay that only approaches its bound may pass it by rounding.
    const Quad reach = -form.low * (form.rest == 0 ? 1 : 1 + 1e-9);
    largest = follows_t ? std::max(largest, reach) : std::numeric_limits<Quad>::infinity();
  }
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
    if (graph[function].form.is_linear_in_time()) {
      finder.add_linear(graph[function].form, graph.switches_at_integers(id), also_earlier);
    } else if (graph[function].uses == uses_time) {
      finder.add_sampled(function, graph.switches_at_integers(id));
    } else {
      complete = false;
    }
  }
  return {finder.times(), complete && finder.within_budget()};
}

}  // namespace rfde::detail::inline language
