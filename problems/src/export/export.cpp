// Every form is made from the problem's model file.
#include <rfde/detail/export.hpp>

#include <rfde/detail/unicode.hpp>

#include "export/reference_models.hpp"
#include "export/writers.hpp"
#include "model/model_data.hpp"

namespace rfde::detail {
namespace {

/// Strict JSON, with the settings in place of the file's own values.
std::string model_of(const ProblemSource& source, const Settings& settings,
                     const Instance<double>& instance) {
  const JsonValue file = parse_json(
      source.text.empty() ? reference_model(source, instance) : source.text, source.name);
  Replacements replacements;
  if (settings.until)
    replacements[&file.at("interval").items().back()] = expression_json(*settings.until);
  for (const auto& [name, value] : settings.parameters) {
    const JsonValue* parameters = file.find("parameters");
    if (parameters == nullptr) continue;
    for (const JsonValue& member : parameters->members()) {
      if (canonical_name(one_line(name)) == canonical_name(one_line(member.key())))
        replacements[&member] = expression_json(value);
    }
  }
  return strict_model(file, source.name, replacements);
}

}  // namespace

std::string model_text(const ProblemSource& source, const Settings& settings) {
  return export_problem(source, settings, ExportForm::model);
}

std::string export_problem(const ProblemSource& source, const Settings& settings, ExportForm form) {
  const Instance<double> instance = source.instantiate<double>(settings);
  std::string text = model_of(source, settings, instance);
  if (form == ExportForm::model) return text;
  DataFiles none;
  const Model model = read_model(parse_json(text, source.name), none);
  return form == ExportForm::c        ? c_text(model, instance)
         : form == ExportForm::python ? python_text(model, instance)
                                      : latex_text(model);
}

inline namespace language {

Op operation_of(const Expr& expr) {
  return expr.kind == Expr::Kind::call ? function_of({}, expr).value_or(expr.op) : expr.op;
}

std::vector<double> initial_state(const DynamicProblem<double>& problem) {
  std::vector<double> state = problem.initial;
  state.resize(problem.dimension);
  if (problem.initial.empty()) problem.history(problem.t0, {state.data(), problem.dimension});
  return state;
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
