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
/// processor's register. It also writes it to `out`, which moves on by one with each step, so that
/// no store waits for its address. Handlers return the step at which to go on, `&given_up`, or
/// null.
struct PlanStep {
  using Handler = const PlanStep* (*)(const PlanStep* step, double* frame, double* out,
                                      const Errand& errand, double last);

  Handler handler = nullptr;
  std::array<Address, 3> operands{};
  /// The `index` of a Value, or the number of a loop or a result.
  std::uint32_t index = 0;
};

/// The evaluation has met a value that only the interpreter can excuse or explain.
inline constexpr PlanStep given_up{};

RFDE_INLINE const PlanStep* go_on(const PlanStep* step, double* frame, double* out,
                                  const Errand& errand, double result) {
  *out = result;
  return step[1].handler(step + 1, frame, out + 1, errand, result);
}

/// As the operand that is the result of the step before.
inline constexpr int none_is_last = 3;

template <int K, int Last>
RFDE_INLINE double operand_of(const PlanStep* step, const double* frame, double last) {
  return K == Last ? last : frame[step->operands[K]];
}

// The handlers. `last` is the operand that the step before has computed.

PlanStep::Handler computing_handler(const Operation& operation, int last);
/// Gives the sine, and also the cosine as if from the next step, which it skips.
PlanStep::Handler sine_and_cosine_handler();
/// For a read or a table. A whole state goes to the row of its third operand.
PlanStep::Handler reading_handler(Op op, bool conditional, int last);
PlanStep::Handler loop_handler();
/// Makes its operand a result.
PlanStep::Handler result_handler(bool ends, int last);
/// Writes all the plan's `results`, and ends.
PlanStep::Handler all_results_handler();
/// Returns, so that the stack stays shallow where calls are not turned into jumps.
PlanStep::Handler pause_handler();

struct Plan {
  /// The frame starts with t and with room for so many components of the present state.
  static constexpr Address time = 0;
  static constexpr std::uint32_t few_components = 4;

  std::vector<PlanStep> steps;
  /// The start of the frame, in whole packs, which holds the constants. No step changes those.
  std::vector<double> constants;
  Address frame_size = 0;
  Address outs = 0;  ///< That of the first step.
  Address state = time + 1;
  std::uint32_t state_size = 0;
  std::vector<Loop> loops;
  Gather results;
};

Plan plan_of(const Flow& flow, const Bundles& bundles);

}  // namespace rfde::detail::inline language
