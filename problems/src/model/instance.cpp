// Gives a model its values and makes a problem of it.
#include "interval.hpp"
#include "model/differentiation.hpp"
#include "model/history_parts.hpp"
#include "model/lowering.hpp"
#include "model/model_file.hpp"
#include "model/outputs.hpp"
#include "model/past_access.hpp"
#include "model/program.hpp"
#include "model/structure.hpp"
#include "model/table_reach.hpp"
#include "residual.hpp"
#include "resolve/forcing.hpp"

#include <algorithm>
#include <set>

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
  Code exact;
  Code outputs;
  std::vector<std::string> output_names;
  bool outputs_read_past = false;
};

namespace {

struct Roots {
  std::vector<NodeId> equations;
  std::vector<NodeId> history;
  std::vector<NodeId> initial;  ///< no_node where the history's value serves.
  std::vector<NodeId> exact;
  std::vector<NodeId> outputs;
};

/// For each component, whether the roots read it at another time than t.
std::vector<bool> read_in_past(const Graph& graph, const std::vector<NodeId>& roots,
                               std::size_t dimension) {
  std::vector<bool> result(dimension);
  for (const NodeId id : graph.parts(roots, uses_state)) {
    if (graph[id].op == Op::delayed || graph[id].op == Op::read) result[graph[id].index] = true;
  }
  return result;
}

/// A component that is never read in the past stays at its initial value there.
void complete_history(const Model& model, const Graph& graph, const Compiled& compiled,
                      Roots& roots) {
  if (std::find(roots.history.begin(), roots.history.end(), no_node) == roots.history.end()) return;
  std::vector<NodeId> all = roots.equations;
  all.insert(all.end(), roots.outputs.begin(), roots.outputs.end());
  const std::vector<bool> is_read = read_in_past(graph, all, roots.history.size());
  for (std::size_t k = 0; k < roots.history.size(); ++k) {
    if (roots.history[k] != no_node) continue;
    if (is_read[k] || roots.initial[k] == no_node) {
      model.history.place.fail(
          "the component " + in_quotes(compiled.components[k]) + " is missing from 'history'" +
          (is_read[k] ? ", which it needs since it is read in the past" : " and from 'initial'"));
    }
    roots.history[k] = roots.initial[k];
  }
}

void lower_outputs(const std::vector<Rule>& outputs, Lowering& lowering, Compiled& compiled,
                   Roots& roots) {
  for (const Rule& output : outputs) {
    for (auto& [name, value] : lowering.columns_of(output)) {
      if (roots.outputs.size() == max_equations)
        output.formula.place.fail("more outputs than the limit of " +
                                  std::to_string(max_equations));
      compiled.output_names.push_back(std::move(name));
      roots.outputs.push_back(value);
    }
  }
}

void require_new_names(const Model& model, const Compiled& compiled) {
  if (model.outputs.empty()) return;
  std::set<std::string_view> names(compiled.components.begin(), compiled.components.end());
  for (const std::string& name : compiled.output_names) {
    if (!names.insert(name).second)
      model.outputs[0].formula.place.fail(in_quotes(name) + " is a column already");
  }
}

/// Resolves every name, and fills in what the file states directly.
Roots lower(const Model& model, const Settings& settings, Lowering& lowering, Compiled& compiled) {
  Graph& graph = lowering.graph;
  Roots roots;
  for (const Lowering::Component& component : lowering.components())
    compiled.components.push_back(component.name());
  for (const Formula& formula : model.jumps) compiled.jumps.push_back(lowering.constant(formula));
  compiled.t0 = lowering.constant(model.start);
  const Formula end = settings.until ? parse_until(*settings.until) : model.end;
  compiled.t_end = lowering.constant(end);
  require_interval(compiled.t0, compiled.t_end, end);
  roots.equations = lowering.equations();
  roots.history = lowering.values_of(model.history, graph.time());
  roots.initial = lowering.values_of(model.initial, graph.constant(compiled.t0));
  if (model.exact.is_given) roots.exact = lowering.values_of(model.exact, graph.time());
  for (std::size_t k = 0; k < compiled.components.size(); ++k) {
    if (roots.initial[k] != no_node && !isfinite(graph.value(roots.initial[k])))
      model.initial.place.fail("the value of " + in_quotes(compiled.components[k]) +
                               " is not a finite number");
    if (model.exact.is_given && roots.exact[k] == no_node)
      model.exact.place.fail("the component " + in_quotes(compiled.components[k]) +
                             " is missing from 'exact'");
  }
  if (settings.outputs.empty()) {
    lower_outputs(model.outputs, lowering, compiled, roots);
    require_new_names(model, compiled);
  }
  for (const auto& [option, text] : settings.outputs) {
    const Rule output = parse_output(text, option);
    check_names(model, output.formula, Needs::state);
    lower_outputs({output}, lowering, compiled, roots);
  }
  complete_history(model, graph, compiled, roots);
  return roots;
}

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
    forcing = find_forcing(graph, roots.equations, history, compiled.t0, compiled.t_end);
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
  Compiled compiled;
  const Roots roots = lower(model, settings, lowering, compiled);
  Graph& graph = lowering.graph;
  graph.limit_growth();
  compiled.delays = find_delays(graph, roots.equations);
  if (graph.has_tables()) {
    require_tables_to_reach(graph, roots.equations, roots.history, compiled.t0, compiled.t_end,
                            model.equations_place, model.history.place);
  }
  find_jumps(model, graph, roots, compiled);
  HistoryFeatures history(graph, roots.history, compiled.t0, likely_reach(compiled),
                          compiled.delays.largest.has_value(), compiled.jumps);
  const auto dimension = static_cast<Register>(compiled.components.size());
  const Surroundings surroundings{history, dimension, compiled.t0, compiled.t_end};
  compiled.f = compile(graph, roots.equations, &surroundings);
  compiled.f.names = compiled.components;
  compiled.history = compile(graph, roots.history);
  compiled.history_parts = separate_history(graph, roots.history, compiled.f, compiled.history);
  compiled.f.history_has_table = !compiled.history.tables.empty();
  compiled.exact = compile(graph, roots.exact);
  compiled.outputs = compile(graph, roots.outputs, &surroundings);
  const std::vector<bool> is_read = read_in_past(graph, roots.outputs, dimension);
  compiled.outputs_read_past = std::find(is_read.begin(), is_read.end(), true) != is_read.end();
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
  return [program = std::make_shared<const Program<T>>(code)](T t, VectorView<T> x) {
    (*program)(t, nullptr, x.data());
  };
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
  problem.f = [program](T t, const Past<T>& x, VectorView<T> dx) { (*program)(t, &x, dx.data()); };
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
  Compiled compiled;
  const Roots roots = lower(model, {}, lowering, compiled);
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
  const bool smooth = problem.smooth_start && problem.jumps.empty();
  instance.breaks_known = compiled->switches_known && (compiled->delays.all_constant || smooth);
  instance.outputs = {compiled->output_names, compiled->outputs_read_past, {}};
  if (!compiled->output_names.empty())
    compute_by(compiled->outputs, problem.jumps, instance.outputs);
  if (!instance.exact) return instance;
  instance.check = [compiled, place = model.exact.place] {
    const Instance<Quad> wide = build<Quad>(*compiled);
    const auto mismatch = solution_mismatch(wide.problem, wide.exact, compiled->exact_kinks,
                                            residual_tolerance<T>(), wide.problem.components);
    if (mismatch) place.fail("the exact solution " + *mismatch);
  };
  return instance;
}

template Instance<double> instantiate(const Model&, const Settings&);
template Instance<Quad> instantiate(const Model&, const Settings&);

}  // namespace rfde::detail::inline language
