// The part of Lowering that works out the elements of each name, and their values, when needed.
#include "model/lowering.hpp"

#include <rfde/detail/unicode.hpp>

#include "model/model_data.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// A definition that is met deeper than this in expressions starts afresh from an empty stack.
constexpr std::size_t depth_of_postponement = 500;

std::shared_ptr<const Model> model_of_parameters(const std::vector<Parameter>& parameters) {
  auto model = std::make_shared<Model>();
  for (const auto& [name, formula] : parameters)
    model->declare(Symbol::Kind::parameter, Rule{{formula.place, name, name}, formula, ""});
  for (const Parameter& parameter : parameters)
    check_names(*model, parameter.formula, Needs::constants);
  return model;
}

std::map<std::size_t, Formula> overridden(const Model& model, const Parameters& overrides) {
  std::map<std::size_t, Formula> formulas;
  if (overrides.empty()) return formulas;
  std::vector<Parameter> parameters;
  for (const Symbol& symbol : model.symbols) {
    if (symbol.is_constant()) parameters.push_back({symbol.heading.name, {}});
  }
  for (const auto& [written, value] : overrides) {
    const std::size_t number = model.find(canonical_name(one_line(written)));
    if (number != no_symbol && model.symbols[number].is_constant() &&
        model.symbols[number].rank > 0) {
      throw InputError("the parameter " + in_quotes(written) +
                       " is an array, and cannot be set; its entries may use parameters that can");
    }
  }
  override_parameters(parameters, overrides, model.name, Dialect::model);
  for (Parameter& parameter : parameters) {
    if (!parameter.formula.place.source) continue;
    check_names(model, parameter.formula, Needs::constants);
    formulas.emplace(model.find(parameter.name), std::move(parameter.formula));
  }
  return formulas;
}

}  // namespace

Lowering::Lowering(const Model& model, const Parameters& overrides) : model_(model) {
  start(overrides);
}

Lowering::Lowering(const std::vector<Parameter>& parameters)
    : own_model_(model_of_parameters(parameters)), model_(*own_model_) {
  start({});
}

void Lowering::start(const Parameters& overrides) {
  overrides_ = overridden(model_, overrides);
  families_.resize(model_.symbols.size());
  is_preparing_.resize(model_.symbols.size());
  for (std::size_t number = 0; number < model_.symbols.size(); ++number) {
    completely([&] { family(number); });
    if (!model_.symbols[number].is_constant()) continue;
    for (Element& element : family(number).elements)
      completely([&] { result_of({number, &element}); });
  }
  number_components();
}

/// Repeats the action until it is not postponed. The jobs that were waiting are done in between,
/// the innermost first, so a chain of definitions may be of any length.
void Lowering::completely(const std::function<void()>& action) {
  for (bool is_done = false; !is_done;) {
    try {
      depth_ = 0;
      while (!jobs_.empty()) finish_last_job();
      action();
      is_done = true;
    } catch (const Postponement&) {
      lowest_local_ = 0;
    }
  }
}

void Lowering::bind_indices(const Rule& rule, const IndexTuple& indices) {
  for (std::size_t k = 0; k < rule.heading.indices.size(); ++k) {
    const std::string& variable = rule.heading.indices[k].variable;
    if (!variable.empty()) locals_.push_back({&variable, graph.constant(indices.at(k))});
  }
}

NodeId Lowering::evaluate(const Rule& rule, const IndexTuple& indices, NodeId time, bool with_state,
                          int windows) {
  const Frame frame(*this);
  context_ = {&rule.formula, time, with_state, windows, locals_.size()};
  bind_indices(rule, indices);
  return lower(rule.formula.root);
}

Quad Lowering::finite_constant(const Formula& formula) {
  const Frame frame(*this);
  context_ = {.formula = &formula, .frame = locals_.size()};
  Quad value = graph.value(lower(formula.root));
  if (!isfinite(value)) formula.place.fail("the value is not a finite number");
  return value;
}

Family& Lowering::family(std::size_t symbol) {
  std::optional<Family>& known = families_[symbol];
  while (!known) {
    open({symbol});
    finish_last_job();
  }
  return *known;
}

NodeId Lowering::result_of(const Job& job) {
  const Element& element = *job.element;
  const auto is_usual = [&] {
    return job.time == no_node || (job.windows == 0 && job.time == graph.time());
  };
  if (element.value != no_node && (graph.is_constant(element.value) || is_usual()))
    return element.value;
  const std::tuple key{static_cast<const void*>(&element), job.time, job.windows};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  open(job);
  finish_last_job();
  return is_usual() ? element.value : known_.at(key);
}

void Lowering::open(const Job& job) {
  if (job.element != nullptr ? job.element->is_open : is_preparing_[job.symbol]) {
    std::vector<std::string> circle;
    for (const Job& waiting : jobs_) {
      if (circle.empty() && (waiting.symbol != job.symbol || waiting.element != job.element))
        continue;
      const Symbol& symbol = model_.symbols[waiting.symbol];
      circle.push_back(waiting.element != nullptr ? element_name(symbol, waiting.element->indices)
                                                  : symbol.heading.written);
    }
    fail_circle(model_.symbols[job.symbol], circle);
  }
  jobs_.push_back(job);
  if (job.element != nullptr) {
    job.element->is_open = true;
  } else {
    is_preparing_[job.symbol] = true;
  }
  if (depth_ > depth_of_postponement) throw Postponement();
}

void Lowering::finish_last_job() {
  const auto [symbol, element, time, windows] = jobs_.back();
  if (element == nullptr) {
    prepare(symbol);
  } else if (time == no_node) {
    const auto given = overrides_.find(symbol);
    const Formula& formula = given != overrides_.end() ? given->second : element->rule->formula;
    const NodeId value = given != overrides_.end()
                             ? graph.constant(finite_constant(formula))
                             : evaluate(*element->rule, element->indices, no_node, false);
    if (!isfinite(graph.value(value)))
      formula.place.fail("the value of " +
                         in_quotes(element_name(model_.symbols[symbol], element->indices)) +
                         " is not a finite number");
    element->value = value;
  } else {
    const NodeId value = evaluate(*element->rule, element->indices, time, true, windows);
    (windows == 0 && time == graph.time() ? element->value : known_[{element, time, windows}]) =
        value;
  }
  if (element != nullptr) element->is_open = false;
  jobs_.pop_back();
}

std::vector<Quad> Lowering::values_of(const Numbers& numbers) {
  std::vector<Quad> values = numbers.values;
  for (const auto& [index, formula] : numbers.formulas) {
    values[index] = finite_constant(formula);
    narrowed<double>(values[index], formula);
  }
  return values;
}

void Lowering::prepare(std::size_t number) {
  const Symbol& symbol = model_.symbols[number];
  std::vector<Element> elements;
  if (symbol.kind == Symbol::Kind::table) {
    std::vector<Quad> times = values_of(symbol.times);
    for (std::size_t k = 1; k < times.size(); ++k) {
      const std::string cause = disorder(times[k - 1], times[k]);
      if (!cause.empty()) symbol.times.place.fail("row " + std::to_string(k + 1) + ": " + cause);
    }
    const auto table = std::make_shared<const DataTable>(
        symbol.heading.written, symbol.interpolation, std::move(times), values_of(symbol.values));
    tables_[number] = {graph.add_table(table), table};
    elements.emplace_back();
  } else if (symbol.kind == Symbol::Kind::array) {
    for (const Quad& value : values_of(symbol.values)) {
      Element element{.value = graph.constant(value)};
      for (std::size_t k = symbol.rank, rest = elements.size(); k-- > 0; rest /= symbol.extents[k])
        element.indices.at(k) = static_cast<int>(rest % symbol.extents[k]) + 1;
      elements.push_back(element);
    }
  }
  const std::size_t most = symbol.kind == Symbol::Kind::component ? max_equations : max_elements;
  for (std::size_t k = 0; k < symbol.rules.size(); ++k) {
    const Rule& rule = model_.rule(symbol, k);
    enumerate(rule, nullptr, [&](const IndexTuple& indices) {
      if (elements.size() == most)
        rule.heading.place.fail(in_quotes(symbol.heading.written) +
                                " has more elements than the limit of " + std::to_string(most));
      elements.push_back({&rule, indices});
    });
  }
  all_elements_ += elements.size();
  if (all_elements_ > max_nodes)
    symbol.heading.place.fail("the model's names have more elements than the limit of " +
                              std::to_string(max_nodes));
  families_[number].emplace(symbol, std::move(elements));
}

void Lowering::enumerate(const Rule& rule, const Family* whole,
                         const std::function<void(const IndexTuple&)>& visit, std::size_t outer) {
  const Frame frame(*this);
  context_ = {.formula = &rule.formula, .frame = locals_.size()};
  IndexTuple indices{};
  const std::function<void(std::size_t)> from_index = [&](std::size_t k) {
    if (k == rule.heading.indices.size()) return visit(indices);
    const IndexRule& index = rule.heading.indices[k];
    const Frame inner(*this);
    if (index.first) context_.formula = &*index.first;
    const int first = index.first ? whole_number(index.first->root) : whole->first.at(k - outer);
    const int last = index.last    ? whole_number(index.last->root)
                     : index.first ? first
                                   : first + whole->extents.at(k - outer) - 1;
    const std::size_t own = locals_.size();
    // Only the ranges of later indices can use this one.
    const bool is_last = k + 1 == rule.heading.indices.size();
    if (!is_last) locals_.push_back({&index.variable, no_node});
    for_range(context_.formula->root, first, last, [&](int value) {
      indices.at(k) = value;
      if (!is_last) locals_[own].value = graph.constant(value);
      from_index(k + 1);
    });
  };
  from_index(0);
}

void Lowering::number_components() {
  // A family has its elements in the order of its rules.
  std::vector<std::size_t> numbered(model_.symbols.size());
  std::vector<Component> components;
  for (const Rule& rule : model_.equations) {
    std::vector<Element>& elements = family(rule.symbol).elements;
    for (std::size_t& k = numbered[rule.symbol]; k < elements.size() && elements[k].rule == &rule;
         ++k) {
      elements[k].component = static_cast<int>(components.size());
      components.push_back({&model_.symbols[rule.symbol], &elements[k]});
    }
  }
  if (components.size() > max_equations)
    model_.equations_place.fail("the dimension is larger than the limit of " +
                                std::to_string(max_equations));
  if (components.empty() && !model_.equations.empty())
    model_.equations_place.fail("there is no equation, since every range ends before it starts");
  components_ = std::move(components);
  graph.set_dimension(static_cast<int>(components_.size()));
}

/// What is known of a formula from outside must not outlast it.
void Lowering::forget_formulas() {
  decltype(literals_)().swap(literals_);
  known_.clear();
}

Quad Lowering::constant(const Formula& formula) {
  check_names(model_, formula, Needs::constants);
  Quad value;
  completely([&] { value = finite_constant(formula); });
  forget_formulas();
  return value;
}

NodeId Lowering::function_of_time(const Formula& formula) {
  check_names(model_, formula, Needs::time);
  const Rule rule{{}, formula, ""};
  NodeId value = no_node;
  completely([&] { value = evaluate(rule, {}, graph.time(), false); });
  forget_formulas();
  return value;
}

std::vector<NodeId> Lowering::equations() {
  std::vector<NodeId> roots(components_.size());
  const Frame frame(*this);
  for (auto first = components_.begin(); first != components_.end();) {
    const Rule& rule = *first->element->rule;
    const auto end = std::find_if(first, components_.end(), [&](const Component& next) {
      return next.element->rule != &rule;
    });
    context_.formula = &rule.formula;
    for_range(rule.formula.root, static_cast<int>(first - components_.begin()),
              static_cast<int>(end - components_.begin()) - 1, [&](int k) {
                completely([&] {
                  roots[k] = evaluate(rule, components_[k].element->indices, graph.time(), true);
                });
              });
    first = end;
  }
  return right_sides_ = roots;
}

std::vector<const Rule*> Lowering::rules_of(const Section& section) {
  std::vector<const Rule*> rules(components_.size());
  if (!section.rules.empty() && section.rules[0].symbol == no_symbol) {
    std::fill(rules.begin(), rules.end(), section.rules.data());
    return rules;
  }
  for (const bool is_general : {true, false}) {
    for (const Rule& rule : section.rules) {
      if (rule.is_general() != is_general) continue;
      Family& whole = family(rule.symbol);
      const auto serve = [&](const IndexTuple& indices) {
        const Element* element = whole.find(indices);
        if (element == nullptr && is_general) return;
        const auto fail = [&](const std::string& cause) {
          rule.heading.place.fail("the component " +
                                  in_quotes(element_name(model_.symbols[rule.symbol], indices)) +
                                  cause);
        };
        if (element == nullptr)
          return fail(" has no equation; the indices are " +
                      whole.ranges(rule.heading.indices.size()));
        const Rule* earlier = std::exchange(rules[element->component], &rule);
        if (earlier != nullptr && earlier != &rule && earlier->is_general() == is_general)
          fail(" is repeated");
      };
      if (!rule.heading.indices.empty()) completely([&] { enumerate(rule, &whole, serve); });
      for (std::size_t k = 0; k < whole.elements.size() && rule.heading.indices.empty(); ++k)
        serve(whole.elements[k].indices);
    }
  }
  return rules;
}

std::vector<NodeId> Lowering::values_of(const Section& section, NodeId time) {
  const std::vector<const Rule*> rules = rules_of(section);
  std::vector<NodeId> values(rules.size(), no_node);
  for (std::size_t k = 0; k < rules.size(); ++k) {
    if (rules[k] != nullptr)
      completely(
          [&] { values[k] = evaluate(*rules[k], components_[k].element->indices, time, false); });
  }
  return values;
}

std::vector<std::pair<std::string, NodeId>> Lowering::columns_of(const Rule& output) {
  std::vector<std::pair<std::string, NodeId>> columns;
  NodeId value = no_node;
  if (const std::size_t number = whole_symbol(model_, output.formula); number != no_symbol) {
    for (Element& element : family(number).elements) {
      completely([&] { value = result_of({number, &element, graph.time()}); });
      columns.emplace_back(element_name(model_.symbols[number], element.indices), value);
    }
    return columns;
  }
  check_names(model_, output.formula, Needs::state);
  completely([&] { value = evaluate(output, {}, graph.time(), true); });
  forget_formulas();
  return {{one_line(output.text), value}};
}

void Lowering::check_terms() {
  for (std::size_t number = 0; number < model_.symbols.size(); ++number) {
    if (model_.symbols[number].kind != Symbol::Kind::term) continue;
    for (Element& element : family(number).elements)
      completely([&] { result_of({number, &element, graph.time()}); });
  }
}

const Family& Lowering::elements_of(std::size_t symbol) { return family(symbol); }

std::shared_ptr<const DataTable> Lowering::table_of(std::size_t symbol) {
  return tables_.at(symbol).second;
}

}  // namespace rfde::detail::inline language
