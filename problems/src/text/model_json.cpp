#include "text/model_json.hpp"

#include <nlohmann/json.hpp>

namespace rfde::detail::inline language {
namespace {

std::string json_string(const std::string& text) { return nlohmann::json(text).dump(); }

/// The members of a section have a line each, and what lies deeper stays on it.
std::string strict_value(const JsonValue& value, bool is_section,
                         const Replacements& replacements) {
  if (const auto found = replacements.find(&value); found != replacements.end())
    return found->second;
  std::string text;
  if (value.kind() == JsonValue::Kind::object) {
    for (const JsonValue& member : value.members()) {
      text += text.empty() ? (is_section ? "\n    " : "") : (is_section ? ",\n    " : ", ");
      text += json_string(member.key()) + ": " + strict_value(member, false, replacements);
    }
    return "{" + text + (is_section ? "\n  }" : "}");
  }
  if (value.kind() == JsonValue::Kind::array) {
    for (const JsonValue& item : value.items())
      text.append(text.empty() ? "" : ", ").append(strict_value(item, false, replacements));
    return "[" + text + "]";
  }
  if (value.kind() == JsonValue::Kind::boolean) return value.boolean() ? "true" : "false";
  // The name of an event may look like a number.
  const bool is_text =
      (is_section || value.key() == "name") && value.kind() == JsonValue::Kind::string;
  return is_text ? json_string(value.string()) : expression_json(value.expression());
}

}  // namespace

std::string expression_json(const std::string& text) {
  const bool plain = text.find_first_not_of("0123456789.eE+-") == std::string::npos;
  return plain && nlohmann::json::accept(text) ? text : json_string(text);
}

std::string strict_model(const JsonValue& file, const std::string& name,
                         const Replacements& replacements) {
  std::string text = "{\n  \"name\": " + json_string(name);
  for (const JsonValue& member : file.members()) {
    if (member.key() != "name")
      text += ",\n  " + json_string(member.key()) + ": " + strict_value(member, true, replacements);
  }
  return text + "\n}\n";
}

}  // namespace rfde::detail::inline language
