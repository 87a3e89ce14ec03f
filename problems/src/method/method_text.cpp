// Writes a method file.
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/method_source.hpp>

#include <nlohmann/json.hpp>

namespace rfde::detail {
namespace {

constexpr int wide_digits = std::numeric_limits<Wide>::digits10;

class TableauWriter {
 public:
  explicit TableauWriter(const Tableau& tableau) : tableau_(tableau) {}

  [[nodiscard]] std::string text() const {
    nlohmann::ordered_json file{
        {"version", 1}, {"name", tableau_.name}, {"source", tableau_.source}};
    const auto add_if_set = [&](const char* key, int value) {
      if (value > 0) file[key] = value;
    };
    add_if_set("uniform_order", tableau_.claimed_uniform_order);
    add_if_set("discrete_order", tableau_.claimed_discrete_order);
    add_if_set("classical_order", tableau_.claimed_classical_order);
    add_if_set("digits", tableau_.exact || tableau_.digits > 0 ? tableau_.digits : wide_digits);
    const bool two_step = reads_previous_step();
    const bool plain = has_straight_stages(tableau_);
    for (std::size_t i = 0; i < tableau_.c.size(); ++i) {
      const Row& row = tableau_.rows[i];
      file["c"].push_back(number(tableau_.c[i]));
      if (two_step) {
        file["u"].push_back(polynomial(row.u));
        file["A_prev"].push_back(polynomials(row.previous));
      }
      std::vector<Coefficients> weights = row.current;
      // A plain tableau stays one, and its stage functions are derived again.
      for (Coefficients& weight : weights) {
        if (plain) weight = {value_at(weight, tableau_.c[i])};
      }
      file["A"].push_back(polynomials(weights));
    }
    const Row& solution = tableau_.rows.back();
    if (two_step) {
      file["v"] = polynomial(solution.u);
      file["b_prev"] = polynomials(solution.previous);
    }
    file["b"] = polynomials(solution.current);
    return file.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
  }

 private:
  [[nodiscard]] bool reads_previous_step() const {
    for (const Row& row : tableau_.rows) {
      if (row.u.size() > 1) return true;
      for (const Coefficients& weight : row.previous) {
        if (!weight.empty()) return true;
      }
    }
    return false;
  }

  [[nodiscard]] std::string number(const Rational& value) const {
    // Long fractions of an irrational tableau say no more than its decimals do.
    const bool is_long = msb(denominator(value)) > std::numeric_limits<Wide>::digits / 2;
    if (!tableau_.exact && is_long) return to_wide(value).str(wide_digits);
    return tableau_.digits > 0 ? rational_text(value) : value.str();
  }

  [[nodiscard]] std::string polynomial(const Coefficients& coefficients) const {
    std::string sum;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      if (coefficients[k] == 0) continue;
      const bool negative = coefficients[k] < 0;
      sum += sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
      const Rational size = abs(coefficients[k]);
      if (k == 0 || size != 1) sum += number(size) + (k > 0 ? "*" : "");
      if (k > 0) sum += k == 1 ? "alpha" : "alpha^" + std::to_string(k);
    }
    return sum.empty() ? "0" : sum;
  }

  [[nodiscard]] std::vector<std::string> polynomials(const std::vector<Coefficients>& row) const {
    std::vector<std::string> texts;
    texts.reserve(row.size());
    for (const Coefficients& weight : row) texts.push_back(polynomial(weight));
    return texts;
  }

  const Tableau& tableau_;
};

}  // namespace

std::string method_file_text(const Method& method) {
  return TableauWriter(tableau_of(method)).text();
}

}  // namespace rfde::detail
