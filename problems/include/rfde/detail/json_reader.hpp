// JSON as people write it. Every value knows its place, and numbers keep their digits.
#pragma once

#include <rfde/detail/input_text.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// The accessors throw InputError, with the value's place, if it is of another kind.
class JsonValue {
 public:
  enum class Kind { null, boolean, number, string, array, object };

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const Place& place() const { return place_; }
  /// The key under which an object holds this value.
  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] Place key_place() const { return {place_.source, key_offset_, place_.field}; }
  [[noreturn]] void fail(const std::string& cause) const { place_.fail(cause); }

  [[nodiscard]] bool boolean() const;
  [[nodiscard]] const std::string& string() const;
  /// A string, or a number as it was written.
  [[nodiscard]] const std::string& expression() const;
  /// A number, or a string with a constant expression such as "pi/2".
  [[nodiscard]] double number() const;
  /// As number(), but whole and within the bounds.
  [[nodiscard]] long long integer(long long lowest, long long highest) const;

  /// The elements of an array.
  [[nodiscard]] const std::vector<JsonValue>& items() const;
  /// ". A decimal comma? ..." if two numbers of this array are written like "0,5", else "".
  [[nodiscard]] std::string decimal_comma_hint() const;
  /// The elements of an array of real numbers. Refuses [0,5, 1,5] and [-0,5].
  [[nodiscard]] const std::vector<JsonValue>& real_items() const;

  /// The values of an object in the order written. No key is repeated.
  [[nodiscard]] const std::vector<JsonValue>& members() const;
  /// Null if the object has no such key.
  [[nodiscard]] const JsonValue* find(std::string_view key) const;
  [[nodiscard]] const JsonValue& at(std::string_view key) const;
  /// Refuses any other key and suggests the nearest.
  void allow_keys(const std::vector<std::string>& keys) const;

 private:
  friend class JsonBuilder;
  void require(Kind kind) const;

  Kind kind_ = Kind::null;
  Place place_;
  std::string key_;
  std::size_t key_offset_ = 0;
  std::string text_;
  bool before_decimals_ = false;  ///< A whole number that a comma and a digit follow at once.
  std::vector<JsonValue> children_;
};

/// Reads decoded text (see read_text_file). Beyond strict JSON it takes //, /* */ and # comments,
/// a comma before a closing bracket, and Unicode spaces and minus signs.
JsonValue parse_json(std::string text, std::string label);

}  // namespace rfde::detail
