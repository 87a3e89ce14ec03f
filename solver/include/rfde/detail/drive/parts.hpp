// The parts that every solve has, whichever driver runs it.
#pragma once

#include <rfde/detail/control/pace.hpp>
#include <rfde/detail/drive/method_plan.hpp>
#include <rfde/detail/drive/output.hpp>
#include <rfde/detail/drive/storage.hpp>
#include <rfde/detail/drive/task.hpp>
#include <rfde/detail/step/explicit_stepper.hpp>
#include <rfde/detail/step/implicit_stepper.hpp>
#include <rfde/detail/step/starter.hpp>

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

namespace rfde::detail {

/// What ties one solve of a verification to the others.
template <class T>
struct Round {
  const Pace<T>* follows = nullptr;  ///< Its steps are at most `share` of these.
  double share = 1;
  Pace<T>* pace = nullptr;  ///< Receives its own.
  std::size_t most_evaluations = std::numeric_limits<std::size_t>::max();
  std::size_t least_rank = 0;  ///< See MethodPlan.
};

/// It only ties the parts together: each keeps its own state. One driver at a time has it.
template <class T>
struct Parts {
  Parts(const Task<T>& to_solve, const Options<T>& how, const Round<T>& ties,
        const MethodPlan& methods, const Storage<T>& policy, const ReadRules<T>& rules,
        Record<T>& result)
      : task(to_solve),
        options(how),
        round(ties),
        plan(methods),
        current(plan.starting),
        storage(policy),
        record(result),
        output(result, how),
        step(result.past, rules, task.equation, method().template cached<Table<T>>(),
             plan.most_stages),
        probe(step),
        stepper(step, probe, method(), task.span()),
        starter(step, *plan.highest) {
    starter.use(method());
    if (method().implicit) use_implicit(method());
    if (task.guide && options.steps == 0) guides.push_back(task.guide(options));
    if (round.follows)
      guides.push_back(std::make_unique<PaceGuide<T>>(*round.follows, round.share));
  }

  /// The one that was named, or else the explicit one that was chosen last.
  [[nodiscard]] const MethodData& method() const { return MethodData::of(*current); }

  void change_order(const Method& other) {
    current = &other;
    step.change_order(method().template cached<Table<T>>());
    stepper.use(method());
    starter.use(method());
  }

  /// The steps from here on are of this method. It is the same one at each call.
  void use_implicit(const MethodData& other) {
    if (!implicit) {
      implicit = std::make_unique<ImplicitSteppers<T>>(step, probe, other, task.jacobian,
                                                       task.sparsity, task.span(), record.counters);
    }
    step.change_method(other.cached<Table<T>>(), true);
  }

  /// The first slope of an implicit step was that of the piece before, and an explicit one needs f.
  void use_explicit() {
    step.change_method(method().template cached<Table<T>>(), false);
    step.open();
  }

  /// How many steps may be taken before the next call. 0 means that max_memory is reached.
  std::size_t room() {
    Pieces<T>& pieces = record.past.pieces();
    if (pieces.room() == 0) {
      output.deliver();
      storage.make_room(pieces, step.rules().reach);
    }
    if (!options.progress) return pieces.room();
    // A costly f must not keep the user waiting, and a cheap one must not pay for the calls.
    constexpr std::size_t most_unreported = 64;
    constexpr std::size_t reports_per_doubling = 8;
    return std::min(
        {pieces.room(), most_unreported, 1 + record.past.steps() / reports_per_doubling});
  }

  /// Reports the progress.
  [[nodiscard]] bool interrupted() const { return options.progress && !options.progress(step.t()); }

  [[nodiscard]] std::size_t evaluations() const { return step.evaluations() + probe.evaluations(); }

  const Task<T>& task;
  const Options<T>& options;
  const Round<T>& round;
  const MethodPlan& plan;
  const Method* current;
  const Storage<T>& storage;
  Record<T>& record;
  Output<T> output;
  Step<T> step;
  Probe<T> probe;
  ExplicitStepper<T> stepper;
  Starter<T> starter;
  std::unique_ptr<ImplicitSteppers<T>> implicit;
  std::vector<std::unique_ptr<Guide<T>>> guides;
};

}  // namespace rfde::detail
