// The steps that reach beyond the frame: reads, tables, loops and results.
#include "model/past_access.hpp"
#include "quick/errand.hpp"

namespace rfde::detail::inline language {
namespace {

template <Op op, int Last>
const PlanStep* read_step(const PlanStep* step, double* frame, double* out, const Errand& errand,
                          double last) {
  const double a = operand_of<0, Last>(step, frame, last);
  const Address index = step->index;
  if constexpr (op == Op::delayed) {
    last = PastAccess<double>(*errand.past).delayed_component(a, index);
  } else if constexpr (op == Op::delayed_state) {
    PastAccess<double>(*errand.past).delayed_rows(a, frame + step->operands[2]);
    last = 0;
  } else if constexpr (op == Op::table) {
    last = errand.code.tables[index]->value(a);
  } else {
    // The reader would hold this time against the step, but the interpreter may find a better one.
    if (std::isnan(a)) [[unlikely]]
      return &given_up;
    last = op == Op::read ? (*errand.past)(a, index) : errand.past->derivative(a, index);
  }
  return go_on(step, frame, out, errand, last);
}

template <Op op>
const PlanStep* conditional_read(const PlanStep* step, double* frame, double* out,
                                 const Errand& errand, double last) {
  if (frame[step->operands[1]] == 1)
    return read_step<op, none_is_last>(step, frame, out, errand, last);
  return go_on(step, frame, out, errand, 0);
}

template <Op op>
PlanStep::Handler read_handler(bool conditional, int last) {
  return conditional ? conditional_read<op>
         : last == 0 ? read_step<op, 0>
                     : read_step<op, none_is_last>;
}

template <bool Ends, int Last>
const PlanStep* result_step(const PlanStep* step, double* frame, double* out, const Errand& errand,
                            double last) {
  const double value = operand_of<0, Last>(step, frame, last);
  errand.out[step->index] = value;
  if (!std::isfinite(value)) [[unlikely]]
    return &given_up;
  return Ends ? nullptr : go_on(step, frame, out, errand, last);
}

}  // namespace

double plain_value(Op op, double a, double b) { return apply(op, a, b); }

PlanStep::Handler reading_handler(Op op, bool conditional, int last) {
  switch (op) {
    case Op::delayed:
      return read_handler<Op::delayed>(conditional, last);
    case Op::delayed_state:
      return read_step<Op::delayed_state, none_is_last>;
    case Op::read:
      return read_handler<Op::read>(conditional, last);
    case Op::slope:
      return read_handler<Op::slope>(conditional, last);
    default:
      return read_step<Op::table, none_is_last>;
  }
}

PlanStep::Handler loop_handler() {
  return
      [](const PlanStep* step, double* frame, double* out, const Errand& errand, double /*last*/) {
        errand.plan.loops[step->index].run(frame);
        return go_on(step, frame, out, errand, 0);
      };
}

PlanStep::Handler result_handler(bool ends, int last) {
  if (last == 0) return ends ? result_step<true, 0> : result_step<false, 0>;
  return ends ? result_step<true, none_is_last> : result_step<false, none_is_last>;
}

PlanStep::Handler all_results_handler() {
  return [](const PlanStep* /*step*/, double* frame, double* /*out*/, const Errand& errand,
            double /*last*/) {
    return errand.plan.results.copy_finite(frame, errand.out) ? nullptr : &given_up;
  };
}

}  // namespace rfde::detail::inline language
