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
    tableau_.claimed_classical_order = claim("classical_order");
    count_stages();
    read_abscissae();
    read_stages();
    read_solution();
    read_digits();
    const bool plain = is_plain(tableau_);
    if (!plain) require_polynomial_form();
    try {
      return plain ? make_plain_method(tableau_, end_weights_) : make_method(tableau_);
    } catch (const std::invalid_argument& error) {
      fail_at_field(error.what());
    }
  }

 private:
  [[nodiscard]] std::size_t stages() const { return tableau_.rows.size() - 1; }

  [[nodiscard]] int claim(std::string_view key) const {
    const JsonValue* order = file_.find(key);
    return order != nullptr ? static_cast<int>(order->integer(0, 100)) : 0;
  }

  Polynomial value(const JsonValue& entry) {
    Polynomial result = evaluate_(parse_formula(entry));
    tableau_.exact = tableau_.exact && result.exact;
    places_.try_emplace(entry.place().field, entry.place());
    return result;
  }

  Rational number(const JsonValue& entry, const std::string& kind) {
    const Polynomial result = value(entry);
    if (!result.is_constant()) entry.fail(kind + " is a constant, so it cannot use alpha");
    return result.constant_term();
  }

  /// In print, the first row of A is empty, and so it is often not copied.
  [[nodiscard]] bool lacks_first_row() const {
    const std::vector<JsonValue>& a = file_.at("A").items();
    const JsonValue* c = file_.find("c");
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a[i].items().size() != i + 1) return false;
    }
    return file_.at("b").items().size() > a.size() ||
           (c != nullptr && c->items().size() > a.size());
  }

  void count_stages() {
    const JsonValue* c = file_.find("c");
    counter_ = c != nullptr ? c : &file_.at("A");
    if (c != nullptr && c->items().empty()) c->fail("a method needs at least one stage");
    skipped_rows_ = lacks_first_row() ? 1 : 0;
    // The first abscissa may be left out with its row.
    if (skipped_rows_ > 0 && counter_->items().size() == file_.at("A").items().size()) {
      counter_ = &file_.at("A");
    }
    const std::size_t count = counter_->items().size() + (counter_ == c ? 0 : skipped_rows_);
    if (count == 0) counter_->fail("a method needs at least one stage");
    if (count > max_stages) {
      counter_->fail("more stages than the limit of " + std::to_string(max_stages));
    }
    tableau_.rows.resize(count + 1);
  }

  void read_abscissae() {
    const JsonValue* c = file_.find("c");
    if (c == nullptr) return;
    tableau_.c.resize(stages() - c->items().size());
    for (const JsonValue& entry : c->items()) {
      places_["c[" + std::to_string(tableau_.c.size()) + "]"] = entry.place();
      tableau_.c.push_back(number(entry, "an abscissa"));
    }
  }

  [[nodiscard]] const std::vector<JsonValue>& one_for_each_stage(const JsonValue& list,
                                                                 std::size_t skipped = 0) const {
    if (list.items().size() + skipped == stages()) return list.items();
    const std::string hint = list.decimal_comma_hint();
    list.fail("there must be one entry for each of the " + std::to_string(stages()) +
              " stages that '" + counter_->key() + "' lists, not " +
              std::to_string(list.items().size()) +
              (hint.empty() ? counter_->decimal_comma_hint() : hint));
  }

  std::vector<Coefficients> polynomials(const std::vector<JsonValue>& entries) {
    std::vector<Coefficients> result;
    result.reserve(entries.size());
    for (const JsonValue& entry : entries) result.push_back(value(entry).in_alpha());
    return result;
  }

  void read_stages() {
    const std::vector<JsonValue>& a = one_for_each_stage(file_.at("A"), skipped_rows_);
    const JsonValue* u = file_.find("u");
    const JsonValue* a_prev = file_.find("A_prev");
    for (std::size_t i = 0; i < stages(); ++i) {
      Row& row = tableau_.rows[i];
      if (i >= skipped_rows_) row.current = read_row(a[i - skipped_rows_], i);
      if (u != nullptr) row.u = value(one_for_each_stage(*u)[i]).in_alpha();
      if (a_prev == nullptr) continue;
      const JsonValue& previous = one_for_each_stage(*a_prev)[i];
      if (!previous.items().empty()) row.previous = polynomials(one_for_each_stage(previous));
    }
  }

  std::vector<Coefficients> read_row(const JsonValue& row, std::size_t stage) {
    const std::size_t count = row.items().size();
    if (count < stage || count > stages()) {
      row.fail("this row must have an entry for each of the " + std::to_string(stage) +
               " stages before it, not " + std::to_string(count) + row.decimal_comma_hint());
    }
    for (std::size_t j = 0; j < count; ++j) {
      places_["A[" + std::to_string(stage) + "][" + std::to_string(j) + "]"] =
          row.items()[j].place();
    }
    return polynomials(row.items());
  }

  /// Where b is also the last row of A, its final 0 is often not printed.
  std::vector<Coefficients> read_weights(const JsonValue& b) {
    if (b.items().size() + 1 == stages() && stages() > 1) {
      std::vector<Coefficients> weights = polynomials(b.items());
      std::vector<Coefficients> last = tableau_.rows[stages() - 1].current;
      weights.resize(stages());
      last.resize(stages());
      if (weights == last) return weights;
    }
    return polynomials(one_for_each_stage(b));
  }

  void read_solution() {
    Row& row = tableau_.rows.back();
    row.current = read_weights(file_.at("b"));
    if (const JsonValue* dense = file_.find("b_dense")) {
      for (const Coefficients& weight : row.current) {
        if (weight.size() > 1) dense->fail("with 'b_dense', the entries of 'b' must be numbers");
        end_weights_.push_back(value_at(weight, 0));
      }
      row.current = polynomials(one_for_each_stage(*dense));
    }
    if (const JsonValue* v = file_.find("v")) row.u = value(*v).in_alpha();
    if (const JsonValue* b_prev = file_.find("b_prev")) {
      row.previous = polynomials(one_for_each_stage(*b_prev));
    }
  }

  void read_digits() {
    constexpr int all = std::numeric_limits<Wide>::digits10;
    const JsonValue* stated = file_.find("digits");
    tableau_.digits =
        stated != nullptr ? static_cast<int>(stated->integer(0, all)) : evaluate_.typical_digits();
    if (stated != nullptr && tableau_.digits == all) tableau_.exact = false;
    if (tableau_.digits >= all) tableau_.digits = 0;
  }

  void require_polynomial_form() const {
    if (const JsonValue* dense = file_.find("b_dense")) {
      dense->fail("is for a plain Butcher tableau; here the polynomials belong in 'b'");
    }
    if (tableau_.c.empty()) {
      file_.fail("the key 'c' is missing; only a plain Butcher tableau of numbers can do without");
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
  std::vector<Rational> end_weights_;
  const JsonValue* counter_ = nullptr;  ///< The list that sets the number of stages.
  std::size_t skipped_rows_ = 0;
  std::map<std::string, Place> places_;  ///< By the names that the tableau's own checks use.
};

}  // namespace

MethodSource parse_method(const std::string& text, const std::string& label) {
  const std::string decoded = decode_text(text, label);
  const JsonValue file =
      read_document(decoded, label, "method",
                    {"c", "u", "A_prev", "A", "v", "b_prev", "b", "b_dense", "digits",
                     "uniform_order", "discrete_order", "classical_order"});
  return {TableauReader(file, decoded.size()).method(), decoded};
}

}  // namespace rfde::detail
