// A view of a stored report that names what is missing from it.
#pragma once

#include <rfde/detail/json.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail::render {

/// A key that is absent gives a null field. A value of the wrong type throws
/// std::invalid_argument.
class Field {
 public:
  explicit Field(const Json& report) : Field(&report, &report, "report") {}

  /// The whole report that this is a part of.
  [[nodiscard]] Field report() const { return Field(*report_); }
  [[nodiscard]] const Json& json() const { return *json_; }
  [[nodiscard]] Field operator[](std::string_view key) const;
  /// The same, but the key must be there.
  [[nodiscard]] Field at(std::string_view key) const;
  [[nodiscard]] bool is_null() const;
  /// Empty for null.
  [[nodiscard]] std::vector<Field> items() const;
  /// NaN for null.
  [[nodiscard]] double number() const;
  /// On one line, so free of markup; empty for null.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool is_true() const;
  /// Any plain value as a cell of a CSV file.
  [[nodiscard]] std::string csv() const;

 private:
  Field(const Json* report, const Json* json, std::string_view key)
      : report_(report), json_(json), key_(key) {}
  [[noreturn]] void fail(const std::string& expected) const;

  const Json* report_;
  const Json* json_;
  std::string_view key_;  ///< Always a literal.
};

using Fields = std::vector<Field>;

/// The different texts under `key`, in order of appearance.
std::vector<std::string> distinct(const Fields& entries, std::string_view key);
/// The entries with that text under `key`.
Fields having(const Fields& entries, std::string_view key, const std::string& text);

}  // namespace rfde::detail::render
