#include "language/parameters.hpp"

#include <rfde/detail/unicode.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace rfde::detail::inline language {
namespace {

using Positions = std::map<std::string_view, std::size_t>;

void collect_uses(const Expr& expr, const Positions& positions, std::set<std::size_t>& uses) {
  if (expr.kind == Expr::Kind::name) {
    if (const auto found = positions.find(expr.text); found != positions.end()) {
      uses.insert(found->second);
    }
  }
  for (const Expr& argument : expr.args) collect_uses(argument, positions, uses);
}

/// What a file's keys say that it is; empty if they do not tell.
std::string apparent_kind(const JsonValue& file) {
  if (file.find("schema") != nullptr && file.find("provenance") != nullptr) return "report";
  if (file.find("equations") != nullptr) return "model";
  if (file.find("studies") != nullptr) return "study";
  return file.find("c") != nullptr && file.find("b") != nullptr ? "method" : "";
}

}  // namespace

std::vector<Parameter> read_parameters(const JsonValue& file, std::string_view variable) {
  std::vector<Parameter> parameters;
  const JsonValue* object = file.find("parameters");
  if (object == nullptr) return parameters;
  if (object->members().size() > max_parameters) {
    object->fail("more parameters than the limit of " + std::to_string(max_parameters));
  }
  std::set<std::string> seen;
  for (const JsonValue& member : object->members()) {
    const std::string name = declared_name(one_line(member.key()), member.key_place(), variable);
    if (!seen.insert(name).second) {
      member.key_place().fail("the name " + in_quotes(name) + " is repeated");
    }
    parameters.push_back({name, parse_formula(member)});
  }
  return parameters;
}

void override_parameters(std::vector<Parameter>& parameters,
                         const std::vector<std::pair<std::string, std::string>>& overrides,
                         const std::string& owner, Dialect dialect) {
  std::vector<std::string> names;
  names.reserve(parameters.size());
  for (const Parameter& parameter : parameters) names.push_back(parameter.name);
  std::set<std::string> seen;
  for (const auto& [written, value] : overrides) {
    const std::string name = canonical_name(one_line(written));
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) {
      std::string advice = suggestion(name, names);
      if (advice.empty()) advice = names.empty() ? "; it has none" : "; it has " + listing(names);
      throw InputError(in_quotes(owner) + " has no parameter " + in_quotes(written) + advice);
    }
    if (!seen.insert(name).second) {
      throw InputError("the parameter " + in_quotes(written) + " is set twice");
    }
    parameters[found - names.begin()].formula =
        parse_formula(value, "parameter " + name + " =", dialect);
  }
}

std::vector<const Parameter*> in_order_of_use(const std::vector<Parameter>& parameters) {
  Positions positions;
  for (std::size_t i = 0; i < parameters.size(); ++i) positions[parameters[i].name] = i;
  std::vector<std::set<std::size_t>> awaited(parameters.size());
  std::vector<std::vector<std::size_t>> users(parameters.size());
  std::vector<const Parameter*> ordered;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    collect_uses(parameters[i].formula.root, positions, awaited[i]);
    for (const std::size_t used : awaited[i]) users[used].push_back(i);
    if (awaited[i].empty()) ordered.push_back(&parameters[i]);
  }
  for (std::size_t next = 0; next < ordered.size(); ++next) {
    const auto done = static_cast<std::size_t>(ordered[next] - parameters.data());
    for (const std::size_t user : users[done]) {
      awaited[user].erase(done);
      if (awaited[user].empty()) ordered.push_back(&parameters[user]);
    }
  }
  if (ordered.size() == parameters.size()) return ordered;

  std::size_t culprit = 0;
  while (awaited[culprit].empty()) ++culprit;
  for (std::size_t i = 0; i < parameters.size(); ++i) culprit = *awaited[culprit].begin();
  parameters[culprit].formula.place.fail("the parameter " + in_quotes(parameters[culprit].name) +
                                         " depends on itself: its definition is circular");
}

JsonValue read_document(const std::string& text, const std::string& label, const std::string& kind,
                        std::vector<std::string> keys) {
  JsonValue file = parse_json(text, label);
  if (const std::string found = apparent_kind(file); !found.empty() && found != kind) {
    file.fail("expected a " + kind + " file, but this is a " + found + " file");
  }
  if (const JsonValue* version = file.find("version");
      version != nullptr && version->number() != 1) {
    version->fail("this rfde reads version 1 of the format, not " + version->expression());
  }
  keys.insert(keys.end(), {"name", "parameters", "description", "source", "version"});
  file.allow_keys(keys);
  return file;
}

std::string document_name(const JsonValue& file) {
  constexpr std::size_t longest = 1000;
  const std::string name = optional_text(file, "name");
  if (name.size() > longest) {
    file.at("name").fail("the name is longer than the limit of " + std::to_string(longest));
  }
  return name.empty() ? one_line(std::filesystem::path(file.place().source->label).stem().string())
                      : name;
}

std::string optional_text(const JsonValue& file, std::string_view key) {
  const JsonValue* value = file.find(key);
  return value != nullptr ? one_line(value->string()) : "";
}

}  // namespace rfde::detail::inline language
