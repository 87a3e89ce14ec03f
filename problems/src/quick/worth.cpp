#include "quick/worth.hpp"

#include <cmath>

namespace rfde::detail::inline language {
namespace {

// Rough times, in units of a plan's step of arithmetic.
constexpr double time_of_call = 10;
constexpr double time_to_interpret = 1;

double time_of(Op op) { return is_call(op) || op == Op::table ? time_of_call : 1; }

/// If each test holds half of the time.
double interpreted_time(const Code& code) {
  double time = 0;
  int depth = 0;
  const std::vector<Instruction>& all = code.instructions;
  for (std::size_t at = 0; at < all.size(); ++at) {
    time += std::ldexp(time_of(all[at].op) + time_to_interpret, -depth);
    if (all[at].op == Op::select) ++depth;
    // Each branch ends with a copy, and the first one then jumps over the second.
    if (all[at].op == Op::copy && (at + 1 == all.size() || all[at + 1].op != Op::jump)) --depth;
  }
  return time;
}

}  // namespace

bool is_worth_a_plan(const Code& code, const Flow& flow, const Bundles& bundles) {
  double time = 0;
  bool has_branches = false;
  for (BundleId id = 0; id < bundles.size(); ++id) {
    const ValueId first = bundles[id][0];
    const Op op = flow[first].op;
    const std::size_t count = bundles[id].size();
    const bool one_by_one = is_call(op) && bundles.is_decisive(first);
    time += time_of(op) * static_cast<double>(one_by_one ? count : 1 + (count - 1) / native_width);
    has_branches = has_branches || op == Op::select;
  }
  return !has_branches || time <= interpreted_time(code);
}

}  // namespace rfde::detail::inline language
