// Every form is made from the problem's model file.
#include <rfde/detail/export.hpp>

#include <rfde/detail/unicode.hpp>

#include "export/reference_models.hpp"
#include "export/writers.hpp"

#include <nlohmann/json.hpp>

namespace rfde::detail {
namespace {

std::string quoted(const std::string& text) { return nlohmann::json(text).dump(); }

/// A plain number stays one, with all its digits.
std::string expression_json(const std::string& text) {
  const bool plain = text.find_first_not_of("0123456789.eE+-") == std::string::npos;
  return plain && nlohmann::json::accept(text) ? text : quoted(text);
}

/// Writes a model file again as strict JSON, with the settings in place of its own values.
class Rewriter {
 public:
  explicit Rewriter(const Settings& settings) : settings_(settings) {}

  [[nodiscard]] std::string file(const JsonValue& model, const std::string& name) const {
    std::string text = "{\n  \"name\": " + quoted(name);
    for (const JsonValue& member : model.members()) {
      if (member.key() != "name") text += ",\n  " + quoted(member.key()) + ": " + section(member);
    }
    return text + "\n}\n";
  }

 private:
  [[nodiscard]] std::string section(const JsonValue& value) const {
    std::string text;
    if (value.kind() == JsonValue::Kind::object) {
      for (const JsonValue& member : value.members()) {
        text +=
            (text.empty() ? "\n    " : ",\n    ") + quoted(member.key()) + ": " +
            expression_json(value.key() == "parameters" ? parameter(member) : member.expression());
      }
      return "{" + text + "\n  }";
    }
    if (value.kind() == JsonValue::Kind::array) {
      for (const JsonValue& item : value.items()) {
        const bool is_end = value.key() == "interval" && &item == &value.items().back();
        text += (text.empty() ? "" : ", ") +
                expression_json(is_end ? settings_.until.value_or(item.expression())
                                       : item.expression());
      }
      return "[" + text + "]";
    }
    return value.kind() == JsonValue::Kind::string ? quoted(value.string()) : value.expression();
  }

  [[nodiscard]] const std::string& parameter(const JsonValue& member) const {
    for (const auto& [name, value] : settings_.parameters) {
      if (canonical_name(one_line(name)) == canonical_name(one_line(member.key()))) return value;
    }
    return member.expression();
  }

  const Settings& settings_;
};

std::string model_of(const ProblemSource& source, const Settings& settings,
                     const Instance<double>& instance) {
  const std::string text = source.text.empty() ? reference_model(source, instance) : source.text;
  return Rewriter(settings).file(parse_json(text, source.name), source.name);
}

}  // namespace

std::string model_text(const ProblemSource& source, const Settings& settings) {
  return export_problem(source, settings, ExportForm::model);
}

std::string export_problem(const ProblemSource& source, const Settings& settings, ExportForm form) {
  const Instance<double> instance = source.instantiate<double>(settings);
  std::string text = model_of(source, settings, instance);
  if (form == ExportForm::model) return text;
  const Model model = read_model(parse_json(text, source.name));
  return form == ExportForm::c        ? c_text(model, instance.problem)
         : form == ExportForm::python ? python_text(model, instance.problem)
                                      : latex_text(model);
}

inline namespace language {

Op operation_of(const Expr& expr) {
  return expr.kind == Expr::Kind::call ? function_of({}, expr).value_or(expr.op) : expr.op;
}

Decimal decimal_of(const Expr& number) {
  // Beyond so many zeros, a power of ten is easier to read.
  constexpr long most_zeros = 4;
  const std::size_t mark = number.text.find('e');
  std::string digits = number.text.substr(0, mark);
  long exponent = std::stol(number.text.substr(mark + 1));
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) return {"0", ""};
  for (; digits.back() == '0'; digits.pop_back()) ++exponent;
  const long before_point = std::ssize(digits) + exponent;
  if (exponent > most_zeros || -before_point >= most_zeros) {
    return {digits.size() > 1 ? digits.insert(1, ".") : digits, std::to_string(before_point - 1)};
  }
  if (exponent >= 0) return {digits + std::string(exponent, '0'), ""};
  if (before_point > 0) return {digits.insert(before_point, "."), ""};
  return {"0." + std::string(-before_point, '0') + digits, ""};
}

}  // namespace language
}  // namespace rfde::detail
