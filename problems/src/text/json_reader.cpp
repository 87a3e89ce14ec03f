// nlohmann/json checks the grammar. This file prepares its input and keeps the places.
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/unicode.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

namespace rfde::detail {
namespace {

using Source = std::shared_ptr<const SourceText>;

constexpr std::string_view number_characters = "0123456789+-.eE";

/// The offset after the string that opens at `start`.
std::size_t string_end(const Source& source, std::size_t start) {
  const std::string& text = source->text;
  for (std::size_t at = start + 1; at < text.size() && text[at] != '\n'; ++at) {
    if (text[at] == '"') return at + 1;
    if (text[at] == '\\') ++at;
  }
  Place{source, start}.fail("syntax error: this string has no closing quote on its line");
}

/// The offset after the comment or the space at `start`; `start` if there is neither.
std::size_t blank_end(const Source& source, std::size_t start) {
  const std::string_view rest = std::string_view(source->text).substr(start);
  if (rest.starts_with("//") || rest.starts_with('#')) {
    return start + std::min(rest.find('\n'), rest.size());
  }
  if (rest.starts_with("/*")) {
    const std::size_t close = rest.find("*/", 2);
    if (close == std::string_view::npos) {
      Place{source, start}.fail("syntax error: this comment has no closing */");
    }
    return start + close + 2;
  }
  const Character character = character_at(rest, 0);
  return is_space(character.code) ? start + character.bytes : start;
}

/// Strict JSON in which every token ends at the same offset as in the source.
std::string strict_json(const Source& source) {
  const std::string& text = source->text;
  std::string out;
  out.reserve(text.size());
  std::size_t token = 0;  // Where the last token starts.
  bool comma_after_value = false;
  while (out.size() < text.size()) {
    const std::size_t at = out.size();
    if (const std::size_t end = blank_end(source, at); end > at) {
      out.resize(end, ' ');
      continue;
    }
    const Character character = character_at(text, at);
    const char32_t code = character.code;
    if ((code == ']' || code == '}') && comma_after_value) out[token] = ' ';
    comma_after_value = code == ',' && at > 0 && out[token] != '[' && out[token] != '{';
    if (code == '"') {
      out.append(text, at, string_end(source, at) - at);
      std::replace(out.begin() + static_cast<std::ptrdiff_t>(at), out.end(), '\t', ' ');
    } else if (is_minus(code) && character.bytes > 1) {
      const std::size_t number = at - std::min<std::size_t>(at, 2000);
      out.insert(
          number + std::string_view(out).substr(number).find_last_not_of(number_characters) + 1,
          character.bytes - 1, ' ');
      out += '-';
    } else if (code == U'“' || code == U'”' || code == U'„' || code == U'‘' || code == '\'') {
      Place{source, at}.fail("syntax error: JSON needs straight double quotes (\") here");
    } else {
      out.append(std::max<std::size_t>(character.bytes, 1),
                 code >= ' ' && code < 0x7F ? text[at] : '?');
    }
    token = at;
  }
  return out;
}

/// "unexpected '}'; expected ':'" from the parser's whole message.
std::string short_cause(std::string message) {
  if (const std::size_t dash = message.find(" - "); dash != std::string::npos) {
    message.erase(0, dash + 3);
  }
  return message.substr(0, message.find("; last read"));
}

}  // namespace

/// Receives the parser's events. It follows the text token by token to learn their offsets.
class JsonBuilder {
 public:
  using Kind = JsonValue::Kind;

  explicit JsonBuilder(Source source) : source_(std::move(source)), json_(strict_json(source_)) {}

  JsonValue build() {
    if (json_.find_first_not_of(' ') == std::string::npos) {
      Place{source_}.fail("the file is empty; expected a JSON object");
    }
    nlohmann::json::sax_parse(json_, this);
    return std::move(root_);
  }

  bool null() { return add_word(Kind::null, "null"); }
  bool boolean(bool value) { return add_word(Kind::boolean, value ? "true" : "false"); }
  bool number_integer(std::int64_t /*value*/) { return add_number(); }
  bool number_unsigned(std::uint64_t /*value*/) { return add_number(); }
  bool number_float(double /*value*/, const std::string& /*text*/) { return add_number(); }
  static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(Kind::object); }
  bool start_array(std::size_t /*size*/) { return open(Kind::array); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool string(std::string& value) {
    add(Kind::string).text_ = value;
    cursor_ = string_end(source_, cursor_);
    return true;
  }

  bool key(std::string& name) {
    key_offset_ = next_token();
    cursor_ = string_end(source_, key_offset_);
    key_ = name;
    if (!open_.back().keys.insert(name).second) {
      place(key_offset_).fail("the key " + in_quotes(name) + " is repeated");
    }
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    const std::size_t previous_end = cursor_;
    const std::size_t at = std::min(next_token(), position == 0 ? 0 : position - 1);
    const std::string cause = short_cause(error.what());
    if (error.id == 406) place(at).fail("this number is too large");
    if (is_decimal_comma(previous_end)) {
      place(previous_end).fail("a decimal comma; write numbers with a decimal point");
    }
    if (word_at(at) == "NaN" || word_at(at).ends_with("Infinity"))
      place(at).fail("a number must be finite");
    if (cause.starts_with("invalid literal")) {
      place(at).fail("syntax error: unexpected " + in_quotes(word_at(at)) +
                     "; keys and expressions go in double quotes, and numbers look like 0.5");
    }
    place(at).fail("syntax error: " + cause);
  }

 private:
  struct Open {
    JsonValue* value;
    std::set<std::string> keys{};
  };

  [[nodiscard]] Place place(std::size_t offset) const {
    return {source_, offset, open_.empty() ? "" : open_.back().value->place_.field};
  }

  [[nodiscard]] std::string_view word_at(std::size_t offset) const {
    const std::string_view rest = std::string_view(source_->text).substr(offset);
    return rest.substr(0, rest.find_first_of(" \n,:]}", 1));
  }

  [[nodiscard]] bool is_decimal_comma(std::size_t offset) const {
    return offset > 0 && offset + 1 < json_.size() && is_digit(json_[offset - 1]) &&
           json_[offset] == ',' && is_digit(json_[offset + 1]);
  }

  std::size_t next_token() {
    cursor_ = std::min(json_.find_first_not_of(" ,:", cursor_), json_.size());
    return cursor_;
  }

  JsonValue& add(Kind kind) {
    JsonValue value;
    value.kind_ = kind;
    value.place_ = place(next_token());
    if (++values_ > max_json_values) {
      value.fail("the file has more values than the limit of " + std::to_string(max_json_values));
    }
    if (open_.empty()) return root_ = std::move(value);
    JsonValue& parent = *open_.back().value;
    std::string step = "[" + std::to_string(parent.children_.size()) + "]";
    if (parent.kind_ == Kind::object) {
      step = (open_.size() > 1 ? "." : "") + one_line(std::string_view(key_).substr(0, 60));
      value.key_ = std::move(key_);
      value.key_offset_ = key_offset_;
    }
    if (value.place_.field.size() < 100) value.place_.field += step;
    return parent.children_.emplace_back(std::move(value));
  }

  bool add_word(Kind kind, std::string_view word) {
    add(kind).text_ = word;
    cursor_ += word.size();
    return true;
  }

  bool add_number() {
    JsonValue& value = add(Kind::number);
    const std::size_t end =
        std::min(json_.find_first_not_of(number_characters, cursor_), json_.size());
    value.text_ = json_.substr(cursor_, end - cursor_);
    value.before_decimals_ =
        is_decimal_comma(end) && value.text_.find_first_of(".eE") == std::string::npos;
    cursor_ = end;
    return true;
  }

  bool open(Kind kind) {
    open_.push_back({&add(kind)});
    if (open_.size() > max_nesting) {
      Place{source_, cursor_}.fail("the nesting is deeper than the limit of " +
                                   std::to_string(max_nesting));
    }
    ++cursor_;
    return true;
  }

  bool close() {
    cursor_ = next_token() + 1;
    open_.pop_back();
    return true;
  }

  Source source_;
  std::string json_;
  std::size_t cursor_ = 0;
  std::size_t values_ = 0;
  std::string key_;
  std::size_t key_offset_ = 0;
  std::vector<Open> open_;
  JsonValue root_;
};

JsonValue parse_json(std::string text, std::string label) {
  return JsonBuilder(std::make_shared<SourceText>(SourceText{std::move(label), std::move(text)}))
      .build();
}

}  // namespace rfde::detail
