#include <rfde/detail/json_reader.hpp>

#include "language/syntax.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {
namespace {

std::string kind_name(JsonValue::Kind kind) {
  constexpr std::array names{"null",     "true or false",    "a number",
                             "a string", "an array [ ... ]", "an object { ... }"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace

void JsonValue::require(Kind kind) const {
  if (kind_ != kind) fail("expected " + kind_name(kind) + ", found " + kind_name(kind_));
}

bool JsonValue::boolean() const {
  require(Kind::boolean);
  return text_ == "true";
}

const std::string& JsonValue::string() const {
  require(Kind::string);
  return text_;
}

const std::string& JsonValue::expression() const {
  if (kind_ != Kind::string && kind_ != Kind::number) {
    fail("expected a number or an expression in quotes, found " + kind_name(kind_));
  }
  return text_;
}

double JsonValue::number() const { return double_value(parse_formula(*this)); }

long long JsonValue::integer(long long lowest, long long highest) const {
  const double value = number();
  if (value != std::floor(value) || std::abs(value) > 0x1p62 ||
      static_cast<long long>(value) < lowest || static_cast<long long>(value) > highest) {
    fail("expected a whole number from " + std::to_string(lowest) + " to the limit of " +
         std::to_string(highest) + ", found " + in_quotes(text_));
  }
  return static_cast<long long>(value);
}

const std::vector<JsonValue>& JsonValue::items() const {
  require(Kind::array);
  return children_;
}

std::string JsonValue::decimal_comma_hint() const {
  for (std::size_t i = 0; i + 1 < children_.size(); ++i) {
    if (!children_[i].before_decimals_) continue;
    const std::string& whole = children_[i].text_;
    const std::string& decimals = children_[i + 1].text_;
    return ". If " + in_quotes(std::string(whole).append(",").append(decimals)) +
           " has a decimal comma, write a decimal point";
  }
  return "";
}

const std::vector<JsonValue>& JsonValue::real_items() const {
  bool tight = false;
  bool spaced = false;
  for (std::size_t i = 0; i + 1 < items().size(); ++i) {
    const JsonValue& item = children_[i];
    const bool space_follows = place_.source->text[children_[i + 1].place_.offset - 1] != ',';
    tight = tight || item.before_decimals_;
    spaced = spaced || space_follows || (item.before_decimals_ && item.text_ == "-0");
  }
  if (tight && spaced) {
    fail("the commas are ambiguous" + decimal_comma_hint() + "; if not, put a space after it");
  }
  return children_;
}

const std::vector<JsonValue>& JsonValue::members() const {
  require(Kind::object);
  return children_;
}

const JsonValue* JsonValue::find(std::string_view key) const {
  for (const JsonValue& member : members()) {
    if (member.key_ == key) return &member;
  }
  return nullptr;
}

const JsonValue& JsonValue::at(std::string_view key) const {
  const JsonValue* member = find(key);
  if (member == nullptr) fail("the key " + in_quotes(key) + " is missing");
  return *member;
}

void JsonValue::allow_keys(const std::vector<std::string>& keys) const {
  for (const JsonValue& member : members()) {
    if (std::find(keys.begin(), keys.end(), member.key_) != keys.end()) continue;
    const std::string nearest = suggestion(member.key_, keys);
    Place{place_.source, member.key_offset_, place_.field}.fail(
        "unknown key " + in_quotes(member.key_) +
        (nearest.empty() ? "; the keys are " + listing(keys) : nearest));
  }
}

}  // namespace rfde::detail
