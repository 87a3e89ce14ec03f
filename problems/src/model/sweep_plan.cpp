#include "model/sweep_plan.hpp"

#include "model/partials.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

class Planner {
 public:
  Planner(const Code& code, SweepPlan& plan) : code_(code), plan_(plan) {}

  /// Finds what is active from `first` to `last`, and returns the steps for that.
  std::vector<SweepPlan::Step> activate(Register first, Register last) {
    std::vector<SweepPlan::Step> steps;
    for (Register at = first; at < last; ++at) {
      const auto [op, out, a, b] = code_.instructions[at];
      if (op == Op::jump) continue;
      steps.push_back({at});
      if (op == Op::copy) {
        const Instruction& fork = code_.instructions[code_.origins[out]];
        steps.back() = {at, fork.a, at < fork.b};
      }
      if (is_window(op)) {
        activate_window(at);
        at = b - 1;
      } else if (op == Op::now || op == Op::delayed || op == Op::read || op == Op::slope ||
                 op == Op::delayed_state) {
        std::fill_n(plan_.active.begin() + out, op == Op::delayed_state ? b : 1, true);
      } else if (op != Op::select && !is_flat(op)) {
        plan_.active[out] =
            plan_.active[out] || plan_.active[a] || (takes_two(op) && plan_.active[b]);
      }
    }
    std::reverse(steps.begin(), steps.end());
    return steps;
  }

  /// Hands the owners down to the operands, and removes the steps that no head needs.
  void assign_owners(std::vector<SweepPlan::Step>& steps) {
    std::vector<SweepPlan::Step> needed;
    for (const SweepPlan::Step& step : steps) {
      const auto [op, out, a, b] = code_.instructions[step.at];
      const Register owner = plan_.owners[out];
      if (owner == no_owner && op != Op::delayed_state) continue;
      needed.push_back(step);
      if (is_window(op)) {
        const WindowCode& window = code_.windows[a];
        for (const Register part : {window.value, window.from, window.to}) claim(part, owner);
        assign_owners(plan_.window_steps[a]);
      } else if (op != Op::select && op != Op::now && op != Op::delayed_state) {
        claim(a, owner);
        if (takes_two(op)) claim(b, owner);
      }
    }
    steps = std::move(needed);
  }

  void claim(Register where, Register owner) {
    if (!plan_.active[where]) return;
    Register& present = plan_.owners[where];
    if (present == no_owner) present = owner;
    if (present == owner) return;
    present = where;
    ++plan_.uses_of_heads;
  }

 private:
  void activate_window(Register at) {
    const auto [op, out, a, b] = code_.instructions[at];
    const WindowCode& window = code_.windows[a];
    const bool ends_move = plan_.active[window.from] || plan_.active[window.to];
    // A maximum that lies at an end moves with it.
    plan_.active[window.variable] = ends_move && op == Op::maximum;
    plan_.window_steps[a] = activate(at + 1, b);
    plan_.active[out] = ends_move || plan_.active[window.value];
  }

  const Code& code_;
  SweepPlan& plan_;
};

}  // namespace

SweepPlan::SweepPlan(const Code& code)
    : active(code.registers), owners(code.registers, no_owner), window_steps(code.windows.size()) {
  Planner planner(code, *this);
  steps = planner.activate(0, static_cast<Register>(code.instructions.size()));
  for (const Register result : code.results) planner.claim(result, result);
  planner.assign_owners(steps);
  for (Register where = 0; where < code.registers; ++where) {
    if (owners[where] == where) heads.push_back(where);
  }
  // What a branch or a window computes serves it alone, so no head lies within another.
  std::stable_sort(heads.begin(), heads.end(),
                   [&](Register a, Register b) { return code.origins[a] < code.origins[b]; });
}

}  // namespace rfde::detail::inline language
