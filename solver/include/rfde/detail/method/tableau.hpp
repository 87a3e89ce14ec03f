// The exact coefficients of a method.
#pragma once

#include <rfde/detail/method/tableau_limits.hpp>
#include <rfde/method.hpp>

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/multiprecision/cpp_int.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;
using Rational = boost::multiprecision::number<boost::multiprecision::cpp_rational_backend,
                                               boost::multiprecision::et_off>;
/// For what is not rational. Its 130 digits leave 100 after any cancellation in the analysis.
using Wide = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<130>,
                                           boost::multiprecision::et_off>;

/// Coefficients in ascending powers of α. Empty means zero.
using Coefficients = std::vector<Rational>;

/// One line of the tableau: (u_i, ã_i·, a_i·) for a stage, (v, b̃, b) for the solution.
struct Row {
  Coefficients u{Rational(1)};
  std::vector<Coefficients> previous;  ///< One for each stage.
  std::vector<Coefficients> current;   ///< One for each earlier stage; for each, if implicit.
};

struct Tableau {
  std::string name;
  std::string source;
  std::vector<Rational> c;
  std::vector<Row> rows;  ///< The stages, then the solution.
  /// False if the coefficients stand for irrational numbers, to the digits of Wide.
  bool exact = true;
  /// What the source claims; 0 if it claims nothing. Only ever compared with computed orders.
  int claimed_uniform_order = 0;
  int claimed_discrete_order = 0;
  int claimed_classical_order = 0;
  /// The significant digits to which long coefficients may have been rounded; 0 if none was.
  int digits = 0;
  /// What was added to a plain Butcher tableau, in sentences. Empty for any other.
  std::vector<std::string> derived;
};

/// Checks the shape, the limits, c ≥ 0 and continuity at α = 0. Short `previous` and `current`
/// lists are padded with zeros. Throws std::invalid_argument with the field and the rule.
Method make_method(Tableau tableau);

/// Whether this is a plain Butcher tableau: it has one step, its A holds numbers in place of
/// polynomials, and it cannot be read as one of polynomials.
bool is_plain(const Tableau& tableau);

/// Derives the stage functions of a plain tableau, c if that is empty, and dense weights if b
/// holds numbers. Where b holds polynomials, `end_weights` may give their values at α = 1.
/// Throws as make_method does.
Method make_plain_method(Tableau tableau, const std::vector<Rational>& end_weights = {});

/// Whether the stage functions were derived from a plain tableau, as straight lines.
bool has_straight_stages(const Tableau& tableau);

const Tableau& tableau_of(const Method& method);

/// Reads "3", "-13/10" or "0.25". Throws std::invalid_argument.
Rational parse_rational(std::string_view text);

/// Reads a sum of terms such as "1 - 3/2*alpha + 0.25*alpha^2". Throws std::invalid_argument.
Coefficients parse_polynomial(std::string_view text);

Rational value_at(const Coefficients& polynomial, const Rational& alpha);

/// A short fraction or an exact decimal, whichever people would write.
std::string rational_text(const Rational& value);

Wide to_wide(const Rational& value);
/// Exact.
Rational to_rational(const Wide& value);

}  // namespace rfde::detail
