// Gives a model its values and makes a problem of it.
#include "interval.hpp"
#include "model/differentiation.hpp"
#include "model/history_parts.hpp"
#include "model/model_events.hpp"
#include "model/model_file.hpp"
#include "model/outputs.hpp"
#include "model/past_access.hpp"
#include "model/program.hpp"
#include "model/roots.hpp"
#include "model/structure.hpp"
#include "model/table_reach.hpp"
#include "quick/quick_program.hpp"
#include "residual.hpp"
#include "resolve/forcing.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

/// All that does not depend on the precision.
struct Compiled {
  std::vector<std::string> components;
  Quad t0;
  Quad t_end;
  Delays delays;
  std::vector<Quad> jumps;
  std::vector<Quad> exact_kinks;
  std::vector<Quad> initial;  ///< Empty if the history's value serves.
  bool switches_known = true;
  /// Why f may have features that no step meets, if it may, and from when.
  const char* doubt = nullptr;
  Quad doubt_from;
  std::shared_ptr<const Curves> forcing;
  Code f;
  Code history;
  HistoryParts history_parts;
  Code history_slopes;
  HistoryParts slope_parts;
  Code exact;
  Code exact_slopes;
  std::vector<EventCode> events;
  Code outputs;
  std::vector<std::string> output_names;
  bool outputs_read_past = false;
};

namespace {

/// How far back the equations read or, if that is not known, how far one may expect.
Quad likely_reach(const Compiled& compiled) {
  constexpr int least_guess = 100;
  return compiled.delays.largest.value_or(
      std::max(Quad(compiled.t_end - compiled.t0), Quad(least_guess)));
}

void find_jumps(const Model& model, Graph& graph, const Roots& roots, Compiled& compiled) {
  const Quad t0 = compiled.t0;
  const Switches before = find_switches(graph, roots.history, t0 - likely_reach(compiled), t0,
                                        !compiled.delays.largest, model.history.place);
  const Switches after =
      find_switches(graph, roots.equations, t0, compiled.t_end, false, model.equations_place);
  compiled.switches_known = before.complete && after.complete;
  if (before.uncertain_from || after.uncertain_from) {
    compiled.doubt = "the switches of a test that depends on t could not all be found";
    compiled.doubt_from = before.uncertain_from ? t0 : after.uncertain_from.value_or(t0);
  }
  std::vector<Quad>& jumps = compiled.jumps;
  jumps.insert(jumps.end(), before.times.begin(), before.times.end());
  jumps.insert(jumps.end(), after.times.begin(), after.times.end());
  std::sort(jumps.begin(), jumps.end());
  compiled.exact_kinks =
      find_switches(graph, roots.exact, t0, compiled.t_end, false, model.exact.place).times;
}

void find_initial_value(const Model& model, const Graph& graph, const Roots& roots,
                        Compiled& compiled) {
  if (!model.initial.is_given) return;
  std::vector<Quad> from_history(roots.initial.size());
  Program<Quad>(compiled.history)(compiled.t0, nullptr, from_history.data());
  std::vector<Quad> initial = from_history;
  for (std::size_t i = 0; i < initial.size(); ++i) {
    if (roots.initial[i] != no_node) initial[i] = graph.value(roots.initial[i]);
  }
  if (initial != from_history) compiled.initial = initial;
}

void add_forcing(Graph& graph, const Roots& roots, HistoryFeatures& history, Compiled& compiled) {
  Forcing forcing;
  try {
    forcing = find_forcing(graph, roots.followed(), history, compiled.t0, compiled.t_end);
  } catch (const InputError&) {
    // The graph is full, but the model itself has fitted.
    forcing.complete = false;
  }
  compiled.forcing = forcing.curves;
  std::vector<Quad>& jumps = compiled.jumps;
  jumps.insert(jumps.end(), forcing.history_marks.begin(), forcing.history_marks.end());
  std::sort(jumps.begin(), jumps.end());
  if (forcing.complete) return;
  compiled.doubt = "the history or the forcing has more features than can be followed";
  compiled.doubt_from = compiled.t0;
}

Compiled compile_model(const Model& model, const Settings& settings) {
  Lowering lowering(model, settings.parameters);
  const Roots roots = lower(model, settings, lowering);
  Compiled compiled;
  compiled.components = roots.components;
  compiled.t0 = roots.t0;
  compiled.t_end = roots.t_end;
  compiled.jumps = roots.jumps;
  Graph& graph = lowering.graph;
  graph.limit_growth();
  compiled.delays = find_delays(graph, roots.equations);
  if (!roots.events.empty()) compiled.delays.largest = find_delays(graph, roots.of_solve()).largest;
  if (graph.has_tables()) {
    require_tables_to_reach(graph, roots.equations, roots.history, compiled.t0, compiled.t_end,
                            model.equations_place, model.history.place);
  }
  find_jumps(model, graph, roots, compiled);
  std::vector<NodeId> readable = roots.history;
  readable.insert(readable.end(), roots.history_slopes.begin(), roots.history_slopes.end());
  HistoryFeatures history(graph, std::move(readable), compiled.t0, likely_reach(compiled),
                          compiled.delays.largest.has_value(), compiled.jumps);
  const auto dimension = static_cast<Register>(compiled.components.size());
  const Surroundings surroundings{history, dimension, compiled.t0, compiled.t_end};
  compiled.f = compile(graph, roots.equations, &surroundings);
  compiled.f.names = compiled.components;
  compiled.history = compile(graph, roots.history);
  compiled.history_parts = separate_history(graph, roots.history, compiled.f, compiled.history);
  compiled.f.history_has_table = !compiled.history.tables.empty();
  compiled.exact = compile(graph, roots.exact);
  compiled.history_slopes = compile(graph, roots.history_slopes);
  compiled.slope_parts =
      separate_history(graph, roots.history_slopes, compiled.f, compiled.history_slopes, true);
  compiled.exact_slopes = compile(graph, roots.exact_slopes);
  compiled.events = compile_events(graph, roots.events, surroundings);
  compiled.outputs = compile(graph, roots.outputs, &surroundings);
  compiled.output_names = roots.output_names;
  compiled.outputs_read_past = roots.outputs_read_past;
  find_initial_value(model, graph, roots, compiled);
  add_forcing(graph, roots, history, compiled);
  return compiled;
}

template <class T>
std::vector<T> rounded(const std::vector<Quad>& values) {
  std::vector<T> result;
  result.reserve(values.size());
  for (const Quad& value : values) result.push_back(static_cast<T>(value));
  return result;
}

template <class T>
std::vector<T> distinct(const std::vector<Quad>& ascending) {
  std::vector<T> result = rounded<T>(ascending);
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

template <class T>
std::function<void(T, VectorView<T>)> function_of_time(const Code& code) {
  const auto program = std::make_shared<const Program<T>>(code);
  if constexpr (std::is_same_v<T, double>) {
    return QuickProgram(program);
  } else {
    return [program](T t, VectorView<T> x) { (*program)(t, nullptr, x.data()); };
  }
}

template <class T>
auto equations_of(const std::shared_ptr<const Program<T>>& program) {
  if constexpr (std::is_same_v<T, double>) {
    return quick_equations(program);
  } else {
    return [program](T t, const Past<T>& x, VectorView<T> dx) { (*program)(t, &x, dx.data()); };
  }
}

template <class T>
Instance<T> build(const Compiled& compiled) {
  Instance<T> instance;
  instance.problem.components = compiled.components;
  DynamicProblem<T>& problem = instance.problem;
  problem.t0 = static_cast<T>(compiled.t0);
  problem.t_end = static_cast<T>(compiled.t_end);
  problem.dimension = static_cast<Index>(compiled.components.size());
  problem.initial = rounded<T>(compiled.initial);
  problem.delays = distinct<T>(compiled.delays.constant);
  problem.jumps = distinct<T>(compiled.jumps);
  if (compiled.delays.largest) problem.max_delay = static_cast<T>(*compiled.delays.largest);
  const auto program = std::make_shared<const Program<T>>(compiled.f);
  problem.f = equations_of(program);
  problem.jacobian = jacobian_of(program);
  if (compiled.doubt != nullptr) {
    problem.f = [f = problem.f, reason = compiled.doubt,
                 from = static_cast<T>(compiled.doubt_from)](T t, const Past<T>& x,
                                                             VectorView<T> dx) {
      if (t >= from) PastAccess<T>(x).reader().cast_doubt(reason);
      f(t, x, dx);
    };
  }
  if (compiled.forcing)
    problem.guide = guide_along<T>(compiled.forcing, compiled.t0, compiled.t_end);
  problem.history = with_parts<T>(function_of_time<T>(compiled.history), compiled.history_parts);
  if (!compiled.exact.results.empty()) {
    instance.exact = after_history<T>(problem, function_of_time<T>(compiled.exact));
  }
  problem.neutral_delays = distinct<T>(compiled.delays.neutral);
  if (!compiled.history_slopes.results.empty())
    problem.history_derivative =
        with_parts<T>(function_of_time<T>(compiled.history_slopes), compiled.slope_parts);
  if (!compiled.exact_slopes.results.empty())
    instance.exact_derivative = joined<T>(problem.t0, problem.history_derivative,
                                          function_of_time<T>(compiled.exact_slopes));
  for (const EventCode& code : compiled.events) problem.events.push_back(event_of<T>(code));
  if (has_resets(problem)) instance.exact_resets = distinct<T>(compiled.exact_kinks);
  return instance;
}

/// Whether the history's formula goes on to satisfy the equation just after t0.
bool starts_smoothly(const Compiled& compiled, const Quad& tolerance) {
  const auto next = std::lower_bound(compiled.jumps.begin(), compiled.jumps.end(), compiled.t0);
  const Quad end = next == compiled.jumps.end() ? compiled.t_end : std::min(*next, compiled.t_end);
  if (!compiled.initial.empty() || end == compiled.t0) return false;
  const Quad span = std::min(Quad(end - compiled.t0), Quad(1));
  const Instance<Quad> instance = build<Quad>(compiled);
  const std::vector<Quad> times{compiled.t0 + span / 997, compiled.t0 + span / 31,
                                compiled.t0 + span / 3};
  return !equation_mismatch(instance.problem, instance.problem.history, times, tolerance,
                            instance.problem.components);
}

}  // namespace

std::string validate(const Model& model) {
  Lowering lowering(model);
  const Roots roots = lower(model, {}, lowering);
  lowering.check_terms();
  Graph& graph = lowering.graph;
  graph.limit_growth();
  return delay_kind(graph, roots.equations, find_delays(graph, roots.equations));
}

template <class T>
Instance<T> instantiate(const Model& model, const Settings& settings) {
  const auto compiled = std::make_shared<const Compiled>(compile_model(model, settings));
  Instance<T> instance = build<T>(*compiled);
  DynamicProblem<T>& problem = instance.problem;
  problem.smooth_start = starts_smoothly(*compiled, residual_tolerance<T>());
  const bool smooth = problem.smooth_start && problem.jumps.empty() && !has_resets(problem);
  instance.breaks_known = compiled->switches_known && (compiled->delays.all_constant || smooth);
  instance.outputs = {compiled->output_names, compiled->outputs_read_past, {}};
  if (!compiled->output_names.empty()) compute_by(compiled->outputs, problem, instance.outputs);
  if (!instance.exact) return instance;
  instance.check = [compiled, place = model.exact.place] {
    Instance<Quad> wide = build<Quad>(*compiled);
    if (has_resets(wide.problem)) {
      if (const auto mismatch = resets_mismatch(wide.problem, wide.exact, compiled->exact_kinks))
        place.fail("the exact solution " + *mismatch);
    }
    wide.problem.history_derivative = wide.exact_derivative;
    const auto mismatch = solution_mismatch(wide.problem, wide.exact, compiled->exact_kinks,
                                            residual_tolerance<T>(), wide.problem.components);
    if (mismatch) place.fail("the exact solution " + *mismatch);
  };
  return instance;
}

template Instance<double> instantiate(const Model&, const Settings&);
template Instance<Quad> instantiate(const Model&, const Settings&);

}  // namespace rfde::detail::inline language
