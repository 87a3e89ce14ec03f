// Reads a tableau from a method file.
#include <rfde/detail/method_source.hpp>

#include "method/polynomial.hpp"

namespace rfde::detail {
namespace {

class TableauReader {
 public:
  TableauReader(const JsonValue& file, std::size_t bytes)
      : file_(file), evaluate_(read_parameters(file, "alpha"), bytes) {}

  Method method() {
    tableau_.name = document_name(file_);
    tableau_.source = optional_text(file_, "source");
    if (const std::string description = optional_text(file_, "description");
        tableau_.source.empty()) {
      tableau_.source = description;
    }
    tableau_.claimed_uniform_order = claim("uniform_order");
    tableau_.claimed_discrete_order = claim("discrete_order");
    read_abscissae(file_.at("c"));
    read_stages();
    read_solution();
    try {
      return make_method(tableau_);
    } catch (const std::invalid_argument& error) {
      fail_at_field(error.what());
    }
  }

 private:
  [[nodiscard]] std::size_t stages() const { return tableau_.c.size(); }

  [[nodiscard]] int claim(std::string_view key) const {
    const JsonValue* order = file_.find(key);
    return order != nullptr ? static_cast<int>(order->integer(0, 100)) : 0;
  }

  Polynomial value(const JsonValue& entry) {
    Polynomial result = evaluate_(parse_formula(entry));
    tableau_.exact = tableau_.exact && result.exact;
    places_[entry.place().field] = entry.place();
    return result;
  }

  void read_abscissae(const JsonValue& c) {
    if (c.items().empty()) c.fail("a method needs at least one stage");
    if (c.items().size() > max_stages) {
      c.fail("more stages than the limit of " + std::to_string(max_stages));
    }
    for (const JsonValue& entry : c.items()) {
      const Polynomial abscissa = value(entry);
      if (!abscissa.is_constant()) entry.fail("an abscissa is a constant, so it cannot use alpha");
      tableau_.c.push_back(abscissa.constant_term());
    }
    tableau_.rows.resize(stages() + 1);
  }

  [[nodiscard]] const std::vector<JsonValue>& one_for_each_stage(const JsonValue& list) const {
    if (list.items().size() == stages()) return list.items();
    const std::string hint = list.decimal_comma_hint();
    list.fail("there must be one entry for each of the " + std::to_string(stages()) +
              " stages that 'c' lists, not " + std::to_string(list.items().size()) +
              (hint.empty() ? file_.at("c").decimal_comma_hint() : hint));
  }

  std::vector<Coefficients> polynomials(const std::vector<JsonValue>& entries) {
    std::vector<Coefficients> result;
    result.reserve(entries.size());
    for (const JsonValue& entry : entries) result.push_back(value(entry).in_alpha());
    return result;
  }

  void read_stages() {
    const std::vector<JsonValue>& a = one_for_each_stage(file_.at("A"));
    const JsonValue* u = file_.find("u");
    const JsonValue* a_prev = file_.find("A_prev");
    for (std::size_t i = 0; i < stages(); ++i) {
      Row& row = tableau_.rows[i];
      const std::size_t count = a[i].items().size();
      if (count < i || count > stages()) {
        a[i].fail("this row must have an entry for each of the " + std::to_string(i) +
                  " stages before it, not " + std::to_string(count) + a[i].decimal_comma_hint());
      }
      row.current = polynomials(a[i].items());
      if (u != nullptr) row.u = value(one_for_each_stage(*u)[i]).in_alpha();
      if (a_prev == nullptr) continue;
      const JsonValue& previous = one_for_each_stage(*a_prev)[i];
      if (!previous.items().empty()) row.previous = polynomials(one_for_each_stage(previous));
    }
  }

  void read_solution() {
    Row& row = tableau_.rows.back();
    row.current = polynomials(one_for_each_stage(file_.at("b")));
    if (const JsonValue* v = file_.find("v")) row.u = value(*v).in_alpha();
    if (const JsonValue* b_prev = file_.find("b_prev")) {
      row.previous = polynomials(one_for_each_stage(*b_prev));
    }
  }

  /// make_method says "method NAME: FIELD: RULE"; the file knows where that field is.
  [[noreturn]] void fail_at_field(std::string message) const {
    const std::string prefix = "method " + tableau_.name + ": ";
    if (message.starts_with(prefix)) message.erase(0, prefix.size());
    const std::size_t colon = message.find(": ");
    const auto found = places_.find(message.substr(0, colon));
    if (found == places_.end()) file_.fail(message);
    found->second.fail(message.substr(colon + 2));
  }

  const JsonValue& file_;
  PolynomialEvaluator evaluate_;
  Tableau tableau_;
  std::map<std::string, Place> places_;
};

}  // namespace

MethodSource parse_method(const std::string& text, const std::string& label) {
  const std::string decoded = decode_text(text, label);
  const JsonValue file = read_document(
      decoded, label, "method",
      {"c", "u", "A_prev", "A", "v", "b_prev", "b", "uniform_order", "discrete_order"});
  return {TableauReader(file, decoded.size()).method(), decoded};
}

}  // namespace rfde::detail
