// The Γ polynomials of a tableau, computed on demand.
#include "gamma.hpp"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

constexpr long double negligible = 1e-100L;

ExactPolynomial convert(const Coefficients& coefficients) {
  return ExactPolynomial(coefficients.begin(), coefficients.end());
}

Fraction evaluate(const ExactPolynomial& polynomial, const Fraction& alpha) {
  Fraction sum;
  for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
    sum = sum * alpha + *term;
  }
  return sum;
}

Fraction power(const Fraction& base, int exponent) {
  Fraction result = 1;
  for (int i = 0; i < exponent; ++i) result *= base;
  return result;
}

void add_multiple(ExactPolynomial& sum, const ExactPolynomial& term, const Fraction& factor) {
  if (sum.size() < term.size()) sum.resize(term.size());
  for (std::size_t m = 0; m < term.size(); ++m) sum[m] += term[m] * factor;
}

struct Peak {
  long double value = 0;
  bool at_end = false;
};

/// The value of largest magnitude on [0, end].
Peak peak(const ExactPolynomial& polynomial, long double end) {
  std::vector<long double> rounded;
  for (const Fraction& term : polynomial) rounded.push_back(term.value());
  const auto at = [&](long double fraction) {
    long double sum = 0;
    for (auto term = rounded.rbegin(); term != rounded.rend(); ++term) {
      sum = sum * fraction * end + *term;
    }
    return sum;
  };
  constexpr long double spacing = 1.0L / 256;
  long double best = 1;
  for (int i = 0; i < 256; ++i) {
    if (std::abs(at(i * spacing)) > std::abs(at(best))) best = i * spacing;
  }
  if (best == 1) return {at(1), true};
  const auto depth = [&](long double fraction) { return -std::abs(at(fraction)); };
  const long double from = std::max(best - spacing, 0.0L);
  return {at(boost::math::tools::brent_find_minima(depth, from, best + spacing, 30).first), false};
}

}  // namespace

long double factorial(int k) { return std::tgamma(static_cast<long double>(k + 1)); }

Gammas::Gammas(const Tableau& tableau) : exact_(tableau.exact) {
  for (const Row& row : tableau.rows) {
    const std::size_t i = rows_.size();
    ExactRow exact{
        i < tableau.c.size() ? Fraction(tableau.c[i]) : Fraction(1), convert(row.u), {}, {}};
    for (const auto& weight : row.previous) exact.previous.push_back(convert(weight));
    for (const auto& weight : row.current) exact.current.push_back(convert(weight));
    exact.previous.resize(tableau.c.size());
    exact.current.resize(tableau.c.size());
    rows_.push_back(std::move(exact));
  }
}

Fraction Gammas::settled(const Fraction& value, long double scale) const {
  return !exact_ && std::abs(value.value()) * scale < negligible ? Fraction(0) : value;
}

ExactPolynomial Gammas::tidy(ExactPolynomial polynomial, long double scale) const {
  for (Fraction& term : polynomial) term = settled(term, scale);
  while (!polynomial.empty() && polynomial.back().sign() == 0) polynomial.pop_back();
  return polynomial;
}

bool Gammas::continuous() const {
  const auto starts_at = [&](const ExactPolynomial& polynomial, int value) {
    return settled(evaluate(polynomial, 0) - value).sign() == 0;
  };
  return std::all_of(rows_.begin(), rows_.end(), [&](const ExactRow& row) {
    const auto vanishes = [&](const ExactPolynomial& weight) { return starts_at(weight, 0); };
    return starts_at(row.u, 1) && std::all_of(row.previous.begin(), row.previous.end(), vanishes) &&
           std::all_of(row.current.begin(), row.current.end(), vanishes);
  });
}

Fraction Gammas::v_at_one() const { return evaluate(rows_.back().u, 1); }

ExactPolynomial Gammas::weight(int row, int stage, bool previous, Norm norm) const {
  if (end(row).sign() == 0) return {};
  const ExactPolynomial& weight = (previous ? rows_[row].previous : rows_[row].current)[stage];
  return tidy(norm == Norm::uniform ? weight : ExactPolynomial{evaluate(weight, end(row))}, 1);
}

ExactPolynomial Gammas::expand(const ExactRow& row, int k) const {
  ExactPolynomial sum(k + 1);
  const Fraction back = Fraction(k % 2 == 0 ? 1 : -1).over(k);
  sum[0] = back;
  sum[k] = Fraction(-1).over(k);
  add_multiple(sum, row.u, -back);
  for (int j = 0; j < stages(); ++j) {
    if (!row.previous[j].empty()) add_multiple(sum, row.previous[j], power(end(j) - 1, k - 1));
    if (!row.current[j].empty()) add_multiple(sum, row.current[j], power(end(j), k - 1));
  }
  for (Fraction& term : sum) {
    for (int i = 2; i < k; ++i) term = term.over(i);
  }
  return tidy(std::move(sum), factorial(k));
}

ExactPolynomial Gammas::gamma(int row, int k, Norm norm) {
  // On [0, 0] only the value at 0 counts, which vanishes by continuity.
  if (end(row).sign() == 0) return {};
  const auto [place, is_new] = known_.try_emplace({row, k});
  if (is_new) place->second = expand(rows_[row], k);
  if (norm == Norm::uniform) return place->second;
  return tidy({evaluate(place->second, end(row))}, factorial(k));
}

long double Gammas::size(const ExactPolynomial& polynomial, int row) const {
  if (polynomial.empty()) return 0;
  return std::max(std::abs(peak(polynomial, end(row).value()).value),
                  std::numeric_limits<long double>::min());
}

Figure Gammas::extreme(const ExactPolynomial& polynomial, int row) const {
  const Peak largest = peak(polynomial, end(row).value());
  return largest.at_end ? evaluate(polynomial, end(row)).figure(exact_)
                        : rounded_figure(static_cast<double>(largest.value));
}

GammaPolynomial Gammas::describe(int row, int k) {
  const ExactPolynomial polynomial = gamma(row, k, Norm::uniform);
  GammaPolynomial result;
  result.stage = row == stages() ? 0 : row + 1;
  result.k = k;
  for (const Fraction& term : polynomial) result.coefficients.push_back(term.figure(exact_));
  result.at_end = settled(evaluate(polynomial, end(row)), factorial(k)).figure(exact_);
  result.at_one = settled(evaluate(polynomial, 1), factorial(k)).figure(exact_);
  result.maximum = static_cast<double>(size(polynomial, row));
  return result;
}

}  // namespace rfde::detail
