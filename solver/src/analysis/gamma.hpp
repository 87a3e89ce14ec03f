// The Γ polynomials of a tableau, computed on demand.
#pragma once

#include "fraction.hpp"

#include <map>
#include <utility>
#include <vector>

namespace rfde::detail {

/// Ascending powers of α, without trailing zeros.
using ExactPolynomial = std::vector<Fraction>;

/// Where a row is judged: on all of its interval, or at its end.
enum class Norm { uniform, discrete };

/// Rows are numbered as in Tableau: the stages from 0, then the solution.
class Gammas {
 public:
  explicit Gammas(const Tableau& tableau);

  [[nodiscard]] int stages() const { return static_cast<int>(rows_.size()) - 1; }
  [[nodiscard]] bool exact() const { return exact_; }
  /// c_i, or 1 for the solution.
  [[nodiscard]] const Fraction& end(int row) const { return rows_[row].end; }
  [[nodiscard]] bool continuous() const;
  [[nodiscard]] Fraction v_at_one() const;

  /// a_ij or b_j; with `previous`, ã_ij or b̃_j. In the discrete norm, its value at the end.
  [[nodiscard]] ExactPolynomial weight(int row, int stage, bool previous, Norm norm) const;
  /// Γ_k of the row. In the discrete norm, its value at the end.
  [[nodiscard]] ExactPolynomial gamma(int row, int k, Norm norm);
  [[nodiscard]] GammaPolynomial describe(int row, int k);

  /// The value of largest magnitude on the row's interval.
  [[nodiscard]] Figure extreme(const ExactPolynomial& polynomial, int row) const;
  /// The same as a magnitude, which is zero only for the zero polynomial.
  [[nodiscard]] long double size(const ExactPolynomial& polynomial, int row) const;
  /// Zero if the value is, to the accuracy of the coefficients once it is multiplied by `scale`.
  [[nodiscard]] Fraction settled(const Fraction& value, long double scale = 1) const;

 private:
  struct ExactRow {
    Fraction end;
    ExactPolynomial u;
    std::vector<ExactPolynomial> previous, current;
  };

  [[nodiscard]] ExactPolynomial expand(const ExactRow& row, int k) const;
  [[nodiscard]] ExactPolynomial tidy(ExactPolynomial polynomial, long double scale) const;

  bool exact_;
  std::vector<ExactRow> rows_;
  std::map<std::pair<int, int>, ExactPolynomial> known_;
};

long double factorial(int k);

}  // namespace rfde::detail
