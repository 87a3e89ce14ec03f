// The steps by which a program is run quickly in double precision.
#pragma once

#include "quick/loop.hpp"

#include <vector>

namespace rfde::detail::inline language {

class Bundles;
struct Flow;
/// What one evaluation works on, besides its frame.
struct Errand;

/// A step ends by calling the next, which compiles to a jump, and hands its result on in a
/// processor's register. Handlers return the step at which to go on, `&given_up`, or null at the end.
struct PlanStep {
  using Handler = const PlanStep* (*)(const PlanStep* step, double* frame, const Errand& errand,
                                      double last);

  Handler handler = nullptr;
  Address out = 0;
  /// After its operands a step may have a component, an exponent, or the number of something.
  std::array<Address, 3> operands{};
};

/// The evaluation has met a value that only the interpreter can excuse or explain.
inline constexpr PlanStep given_up{};

RFDE_INLINE const PlanStep* go_on(const PlanStep* step, double* frame, const Errand& errand,
                                  double last) {
  return step[1].handler(step + 1, frame, errand, last);
}

/// As the operand that is the result of the step before.
inline constexpr int none_is_last = 3;

template <int K, int Last>
RFDE_INLINE double operand_of(const PlanStep* step, const double* frame, double last) {
  return K == Last ? last : frame[step->operands[K]];
}

// The handlers. `last` is the operand that the step before has computed.

PlanStep::Handler computing_handler(const Operation& operation, int last);
/// Writes the sine to `out`, and the cosine to the second operand.
PlanStep::Handler sine_and_cosine_handler();
/// For a read or a table. The operands are the time or delay, the index, and if the read is
/// `conditional` what is 1 when it is made.
PlanStep::Handler reading_handler(Op op, bool conditional, int last);
/// Runs the loop with the number `out`.
PlanStep::Handler loop_handler();
/// Makes its operand the result with the number `out`.
PlanStep::Handler result_handler(bool ends, int last);
/// Writes all the plan's `results`, and ends.
PlanStep::Handler all_results_handler();
/// Returns, so that the stack stays shallow where calls are not turned into jumps.
PlanStep::Handler pause_handler();

struct Plan {
  std::vector<PlanStep> steps;
  /// The start of the frame, in whole packs, which holds the constants. No step changes those.
  std::vector<double> constants;
  Address frame_size = 0;
  Address time = 0;
  Address state = 0;
  std::uint32_t state_size = 0;
  std::vector<Loop> loops;
  Gather results;
};

Plan plan_of(const Flow& flow, const Bundles& bundles);

}  // namespace rfde::detail::inline language
