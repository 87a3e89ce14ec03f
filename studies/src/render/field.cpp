#include "field.hpp"

#include <rfde/detail/input_text.hpp>

#include "markup.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <limits>

namespace rfde::detail::render {

void Field::fail(const std::string& expected) const {
  throw std::invalid_argument("the field '" + std::string(key_) + "' should be " + expected);
}

bool Field::is_null() const { return json_ == nullptr || json_->is_null(); }

Field Field::operator[](std::string_view key) const {
  if (is_null()) return {report_, nullptr, key};
  if (!json_->is_object()) fail("an object");
  const auto found = json_->find(std::string(key));
  return {report_, found == json_->end() ? nullptr : &*found, key};
}

Field Field::at(std::string_view key) const {
  const Field field = (*this)[key];
  if (field.json_ == nullptr) field.fail("present");
  return field;
}

std::vector<Field> Field::items() const {
  if (is_null()) return {};
  if (!json_->is_array()) fail("an array");
  std::vector<Field> result;
  result.reserve(json_->size());
  for (const Json& item : *json_) result.push_back({report_, &item, key_});
  return result;
}

double Field::number() const {
  if (is_null()) return std::numeric_limits<double>::quiet_NaN();
  if (!json_->is_number()) fail("a number");
  return json_->get<double>();
}

std::string Field::text() const {
  if (is_null()) return "";
  if (!json_->is_string()) fail("text");
  return one_line(json_->get_ref<const std::string&>());
}

bool Field::is_true() const { return !is_null() && json_->is_boolean() && json_->get<bool>(); }

std::string Field::csv() const {
  if (is_null()) return "";
  if (json_->is_boolean()) return is_true() ? "true" : "false";
  if (json_->is_number_integer()) return std::to_string(json_->get<long long>());
  return json_->is_number() ? csv_number(number()) : csv_text(text());
}

std::vector<std::string> distinct(const Fields& entries, std::string_view key) {
  std::vector<std::string> texts;
  for (const Field& entry : entries) {
    const std::string text = entry[key].text();
    if (std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
  }
  return texts;
}

Fields having(const Fields& entries, std::string_view key, const std::string& text) {
  Fields result = entries;
  std::erase_if(result, [&](const Field& entry) { return entry[key].text() != text; });
  return result;
}

}  // namespace rfde::detail::render
