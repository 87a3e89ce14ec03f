#include "families.hpp"

#include <boost/math/tools/polynomial.hpp>

#include <stdexcept>

namespace rfde {
namespace detail {
namespace {

using Polynomial = boost::math::tools::polynomial<Rational>;

/// α^low (α + 1)^high (the rest) / divisor: the shape of nearly all of the paper's formulas.
Polynomial factored(unsigned low, int high, const Coefficients& rest, const Rational& divisor = 1) {
  Polynomial result(rest.begin(), rest.end());
  for (int k = 0; k < high; ++k) result += result << 1U;
  return (result << low) * Rational(1 / divisor);
}

Tableau two_stages(const Rational& c, int order, Row stage, Row solution) {
  Tableau tableau;
  tableau.name = "tsglm" + std::to_string(order) + "-family";
  tableau.source = "Tuzov's family of order " + std::to_string(order);
  tableau.c = {0, c};
  tableau.rows = {Row{}, std::move(stage), std::move(solution)};
  tableau.claimed_uniform_order = tableau.claimed_discrete_order = order;
  return tableau;
}

Coefficients parse_all(const std::vector<std::string>& texts) {
  Coefficients result;
  for (const std::string& text : texts) result.push_back(parse_rational(text));
  return result;
}

}  // namespace

Tableau order4_tableau(const Coefficients& a22, const Coefficients& b2) {
  const Polynomial a21 = factored(1, 2, {1}) - Polynomial(a22.begin(), a22.end());
  const Polynomial b1 = factored(1, 2, {3, -2}, 3) - Polynomial(b2.begin(), b2.end());
  return two_stages(
      1, 4, {factored(0, 2, {1, -2}).data(), {factored(2, 1, {1}).data(), a22}, {a21.data()}},
      {factored(0, 2, {1, -2, 1}).data(),
       {factored(2, 1, {7, -5}, 12).data(), b2},
       {b1.data(), factored(2, 2, {1}, 12).data()}});
}

Tableau order5_tableau(const Rational& c) {
  if (c <= 0 || (c - 1) * (2 * c - 1) == 0) {
    throw std::invalid_argument("the family of order 5 needs c2 > 0, and neither 1/2 nor 1");
  }
  const Rational c2 = c * c;
  const Rational c3 = c2 * c;
  const Rational c4 = c3 * c;
  const Rational d = 2 * c - 1;
  const Rational e = 5 * c2 - 1;
  const Row stage{factored(0, 2, {1, -2, 3 / d}).data(),
                  {(factored(2, 1, {1}) - factored(2, 2, {3 * c - 1}, 2 * c * d)).data(),
                   factored(2, 2, {1}, 2 * c * (c - 1) * d).data()},
                  {factored(1, 2, {1, -(3 * c - 2) / (2 * d * (c - 1))}).data()}};
  const Coefficients previous1{20 * c4 - 10 * c3 - 13 * c2 + 3 * c, -30 * c3 + 3 * c2 + 11 * c - 2,
                               12 * c2 + 4 * c - 2};
  const Coefficients current1{20 * c4 - 20 * c3 - 4 * c2 + 4 * c, -30 * c3 + 21 * c2 + 3 * c - 2,
                              12 * c2 - 4 * c - 2};
  const Rational below = 4 * c * e * (c - 1);
  const Rational above = 4 * c * e * (c + 1);
  const Row solution{factored(0, 2, {1 - 5 * c2, 10 * c2 - 2, 3 - 15 * c, 6}, -e).data(),
                     {factored(2, 1, previous1, above).data(),
                      factored(2, 2, {5 * c2 + 3 * c, -4 * c - 2}, below).data()},
                     {factored(1, 2, current1, below).data(),
                      factored(2, 2, {5 * c2 - 7 * c + 2, 2 - 4 * c}, -above).data()}};
  return two_stages(c, 5, stage, solution);
}

}  // namespace detail

Method tsglm4_family(const std::vector<std::string>& a22, const std::vector<std::string>& b2) {
  return detail::make_method(detail::order4_tableau(detail::parse_all(a22), detail::parse_all(b2)));
}

Method tsglm5_family(std::string_view c2) {
  return detail::make_method(detail::order5_tableau(detail::parse_rational(c2)));
}

}  // namespace rfde
