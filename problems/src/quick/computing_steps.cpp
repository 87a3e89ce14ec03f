// The steps that compute one number from others.
#include "quick/plan.hpp"

namespace rfde::detail::inline language {
namespace {

template <Op op, Then then, int Last>
[[gnu::flatten]] const PlanStep* compute(const PlanStep* step, double* frame, double* out,
                                         const Errand& errand, double last) {
  constexpr int operands = operand_count(op, then);
  const double a = operand_of<0, Last>(step, frame, last);
  [[maybe_unused]] const double b = operands > 1 ? operand_of<1, Last>(step, frame, last) : 0;
  [[maybe_unused]] const double c = operands > 2 ? operand_of<2, Last>(step, frame, last) : 0;
  if constexpr (op == Op::integer_power) {
    last = integer_power(a, step->index);
  } else if constexpr (op == Op::power) {
    last = unless_nan(a, unless_nan(b, std::pow(a, b)));
  } else if constexpr (op >= Op::sqrt && op <= Op::tanh) {
    last = apply_elementary(op, a, b);
  } else if constexpr (is_call(op)) {
    last = plain_value(op, a, b);
  } else {
    last = result_of<op, then>(a, b, c);
  }
  return go_on(step, frame, out, errand, last);
}

struct Computations {
  template <Op op, Then then>
  static constexpr std::array<PlanStep::Handler, none_is_last + 1> of() {
    constexpr int operands = operand_count(op, then);
    return {compute<op, then, 0>, compute<op, then, (operands > 1 ? 1 : none_is_last)>,
            compute<op, then, (operands > 2 ? 2 : none_is_last)>, compute<op, then, none_is_last>};
  }
};

/// The compiler makes one call of the two. Its locals would keep a handler from ending in a jump.
[[gnu::noinline]] void write_sine_and_cosine(double angle, double& sine, double& cosine) {
  sine = std::sin(angle);
  cosine = std::cos(angle);
}

}  // namespace

PlanStep::Handler computing_handler(const Operation& operation, int last) {
  return made_for<Computations>(operation).at(last);
}

PlanStep::Handler sine_and_cosine_handler() {
  return
      [](const PlanStep* step, double* frame, double* out, const Errand& errand, double /*last*/) {
        write_sine_and_cosine(frame[step->operands[0]], out[0], out[1]);
        return go_on(step + 1, frame, out + 1, errand, out[1]);
      };
}

PlanStep::Handler pause_handler() {
  return [](const PlanStep* step, double*, double*, const Errand&, double) { return step + 1; };
}

}  // namespace rfde::detail::inline language
