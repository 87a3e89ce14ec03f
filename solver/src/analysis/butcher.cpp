// Turns a plain Butcher tableau into a method with stage functions and dense output.
#include <rfde/detail/support/text.hpp>

#include "../families.hpp"
#include "classical.hpp"
#include "extension.hpp"
#include "rounded.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

namespace rfde::detail {
namespace {

bool is_number(const Coefficients& polynomial) { return polynomial.size() <= 1; }

bool vanishes_at_zero(const Coefficients& polynomial) {
  return polynomial.empty() || polynomial[0] == 0;
}

class PlainTableau {
 public:
  explicit PlainTableau(Tableau tableau) : tableau_(std::move(tableau)) {
    for (Row& row : tableau_.rows) row.current.resize(stages());
    for (std::size_t i = 0; i < stages(); ++i) {
      std::vector<Rational>& row = a_.emplace_back();
      for (const Coefficients& entry : tableau_.rows[i].current) row.push_back(value_at(entry, 0));
    }
  }

  Method method(const std::vector<Rational>& end_weights) {
    const bool has_dense = !std::all_of(b().begin(), b().end(), is_number);
    for (Coefficients& weight : b()) {
      if (!has_dense) weight.insert(weight.begin(), Rational(0));
    }
    find_abscissae();
    if (is_implicit()) {
      note("A has entries on or above its diagonal, so the method is implicit.");
      if (collocates()) return as_collocation(has_dense, end_weights);
    }
    const bool last_is_end = last_row_is_b();
    for (std::size_t j = 0; j < end_weights.size(); ++j) match_end_weight(j, end_weights[j]);
    for (std::size_t i = 0; i < stages(); ++i) settle_row_sum(i);
    if (has_dense) {
      settle_dense_weights();
    } else {
      settle_weights(1, 1, Rational(1) / 2);
    }
    for (std::size_t j = 0; j < stages() && last_is_end; ++j) {
      move(a_.back()[j], value_at(b()[j], 1) - a_.back()[j]);
    }
    derive_stage_functions();
    if (last_is_end) note("The last stage is f at the end of the step.");
    note_moves("the row sums and the conditions up to order 2");
    if (has_dense) return make_method(std::move(tableau_));

    tableau_ = tableau_of(make_method(tableau_));  // Only a valid tableau is extended.
    // The slope of an implicit stage is too rough on a stiff problem for the dense output to
    // follow.
    const int order = extend_continuously(tableau_, last_is_end && !is_implicit());
    settle_dense_weights();
    note("The dense weights were derived. They have the classical order " + text(order) +
         (classical_order(tableau_).digits == 0
              ? ", the highest that the stages allow."
              : ", the highest that could be confirmed with these rounded coefficients."));
    return make_method(std::move(tableau_));
  }

 private:
  [[nodiscard]] std::size_t stages() const { return tableau_.rows.size() - 1; }
  std::vector<Coefficients>& b() { return tableau_.rows.back().current; }
  void note(std::string sentence) { tableau_.derived.push_back(std::move(sentence)); }
  [[nodiscard]] Rounded printed(const Rational& value) const {
    return as_printed(value, tableau_.digits);
  }

  [[noreturn]] void refuse(const std::string& field, const std::string& rule) const {
    throw std::invalid_argument("method " + tableau_.name + ": " + field + ": " + rule);
  }

  void move(Rational& coefficient, const Rational& change) {
    coefficient += change;
    largest_move_ = std::max(largest_move_, printed(change).size());
  }

  void note_moves(const std::string& conditions) {
    if (largest_move_ <= wide_zero) return;
    note("Coefficients were moved by at most " + text(largest_move_, 2) +
         ", within their rounding, so that " + conditions +
         " that hold to that rounding hold exactly.");
  }

  [[nodiscard]] bool is_implicit() const {
    for (std::size_t i = 0; i < stages(); ++i) {
      for (std::size_t j = i; j < stages(); ++j) {
        if (a_[i][j] != 0) return true;
      }
    }
    return false;
  }

  /// Whether the weights integrate every polynomial of degree below s from 0 to `end`.
  [[nodiscard]] bool interpolates(RoundedVector weights, const Rational& end) const {
    Rounded power(1);
    for (std::size_t k = 1; k <= stages(); ++k) {
      power = power * printed(end);
      Rounded gap = power * Rounded(Wide(-1) / k);
      for (std::size_t j = 0; j < stages(); ++j) {
        gap = gap + weights[j];
        weights[j] = weights[j] * printed(tableau_.c[j]);
      }
      if (!gap.may_be_zero()) return false;
    }
    return true;
  }

  /// Dense weights that come with the tableau need only end as the collocation polynomial does.
  bool collocates() {
    if (std::set(tableau_.c.begin(), tableau_.c.end()).size() < stages()) return false;
    for (std::size_t i = 0; i <= stages(); ++i) {
      RoundedVector weights;
      for (std::size_t j = 0; j < stages(); ++j)
        weights.push_back(i < stages() ? printed(a_[i][j])
                                       : as_printed(b()[j], 1, tableau_.digits));
      if (!interpolates(weights, i < stages() ? tableau_.c[i] : Rational(1))) return false;
    }
    return true;
  }

  Method as_collocation(bool has_dense, const std::vector<Rational>& end_weights) {
    for (std::size_t j = 0; j < end_weights.size(); ++j) match_end_weight(j, end_weights[j]);
    const Row polynomial = collocation_row(tableau_.c, tableau_.exact);
    for (std::size_t i = 0; i < stages(); ++i) {
      tableau_.rows[i] = tableau_.c[i] == 0 ? Row() : polynomial;
      for (std::size_t j = 0; j < stages(); ++j)
        move(a_[i][j], value_at(polynomial.current[j], tableau_.c[i]) - a_[i][j]);
    }
    if (!has_dense) tableau_.rows.back() = polynomial;
    note(std::string("It is a collocation method, so the stage functions ") +
         (has_dense ? "" : "and the dense output ") + "are its collocation polynomial.");
    note_moves("the conditions of collocation");
    return make_method(std::move(tableau_));
  }

  /// The sum of a row, exactly and with its rounding.
  [[nodiscard]] std::pair<Rational, Rounded> row_sum(std::size_t i) const {
    std::pair<Rational, Rounded> sum;
    for (const Rational& entry : a_[i]) sum = {sum.first + entry, sum.second + printed(entry)};
    return sum;
  }

  /// Rounding must not keep a stage from the end of the step, or push it past that.
  void find_abscissae() {
    const auto is_one = [](const Rounded& c) { return (c - Rounded(1)).may_be_zero(); };
    for (Rational& c : tableau_.c) {
      if (is_one(printed(c))) move(c, 1 - c);
    }
    if (!tableau_.c.empty()) return;
    for (std::size_t i = 0; i < stages(); ++i) {
      const auto [sum, rounded] = row_sum(i);
      tableau_.c.push_back(is_one(rounded) ? Rational(1) : sum);
      if (sum < 0) {
        refuse("A", "the row of stage " + text(i + 1) + " has the sum " + text(to_wide(sum)) +
                        ", but a stage cannot lie before the start of the step");
      }
    }
    note("The abscissae c are the sums of the rows of A.");
  }

  bool last_row_is_b() {
    for (std::size_t j = 0; j < stages(); ++j) {
      const Rounded gap = printed(a_.back()[j]) - as_printed(b()[j], 1, tableau_.digits);
      if (!gap.may_be_zero()) return false;
    }
    return (tableau_.c.front() == 0 || is_implicit()) && tableau_.c.back() == 1;
  }

  void match_end_weight(std::size_t j, const Rational& wanted) {
    const Rational gap = wanted - value_at(b()[j], 1);
    if (gap == 0) return;
    if (is_number(b()[j]) ||
        !(printed(wanted) - as_printed(b()[j], 1, tableau_.digits)).may_be_zero()) {
      refuse("b_dense[" + text(j) + "]",
             "must equal its entry of b at alpha = 1, but is off by " + text(to_wide(-gap), 3));
    }
    move(b()[j].back(), gap);
  }

  /// The first stage takes up the difference: with c = 0 it enters the fewest conditions.
  void settle_row_sum(std::size_t i) {
    const auto [sum, rounded] = row_sum(i);
    if ((i > 0 || is_implicit()) && (rounded - printed(tableau_.c[i])).may_be_zero()) {
      move(a_[i].front(), tableau_.c[i] - sum);
    } else if (sum != tableau_.c[i]) {
      note("The abscissa of stage " + text(i + 1) + " is not the sum of its row, which is off by " +
           text(to_wide(sum - tableau_.c[i]), 3) + ". Both are taken as typed.");
    }
  }

  /// Makes the coefficients w of one power of α meet Σ w_j c_j = moment and Σ w_j = sum exactly,
  /// where they do so within their rounding. Otherwise the method would not even be consistent.
  void settle_weights(std::size_t exponent, const Rational& sum, const Rational& moment) {
    // The moment is taken about the first abscissa, so that the first weight can settle the sum.
    const Rational& first = tableau_.c.front();
    if (first != 0 && !is_implicit()) return;
    for (Coefficients& weight : b()) weight.resize(std::max(weight.size(), exponent + 1));
    for (const bool weighted : {true, false}) {
      Rational gap = weighted ? moment - first * sum : sum;
      Rounded rounded(to_wide(gap));
      std::size_t taker = 0;
      for (std::size_t j = 0; j < stages(); ++j) {
        const Rational& weight = b()[j][exponent];
        const Rational factor = weighted ? tableau_.c[j] - first : Rational(1);
        gap -= weight * factor;
        rounded = rounded - printed(weight) * printed(factor);
        if (weighted && weight != 0 && abs(factor) > abs(tableau_.c[taker] - first)) taker = j;
      }
      if (!rounded.may_be_zero() || (weighted && taker == 0)) continue;
      move(b()[taker][exponent], weighted ? gap / (tableau_.c[taker] - first) : gap);
    }
  }

  /// The same for every power. Values at α = 1 that meet the two conditions are kept.
  void settle_dense_weights() {
    std::vector<Rational> ends;
    Rational sum = 0;
    Rational moment = 0;
    std::size_t size = 0;
    for (std::size_t j = 0; j < stages(); ++j) {
      sum += ends.emplace_back(value_at(b()[j], 1));
      moment += ends.back() * tableau_.c[j];
      size = std::max(size, b()[j].size());
    }
    for (std::size_t k = 1; k < size; ++k) {
      settle_weights(k, k == 1 ? 1 : 0, Rational(k == 2 ? 1 : 0) / 2);
    }
    for (std::size_t j = 0; j < stages() && sum == 1 && 2 * moment == 1; ++j) {
      if (!b()[j].empty()) b()[j].back() += ends[j] - value_at(b()[j], 1);
    }
  }

  void derive_stage_functions() {
    for (std::size_t i = 0; i < stages(); ++i) {
      for (std::size_t j = 0; j < stages(); ++j) {
        if (a_[i][j] == 0) {
          tableau_.rows[i].current[j].clear();
        } else if (tableau_.c[i] != 0) {
          tableau_.rows[i].current[j] = {0, a_[i][j] / tableau_.c[i]};
        } else {
          refuse("A[" + text(i) + "][" + text(j) + "]",
                 "must be 0, because a stage with c = 0 is the start of the step itself");
        }
      }
    }
    note("The stage functions are straight lines: a_ij(alpha) = a_ij alpha / c_i.");
  }

  Tableau tableau_;
  std::vector<std::vector<Rational>> a_;
  double largest_move_ = 0;
};

}  // namespace

bool is_plain(const Tableau& tableau) {
  bool has_numbers = false;
  for (const Row& row : tableau.rows) {
    const auto is_absent = [](const Coefficients& weight) { return weight.empty(); };
    if (row.u != Coefficients{1}) return false;
    if (!std::all_of(row.previous.begin(), row.previous.end(), is_absent)) return false;
    const bool numbers = std::all_of(row.current.begin(), row.current.end(), is_number);
    if (!numbers && &row != &tableau.rows.back()) return false;
    has_numbers = has_numbers || (numbers && !std::all_of(row.current.begin(), row.current.end(),
                                                          vanishes_at_zero));
  }
  return has_numbers;
}

bool has_straight_stages(const Tableau& tableau) {
  const auto is_straight = [](const Row& row) {
    return std::all_of(row.current.begin(), row.current.end(),
                       [](const Coefficients& weight) { return weight.size() <= 2; });
  };
  return !tableau.derived.empty() &&
         std::all_of(tableau.rows.begin(), tableau.rows.end() - 1, is_straight);
}

Method make_plain_method(Tableau tableau, const std::vector<Rational>& end_weights) {
  return PlainTableau(std::move(tableau)).method(end_weights);
}

}  // namespace rfde::detail
