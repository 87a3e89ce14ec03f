// Small methods for the tests of the analysis.
#pragma once

#include <rfde/detail/method/tableau.hpp>

#include <string>
#include <vector>

namespace rfde::testing {

using Texts = std::vector<std::string>;

struct RowText {
  Texts current;
  std::string u = "1";
  Texts previous{};
};

inline Method method_from(const Texts& c, const std::vector<RowText>& rows) {
  detail::Tableau tableau;
  tableau.name = "test";
  for (const std::string& text : c) tableau.c.push_back(detail::parse_rational(text));
  for (const RowText& text : rows) {
    detail::Row& row = tableau.rows.emplace_back();
    row.u = detail::parse_polynomial(text.u);
    for (const auto& weight : text.current) row.current.push_back(detail::parse_polynomial(weight));
    for (const auto& weight : text.previous)
      row.previous.push_back(detail::parse_polynomial(weight));
  }
  return detail::make_method(tableau);
}

inline Method adams_bashforth() {
  return method_from({"0"}, {{}, {{"alpha + 1/2*alpha^2"}, "1", {"-1/2*alpha^2"}}});
}

inline Method leapfrog() { return method_from({"0"}, {{}, {{"alpha + alpha^2"}, "1 - alpha^2"}}); }

/// The classical method of order 4, with linear stages and its usual cubic extension.
inline Method classical_runge_kutta() {
  const std::string middle = "alpha^2 - 2/3*alpha^3";
  return method_from(
      {"0", "1/2", "1/2", "1"},
      {{},
       {{"alpha"}},
       {{"0", "alpha"}},
       {{"0", "0", "alpha"}},
       {{"alpha - 3/2*alpha^2 + 2/3*alpha^3", middle, middle, "-1/2*alpha^2 + 2/3*alpha^3"}}});
}

inline Method wide_order4() { return tsglm4_family({"0", "0", "13/10"}, {"0", "0", "1/4"}); }

}  // namespace rfde::testing
