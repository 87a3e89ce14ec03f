// The part of CodeWriter that writes rules, definitions and data.
#include "export/code_writer.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

std::string CodeWriter::own_name(const char* kind, std::size_t number) const {
  const std::string& written = model_.symbols[number].heading.name;
  const bool ascii = std::all_of(written.begin(), written.end(), [](unsigned char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
  });
  return kind + (ascii ? "_" + written : std::to_string(number));
}

std::vector<std::pair<std::string, std::string>> CodeWriter::parameters() {
  std::vector<std::pair<std::string, std::string>> result;
  for (const Rule& rule : model_.parameters) {
    if (!rule.heading.indices.empty()) continue;
    const Quad value = lowering_.graph.value(lowering_.elements_of(rule.symbol).elements[0].value);
    result.emplace_back(own_name("p", rule.symbol), literal(narrowed<double>(value, rule.formula)));
  }
  return result;
}

std::vector<CodeWriter::Run> CodeWriter::equations() {
  std::vector<Item> items;
  for (const Lowering::Component& component : lowering_.components())
    items.push_back({component.element->rule, component.element->indices});
  return runs_of(items);
}

std::vector<CodeWriter::Run> CodeWriter::section(const Section& section,
                                                 const std::vector<double>& initial) {
  std::vector<Item> items;
  for (const Rule* rule : lowering_.rules_of(section)) {
    const std::size_t k = items.size();
    items.push_back({rule, lowering_.components()[k].element->indices,
                     rule != nullptr ? "" : literal(initial.at(k))});
  }
  return runs_of(items);
}

std::vector<CodeWriter::Run> CodeWriter::outputs() {
  std::vector<Item> items;
  for (const Rule& output : model_.outputs) {
    const std::size_t number = whole_symbol(model_, output.formula);
    if (number == no_symbol) {
      items.push_back({&output, {}});
      continue;
    }
    for (const Element& element : lowering_.elements_of(number).elements)
      items.push_back({element.rule, element.indices});
  }
  return runs_of(items);
}

std::vector<CodeWriter::EventText> CodeWriter::events() {
  std::vector<EventText> all;
  const auto code_of = [&](const Rule& rule, const IndexTuple& indices) {
    return runs_of({{&rule, indices}})[0].code;
  };
  for (const Lowering::EventParts& parts : roots_.events) {
    const std::optional<Rule>& when = parts.rule->when;
    EventText& event =
        all.emplace_back(EventText{&parts, when ? code_of(*when, parts.index) : "0.0", {}});
    for (const auto& assignment : parts.set)
      event.set.emplace_back(assignment.component, code_of(*assignment.rule, assignment.indices));
  }
  return all;
}

/// A run follows the last index.
std::vector<CodeWriter::Run> CodeWriter::runs_of(const std::vector<Item>& items) {
  std::vector<Run> runs;
  for (std::size_t first = 0, count = 0; first < items.size(); first += count) {
    const auto& [rule, indices, fixed] = items[first];
    const std::size_t rank = rule != nullptr ? rule->heading.indices.size() : 0;
    IndexTuple next = indices;
    for (count = 1; first + count < items.size(); ++count) {
      const Item& item = items[first + count];
      if (rank > 0) ++next.at(rank - 1);
      if (item.rule != rule || item.fixed != fixed || (rank > 0 && item.indices != next)) break;
    }
    if (rank == 0) {
      if (rule != nullptr) scope_.enter(rule->heading);
      runs.push_back({count, rule != nullptr ? write(rule->formula.root).text : fixed});
      continue;
    }
    std::string call = rule_function(*rule) + "(" + frame("");
    for (std::size_t k = 0; k < rank; ++k) call += ", " + literal(indices.at(k));
    runs.push_back({count, call + (count > 1 ? " + k)" : ")")});
  }
  return runs;
}

std::string CodeWriter::rule_function(const Rule& rule) {
  const auto [entry, is_new] =
      rule_names_.emplace(&rule, prefix() + "rule" + std::to_string(rule_names_.size() + 1));
  if (is_new) {
    scope_.enter(rule.heading);
    rule_functions_.push_back({entry->second,
                               rule.heading.indices.size() + rule.heading.arguments.size(),
                               write(rule.formula.root).text});
  }
  return entry->second;
}

/// 1.0 if the rule has the indices in the first local variables.
std::string CodeWriter::within_ranges(const Heading& heading) {
  std::string test;
  for (std::size_t k = 0; k < heading.indices.size(); ++k) {
    const IndexRule& index = heading.indices[k];
    if (!index.first) continue;
    const std::string own = rounded(local(k));
    test.append(test.empty() ? "" : " * ")
        .append(truth(rounded(write(index.first->root).text) + " <= " + own));
    test.append(" * ").append(
        truth(own + " <= " + rounded(write((index.last ? index.last : index.first)->root).text)));
  }
  return test;
}

std::string CodeWriter::definition(const Symbol& symbol) {
  std::string value;
  for (std::size_t k = symbol.rules.size(); k-- > 0;) {
    const Rule& rule = model_.rule(symbol, k);
    scope_.enter(rule.heading);
    const std::string own = write(rule.formula.root).text;
    value = value.empty() ? own : choice(within_ranges(rule.heading), own, value);
  }
  return value;
}

std::vector<CodeWriter::Function> CodeWriter::functions() {
  std::vector<Function> result = rule_functions_;
  is_in_definition_ = true;
  while (!unwritten_.empty()) {
    const std::size_t number = unwritten_.back();
    unwritten_.pop_back();
    const Symbol& symbol = model_.symbols[number];
    const std::size_t arguments =
        symbol.kind == Symbol::Kind::function ? symbol.heading.arguments.size() : 0;
    result.push_back({own_name("d", number), symbol.rank + arguments, definition(symbol)});
  }
  is_in_definition_ = false;
  return result;
}

std::string CodeWriter::place_in(const Family& family, const Expr& expr) {
  std::string place;
  for (std::size_t k = 0; k < expr.indices.size(); ++k) {
    if (k > 0)
      place.insert(0, "(")
          .append(") * ")
          .append(std::to_string(family.extents.at(k)))
          .append(" + ");
    const int first = family.first.at(k);
    place.append(rounded(write(expr.indices[k]).text))
        .append(first < 0 ? " + " : " - ")
        .append(std::to_string(std::abs(first)));
  }
  return place;
}

/// Its number, through a list unless the components follow the order of their indices.
std::string CodeWriter::component(const Expr& expr, std::size_t number) {
  const Family& family = lowering_.elements_of(number);
  if (expr.indices.empty()) return std::to_string(family.elements[0].component);
  const std::string list = own_name("places", number);
  const auto [entry, is_new] = first_components_.try_emplace(number);
  std::optional<int>& first = entry->second;
  if (is_new) {
    std::string entries;
    first = family.elements.empty() ? 0 : family.elements[0].component;
    for (std::size_t k = 0; k < family.places.size(); ++k) {
      const int own = family.places[k] < 0 ? -1 : family.elements[family.places[k]].component;
      if (first && own != *first + static_cast<int>(k)) first.reset();
      entries.append(k == 0 ? "" : ", ").append(std::to_string(own));
    }
    if (!first) arrays_[list] = {true, entries};
  }
  const std::string place = place_in(family, expr);
  return !first        ? list + "[" + place + "]"
         : *first == 0 ? place
                       : std::to_string(*first) + " + " + place;
}

std::string CodeWriter::constant_array(std::size_t number) {
  std::string name = own_name("p", number);
  if (arrays_.contains(name)) return name;
  const Family& family = lowering_.elements_of(number);
  const Formula origin{model_.symbols[number].heading.place};
  std::string entries;
  for (const int place : family.places) {
    const Quad value = place < 0 ? Quad(0) : lowering_.graph.value(family.elements[place].value);
    entries.append(entries.empty() ? "" : ", ").append(literal(narrowed<double>(value, origin)));
  }
  arrays_[name] = {false, entries.empty() ? "0.0" : entries};
  return name;
}

/// A row is a time and the four coefficients from there on.
std::string CodeWriter::look_up(const std::string& name, const DataTable& table,
                                const std::string& time) {
  needs_.insert(Need::table);
  const auto& [times, cubics] = table.segments<double>();
  if (!arrays_.contains(name)) {
    std::string entries;
    for (std::size_t k = 0; k < times.size(); ++k) {
      entries.append(k == 0 ? "\n    " : ",\n    ").append(literal(times[k]));
      for (const double coefficient :
           k < cubics.size() ? cubics[k] : std::array<double, 4>{table.value(times[k])})
        entries.append(", ").append(literal(coefficient));
    }
    arrays_[name] = {false, entries};
  }
  return prefix() + "look_up(" + name + ", " + std::to_string(times.size()) + ", " + time + ")";
}

std::string CodeWriter::of_symbol(const Expr& expr, std::size_t number) {
  using Kind = Symbol::Kind;
  const Symbol& symbol = model_.symbols[number];
  if (symbol.is_constant()) {
    return symbol.rank == 0
               ? own_name("p", number)
               : constant_array(number) + "[" + place_in(lowering_.elements_of(number), expr) + "]";
  }
  const bool has_time = expr.kind == Expr::Kind::call && symbol.kind != Kind::function;
  const std::string time = has_time ? write(expr.args[0]).text : "";
  if (symbol.kind == Kind::table)
    return look_up(own_name("table", number), *lowering_.table_of(number),
                   has_time ? time : context() + "t");
  if (symbol.kind == Kind::component) {
    const std::string k = component(expr, number);
    if (expr.is_derivative)
      return read(has_time ? time : context() + "t",
                  std::to_string(roots_.components.size()) + " + " + k);
    if (has_time) return read(time, k);
    if (!is_in_definition_) return context() + "x[" + k + "]";
    needs_.insert(Need::state_of_term);
    return prefix() + "now(" + frame("") + ", " + k + ")";
  }
  if (called_.insert(number).second) unwritten_.push_back(number);
  if (has_time) needs_.insert(Need::past_term);
  std::string call = own_name("d", number) + "(" + frame(time);
  for (const Expr& index : expr.indices) call += ", " + write(index).text;
  for (std::size_t k = 0; k < expr.args.size() && !has_time; ++k)
    call += ", " + write(expr.args[k]).text;
  return call + ")";
}

}  // namespace rfde::detail::inline language
