// The parts that every solve has, whichever driver runs it.
#pragma once

#include <rfde/detail/drive/output.hpp>
#include <rfde/detail/drive/storage.hpp>
#include <rfde/detail/drive/task.hpp>
#include <rfde/detail/step/explicit_stepper.hpp>
#include <rfde/detail/step/starter.hpp>

#include <memory>
#include <vector>

namespace rfde::detail {

/// It only ties the parts together: each keeps its own state. One driver at a time has it.
template <class T>
struct Parts {
  Parts(const Task<T>& to_solve, const Options<T>& how, const Storage<T>& policy,
        const ReadRules<T>& rules, Record<T>& result)
      : task(to_solve),
        options(how),
        method(MethodData::of(how.method)),
        storage(policy),
        record(result),
        output(result, how),
        step(result.past, rules, task.kernel.equation, method.cached<Table<T>>()),
        probe(step),
        stepper(step, probe, task.kernel, method, task.span()),
        starter(step, method) {
    if (task.guide && options.steps == 0) guides.push_back(task.guide(options));
  }

  /// How many steps may be taken before the next call. 0 means that max_memory is reached.
  std::size_t room() {
    Pieces<T>& pieces = record.past.pieces();
    if (pieces.room() == 0) {
      output.deliver();
      storage.make_room(pieces, step.rules().reach);
    }
    return pieces.room();
  }

  const Task<T>& task;
  const Options<T>& options;
  const MethodData& method;
  const Storage<T>& storage;
  Record<T>& record;
  Output<T> output;
  Step<T> step;
  Probe<T> probe;
  ExplicitStepper<T> stepper;
  Starter<T> starter;
  std::vector<std::unique_ptr<Guide<T>>> guides;
};

}  // namespace rfde::detail
