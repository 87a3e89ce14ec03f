#include "quick/plan.hpp"

#include "quick/loop_builder.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// An unoptimised build nests so many calls at most.
constexpr std::size_t steps_between_pauses = 128;
/// More results than these are written in packs.
constexpr std::size_t most_single_results = 7;

class Planner {
 public:
  Planner(const Flow& flow, const Bundles& bundles)
      : flow_(flow),
        bundles_(bundles),
        layout_{std::vector<Address>(flow.size())},
        loop_(flow, bundles, layout_) {}

  Plan plan() {
    place_given_values();
    find_sines_and_cosines();
    // No bundle takes more than one step.
    const std::size_t steps = bundles_.size() + most_single_results;
    plan_.outs = layout_.add_row(steps + steps / steps_between_pauses + 1);
    for (const BundleId bundle : bundles_.in_order(flow_)) {
      // A single step that does not need the loop under way goes before it.
      if (loop_.must_precede(bundle)) end_loop();
      if (bundles_[bundle].size() > 1) {
        loop_.add(bundle);
      } else {
        add_single(bundles_[bundle][0]);
      }
    }
    end_loop();
    add_results();
    plan_.constants = std::move(layout_.constants);
    plan_.frame_size = std::max<Address>(layout_.size, plan_.constants.size());
    return std::move(plan_);
  }

 private:
  void place_given_values() {
    std::vector<Address>& addresses = layout_.addresses;
    layout_.size = plan_.state + Plan::few_components;
    layout_.set_constant(Plan::time, 0);
    for (ValueId id = 0; id < flow_.size(); ++id) {
      if (bundles_.uses(id) == 0) continue;
      const Value& value = flow_[id];
      if (value.op == Op::now) plan_.state_size = std::max(plan_.state_size, value.index + 1);
      if (value.op == Op::constant)
        layout_.set_constant(addresses[id] = layout_.add_number(), value.number);
    }
    if (plan_.state_size > Plan::few_components) plan_.state = layout_.add_row(plan_.state_size);
    for (ValueId id = 0; id < flow_.size(); ++id) {
      const Value& value = flow_[id];
      if (value.op == Op::time) addresses[id] = Plan::time;
      if (value.op == Op::now) addresses[id] = plan_.state + value.index;
      if (value.op == Op::delayed_state) addresses[id] = layout_.add_row(value.index);
      if (value.op == Op::copy) addresses[id] = addresses[value.operands[0]] + value.index;
    }
  }

  void find_sines_and_cosines() {
    for (BundleId bundle = 0; bundle < bundles_.size(); ++bundle) {
      const ValueId id = bundles_[bundle][0];
      if (bundles_[bundle].size() > 1) continue;
      if (flow_[id].op == Op::sin) circles_[flow_[id].operands[0]].sine = id;
      if (flow_[id].op == Op::cos) circles_[flow_[id].operands[0]].cosine = id;
    }
  }

  /// Before the operands of a step are looked at, since a pause hands nothing on.
  void pause_if_due() {
    if (++steps_since_pause_ <= steps_between_pauses) return;
    push({pause_handler()}, no_value);
    steps_since_pause_ = 1;
  }

  void push(const PlanStep& step, ValueId result) {
    if (result != no_value) layout_.addresses[result] = plan_.outs + plan_.steps.size();
    plan_.steps.push_back(step);
    last_ = result;
  }

  void end_loop() {
    if (loop_.is_empty()) return;
    pause_if_due();
    push({loop_handler(), {}, static_cast<Address>(plan_.loops.size())}, no_value);
    plan_.loops.push_back(loop_.finish());
  }

  /// False unless the value is one of a sine and a cosine of the same angle.
  bool add_circle(ValueId id) {
    const auto found = circles_.find(flow_[id].operands[0]);
    if (found == circles_.end()) return false;
    Circle& circle = found->second;
    if (circle.sine == no_value || circle.cosine == no_value) return false;
    if (id != circle.sine && id != circle.cosine) return false;
    if (std::exchange(circle.is_computed, true)) return true;
    push({sine_and_cosine_handler(), {layout_.addresses[found->first]}}, circle.sine);
    push({}, circle.cosine);
    return true;
  }

  void add_single(ValueId id) {
    pause_if_due();
    if (add_circle(id)) return;
    const Value& value = flow_[id];
    PlanStep step{.index = value.index};
    int last = none_is_last;
    for (int k = 0; k < std::ssize(value.operands) && value.operands[k] != no_value; ++k) {
      step.operands[k] = layout_.addresses[value.operands[k]];
      if (value.operands[k] == last_) last = k;
    }
    if (value.is_read() || value.op == Op::table) {
      step.handler = reading_handler(value.op, value.operands[1] != no_value, last);
    } else {
      step.handler = computing_handler(value, last);
    }
    if (value.op == Op::delayed_state) step.operands[2] = layout_.addresses[id];
    push(step, value.op == Op::delayed_state ? no_value : id);
  }

  void add_results() {
    std::vector<Address> addresses;
    addresses.reserve(flow_.results.size());
    for (const ValueId result : flow_.results) addresses.push_back(layout_.addresses[result]);
    if (addresses.empty() || addresses.size() > most_single_results) {
      plan_.results = Gather(addresses);
      return push({all_results_handler()}, no_value);
    }
    for (Address k = 0; k < addresses.size(); ++k) {
      const int last = flow_.results[k] == last_ ? 0 : none_is_last;
      push({result_handler(k + 1 == addresses.size(), last), {addresses[k]}, k}, last_);
    }
  }

  struct Circle {
    ValueId sine = no_value;
    ValueId cosine = no_value;
    bool is_computed = false;
  };

  const Flow& flow_;
  const Bundles& bundles_;
  FrameLayout layout_;
  LoopBuilder loop_;
  Plan plan_;
  std::unordered_map<ValueId, Circle> circles_;  ///< By their angle.
  ValueId last_ = no_value;
  std::size_t steps_since_pause_ = 0;
};

}  // namespace

Plan plan_of(const Flow& flow, const Bundles& bundles) { return Planner(flow, bundles).plan(); }

}  // namespace rfde::detail::inline language
