#include "model/model_file.hpp"

#include <rfde/detail/unicode.hpp>

#include "model/missing_product.hpp"
#include "model/model_data.hpp"
#include "model/name_check.hpp"

#include <algorithm>
#include <span>

namespace rfde::detail {
namespace {

Heading heading_of(const JsonValue& member) {
  return parse_heading(member.key(), member.key_place());
}

/// For a key that is neither a derivative nor a function, though it may end in (t).
Heading plain_heading(const JsonValue& member, bool is_equation = false) {
  Heading heading = heading_of(member);
  if (heading.is_derivative && !is_equation)
    heading.place.fail("only the key of an equation can be a derivative");
  if (heading.arguments == std::vector<std::string>{"t"}) heading.arguments.clear();
  if (!heading.arguments.empty()) {
    heading.place.fail(
        in_quotes(member.key()) +
        " has arguments, but functions belong in 'define'; an index is written as in x[i = 1..n]");
  }
  return heading;
}

Rule rule_of(Heading heading, const JsonValue& value, std::size_t start = 0) {
  return {std::move(heading), parse_formula(value, Dialect::model, start), value.expression(),
          start};
}

std::span<const JsonValue> members_of(const JsonValue& file, const char* key, std::size_t most) {
  const JsonValue* object = file.find(key);
  if (object == nullptr) return {};
  if (object->members().size() > most)
    object->fail("more keys in " + in_quotes(key) + " than the limit of " + std::to_string(most));
  return object->members();
}

void read_constants(const JsonValue& file, DataFiles& files, Model& model) {
  for (const JsonValue& member : members_of(file, "parameters", max_parameters)) {
    Heading heading = plain_heading(member);
    if (member.kind() != JsonValue::Kind::array && member.kind() != JsonValue::Kind::object) {
      model.declare(Symbol::Kind::parameter, rule_of(std::move(heading), member));
      continue;
    }
    if (!heading.indices.empty())
      heading.place.fail("the key of an array is its name alone; its indices start at 1");
    files.read_array(member, model.declare(Symbol::Kind::array, heading));
  }
}

void read_definitions(const JsonValue& file, DataFiles& files, Model& model) {
  for (const JsonValue& member : members_of(file, "data", max_parameters)) {
    const Heading heading = plain_heading(member);
    if (!heading.indices.empty()) heading.place.fail("a table has no indices");
    files.read_table(member, model.declare(Symbol::Kind::table, heading));
  }
  for (const JsonValue& member : members_of(file, "define", max_equations)) {
    Heading heading = heading_of(member);
    if (heading.is_derivative) heading.place.fail("a derivative belongs in 'equations'");
    // A function of t alone is a term, which can be read at any time too.
    const bool is_term =
        heading.arguments.empty() || heading.arguments == std::vector<std::string>{"t"};
    model.declare(is_term ? Symbol::Kind::term : Symbol::Kind::function,
                  rule_of(std::move(heading), member));
  }
}

/// Where the right-hand side starts in a value such as "x' = -x(t - 1)".
std::size_t start_of_right_side(const JsonValue& value, const Heading& key) {
  const std::string& text = value.expression();
  std::size_t sign = 0;
  for (int depth = 0; sign < text.size() && (text[sign] != '=' || depth > 0); ++sign)
    depth += text[sign] == '[' ? 1 : text[sign] == ']' ? -1 : 0;
  if (sign == 0 || sign == text.size() || text[sign + 1] == '=' ||
      std::string_view("<>!").find(text[sign - 1]) != std::string::npos)
    return 0;
  const std::string left = text.substr(0, sign);
  const auto is_own = [&] {
    try {
      const Heading side = parse_heading(left, value.place());
      return side.is_derivative && side.name == key.name &&
             (side.arguments.empty() || side.arguments == std::vector<std::string>{"t"}) &&
             std::equal(side.indices.begin(), side.indices.end(), key.indices.begin(),
                        key.indices.end(), [](const IndexRule& a, const IndexRule& b) {
                          return a.text == b.text && !a.last;
                        });
    } catch (const InputError&) {
      return false;
    }
  };
  if (!is_own()) {
    value.fail("the left side " + in_quotes(one_line(left)) + " is not the derivative of " +
               in_quotes(key.written) + "; give only the right-hand side of " + key.written +
               "', and compare with ==");
  }
  return sign + 1;
}

void read_equations(const JsonValue& file, Model& model) {
  model.equations_place = file.at("equations").place();
  for (const JsonValue& member : members_of(file, "equations", max_equations)) {
    Heading heading = plain_heading(member, true);
    const std::size_t start = start_of_right_side(member, heading);
    model.declare(Symbol::Kind::component, rule_of(std::move(heading), member, start));
  }
  if (model.equations.empty()) model.equations_place.fail("there is no equation");
}

[[noreturn]] void fail_unknown_component(const Model& model, const Heading& heading) {
  std::vector<std::string> names;
  for (const Symbol& symbol : model.symbols) {
    if (symbol.kind == Symbol::Kind::component) names.push_back(symbol.heading.written);
  }
  const std::string nearest = suggestion(heading.written, names);
  heading.place.fail("unknown component " + in_quotes(heading.written) +
                     (nearest.empty() ? "; the equations are for " + listing(names) : nearest));
}

Section read_section(const JsonValue& file, const char* key, const Model& model) {
  const JsonValue* value = file.find(key);
  if (value == nullptr) return {file.place(), {}, false};
  Section section{value->place(), {}, true};
  if (value->kind() == JsonValue::Kind::array)
    value->fail(R"(expected one value for all components, or their names as in {"x": 1, "y": 0})");
  if (value->kind() != JsonValue::Kind::object) {
    section.rules.push_back(rule_of({value->place()}, *value));
    return section;
  }
  for (const JsonValue& member : value->members())
    section.rules.push_back(read_value_of_component(member, model));
  return section;
}

void read_interval(const JsonValue& interval, Model& model) {
  const std::vector<JsonValue>& ends = interval.items();
  if (ends.size() != 2) {
    interval.fail("the interval needs 2 values, [start, end], but has " +
                  std::to_string(ends.size()) + interval.decimal_comma_hint());
  }
  model.start = parse_formula(ends[0], Dialect::model);
  model.end = parse_formula(ends[1], Dialect::model);
}

std::string equation_text(const Model& model, const JsonValue& equations) {
  constexpr std::size_t longest = 2000;
  std::string text;
  auto rule = model.equations.begin();
  for (const JsonValue& member : equations.members()) {
    if (text.size() > longest) return text + ", ...";
    const std::string key = one_line(member.key());
    text += (text.empty() ? "" : ", ") + key + (rule->heading.is_derivative ? " = " : "' = ") +
            one_line(std::string_view(rule->text).substr(rule->start));
    ++rule;
  }
  return text;
}

}  // namespace

Rule language::read_value_of_component(const JsonValue& member, const Model& model,
                                       const std::vector<IndexRule>& outer) {
  Rule rule = rule_of(plain_heading(member), member);
  rule.symbol = model.find(rule.heading.name);
  if (rule.symbol == no_symbol || model.symbols[rule.symbol].kind != Symbol::Kind::component)
    fail_unknown_component(model, rule.heading);
  const std::size_t rank = model.symbols[rule.symbol].rank;
  if (!rule.heading.indices.empty() && rule.heading.indices.size() != rank)
    rule.heading.place.fail(
        index_count_fault(model.symbols[rule.symbol], rule.heading.indices.size()));
  for (IndexRule& index : rule.heading.indices) {
    const Expr* name = index.first && !index.last ? &index.first->root : nullptr;
    if (name == nullptr || name->kind != Expr::Kind::name || !name->indices.empty()) continue;
    // A name that means nothing yet stands for every index.
    if (model.find(name->text) != no_symbol || (!outer.empty() && outer[0].variable == name->text))
      continue;
    index.variable = declared_name(index.text, rule.heading.place, "t");
    index.first.reset();
  }
  rule.heading.indices.insert(rule.heading.indices.begin(), outer.begin(), outer.end());
  if (rule.heading.indices.size() > max_indices)
    rule.heading.place.fail("with that of the event, this has more indices than the limit of " +
                            std::to_string(max_indices));
  return rule;
}

Model language::read_model(const JsonValue& file, DataFiles& files) {
  Model model;
  model.name = document_name(file);
  read_constants(file, files, model);
  read_definitions(file, files, model);
  read_equations(file, model);
  if (file.find("initial") == nullptr) static_cast<void>(file.at("history"));
  model.history = read_section(file, "history", model);
  read_interval(file.at("interval"), model);
  model.initial = read_section(file, "initial", model);
  model.exact = read_section(file, "exact", model);
  if (const JsonValue* jumps = file.find("jumps")) {
    for (const JsonValue& jump : jumps->real_items())
      model.jumps.push_back(parse_formula(jump, Dialect::model));
  }
  if (const JsonValue* outputs = file.find("outputs")) {
    for (const JsonValue& output : outputs->items())
      model.outputs.push_back(rule_of({output.place()}, output));
  }
  if (const JsonValue* events = file.find("events")) model.events = read_events(*events, model);
  check_names(model);
  return model;
}

Rule language::parse_output(const std::string& text, const std::string& label) {
  Formula formula = parse_formula(text, label, Dialect::model);
  return {{formula.place}, std::move(formula), text};
}

ProblemSource parse_model(const std::string& text, const std::string& label,
                          const std::optional<std::filesystem::path>& folder) {
  ProblemSource source;
  source.text = decode_text(text, label);
  const JsonValue file = read_document(source.text, label, "model",
                                       {"equations", "history", "interval", "initial", "jumps",
                                        "exact", "define", "data", "outputs", "events"});
  DataFiles files(folder);
  const auto model = std::make_shared<const Model>(read_model(file, files));
  source.name = model->name;
  source.description = optional_text(file, "description");
  source.attribution = optional_text(file, "source");
  source.equation = equation_text(*model, file.at("equations"));
  source.delay_kind = validate(*model);
  source.warnings = missing_products(*model);
  source.data_files = files.paths();
  if (!source.data_files.empty()) source.text = files.self_contained(file, model->name);
  for (const Symbol& symbol : model->symbols) {
    if (symbol.is_constant())
      source.parameters.emplace_back(symbol.heading.written,
                                     symbol.rank == 0 ? model->rule(symbol, 0).text : "[...]");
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
