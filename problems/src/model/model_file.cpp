#include "model/model_file.hpp"

#include <rfde/detail/unicode.hpp>

#include "model/missing_product.hpp"

#include <map>

namespace rfde::detail {
namespace {

using Positions = std::map<std::string, std::size_t>;

Positions read_equations(const JsonValue& object, Model& model) {
  const std::vector<JsonValue>& members = object.members();
  if (members.empty()) object.fail("there is no equation");
  if (members.size() > max_equations) {
    object.fail("the dimension is larger than the limit of " + std::to_string(max_equations));
  }
  Positions positions;
  for (const JsonValue& member : members) {
    const std::string name = declared_name(member, "t");
    if (!positions.emplace(name, positions.size()).second) {
      member.key_place().fail("the component " + in_quotes(name) + " is repeated");
    }
    model.components.push_back(one_line(member.key()));
    model.canonical_components.push_back(name);
    model.equations.push_back(parse_formula(member));
  }
  for (const Parameter& parameter : model.parameters) {
    if (!positions.contains(parameter.name)) continue;
    parameter.formula.place.fail(in_quotes(parameter.name) +
                                 " names both a parameter and a component");
  }
  return positions;
}

std::vector<std::optional<Formula>> read_some(const JsonValue& object, const Model& model,
                                              const Positions& positions) {
  std::vector<std::optional<Formula>> formulas(positions.size());
  for (const JsonValue& member : object.members()) {
    const auto found = positions.find(canonical_name(one_line(member.key())));
    if (found == positions.end()) {
      const std::string nearest = suggestion(member.key(), model.components);
      member.key_place().fail(
          "unknown component " + in_quotes(member.key()) +
          (nearest.empty() ? "; the equations are for " + listing(model.components) : nearest));
    }
    if (formulas[found->second]) {
      member.key_place().fail("the component " + in_quotes(member.key()) + " is repeated");
    }
    formulas[found->second] = parse_formula(member);
  }
  return formulas;
}

std::vector<Formula> read_all(const JsonValue& object, const Model& model,
                              const Positions& positions) {
  std::vector<Formula> formulas;
  for (std::optional<Formula>& formula : read_some(object, model, positions)) {
    if (!formula) {
      object.fail("the component " + in_quotes(model.components[formulas.size()]) +
                  " is missing from " + in_quotes(object.key()));
    }
    formulas.push_back(std::move(*formula));
  }
  return formulas;
}

void read_interval(const JsonValue& interval, Model& model) {
  const std::vector<JsonValue>& ends = interval.items();
  if (ends.size() != 2) {
    interval.fail("the interval needs 2 values, [start, end], but has " +
                  std::to_string(ends.size()) + interval.decimal_comma_hint());
  }
  model.start = parse_formula(ends[0]);
  model.end = parse_formula(ends[1]);
}

std::string equation_text(const JsonValue& equations) {
  constexpr std::size_t longest = 2000;
  std::string text;
  for (const JsonValue& member : equations.members()) {
    if (text.size() > longest) return text + ", ...";
    text += (text.empty() ? "" : ", ") + one_line(member.key()) +
            "' = " + one_line(member.expression());
  }
  return text;
}

}  // namespace

Model language::read_model(const JsonValue& file) {
  Model model;
  model.name = document_name(file);
  model.parameters = read_parameters(file, "t");
  const Positions positions = read_equations(file.at("equations"), model);
  model.equations_place = file.at("equations").place();
  model.history = read_all(file.at("history"), model, positions);
  model.history_place = file.at("history").place();
  read_interval(file.at("interval"), model);
  if (const JsonValue* initial = file.find("initial")) {
    model.initial = read_some(*initial, model, positions);
  }
  if (const JsonValue* exact = file.find("exact")) {
    model.exact = read_all(*exact, model, positions);
    model.exact_place = exact->place();
  }
  if (const JsonValue* jumps = file.find("jumps")) {
    for (const JsonValue& jump : jumps->real_items()) model.jumps.push_back(parse_formula(jump));
  }
  return model;
}

ProblemSource parse_model(const std::string& text, const std::string& label) {
  ProblemSource source;
  source.text = decode_text(text, label);
  const JsonValue file =
      read_document(source.text, label, "model",
                    {"equations", "history", "interval", "initial", "jumps", "exact"});
  const auto model = std::make_shared<const Model>(read_model(file));
  source.name = model->name;
  source.description = optional_text(file, "description");
  source.attribution = optional_text(file, "source");
  source.equation = equation_text(file.at("equations"));
  source.delay_kind = validate(*model);
  const std::set<std::string> components(model->canonical_components.begin(),
                                         model->canonical_components.end());
  auto equation = model->equations.begin();
  for (const JsonValue& member : file.at("equations").members())
    warn_of_missing_products(*equation++, member.expression(), components, source.warnings);
  if (const JsonValue* parameters = file.find("parameters")) {
    for (const JsonValue& member : parameters->members()) {
      source.parameters.emplace_back(one_line(member.key()), member.expression());
    }
  }
  source.make_double = [model](const Settings& settings) {
    return instantiate<double>(*model, settings);
  };
  source.make_quad = [model](const Settings& settings) {
    return instantiate<Quad>(*model, settings);
  };
  return source;
}

}  // namespace rfde::detail
