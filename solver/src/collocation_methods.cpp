// Collocation methods on the nodes of Radau and of Gauss, with any number of stages.
#include <rfde/detail/method/collocation_rules.hpp>

#include "families.hpp"
#include "prepared.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

namespace rfde::detail {
namespace {

/// The Legendre polynomial on [0, 1], in ascending powers.
std::vector<Wide> legendre(int degree) {
  std::vector<Wide> polynomial{Wide(degree % 2 == 0 ? 1 : -1)};
  for (int k = 0; k < degree; ++k)
    polynomial.push_back(-polynomial.back() * ((degree - k) * (degree + k + 1)) / (k + 1) /
                         (k + 1));
  return polynomial;
}

/// Newton's method doubles the 15 digits of the guess with each pass.
Wide polish(const std::vector<Wide>& polynomial, double guess) {
  constexpr int passes = 4;
  Wide root = guess;
  for (int pass = 0; pass < passes; ++pass) {
    Wide value = 0;
    Wide slope = 0;
    for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
      slope = slope * root + value;
      value = value * root + *term;
    }
    root -= value / slope;
  }
  return root;
}

/// Radau's are the mirror image of the starter's, and end with 1.
std::vector<Wide> abscissae(Nodes kind, int stages) {
  std::vector<Wide> polynomial = legendre(stages);
  if (kind == Nodes::radau) {
    const std::vector<Wide> lower = legendre(stages - 1);
    for (int k = 0; k < stages; ++k) polynomial[k] -= lower[k];
  }
  std::vector<Wide> c;
  for (const double node : collocation_nodes(kind, stages))
    c.insert(c.begin(), node == 0 ? Wide(1) : polish(polynomial, 1 - node));
  return c;
}

/// The integral from 0 to α of the polynomial that is 1 at c[j] and 0 at the other nodes.
template <class Number>
std::vector<Number> integrated_lagrange(const std::vector<Number>& c, std::size_t j) {
  std::vector<Number> product{Number(1)};
  Number divisor = 1;
  for (std::size_t m = 0; m < c.size(); ++m) {
    if (m == j) continue;
    product.insert(product.begin(), Number(0));
    for (std::size_t k = 0; k + 1 < product.size(); ++k) product[k] -= c[m] * product[k + 1];
    divisor *= c[j] - c[m];
  }
  std::vector<Number> integral{Number(0)};
  for (std::size_t k = 0; k < product.size(); ++k)
    integral.push_back(product[k] / (divisor * (k + 1)));
  return integral;
}

std::string name_of(Nodes kind, int stages) {
  return (kind == Nodes::radau ? "radau-iia-" : "gauss-") + std::to_string(stages);
}

}  // namespace

Row collocation_row(const std::vector<Rational>& c, bool exact) {
  std::vector<Wide> wide(c.size());
  std::transform(c.begin(), c.end(), wide.begin(), to_wide);
  Row row;
  for (std::size_t j = 0; j < c.size(); ++j) {
    Coefficients& weight = row.current.emplace_back();
    if (exact) {
      weight = integrated_lagrange(c, j);
    } else {
      for (const Wide& term : integrated_lagrange(wide, j)) weight.push_back(to_rational(term));
    }
  }
  return row;
}

Tableau collocation_tableau(Nodes kind, int stages) {
  Tableau tableau;
  tableau.name = name_of(kind, stages);
  tableau.exact = false;
  for (const Wide& node : abscissae(kind, stages)) tableau.c.push_back(to_rational(node));
  tableau.rows.assign(stages + 1, collocation_row(tableau.c, false));
  tableau.claimed_uniform_order = stages;
  tableau.claimed_discrete_order = kind == Nodes::radau && stages == 1 ? 1 : stages + 1;
  return tableau;
}

const Method& collocation_method(Nodes kind, int stages) {
  static std::mutex mutex;
  static std::map<std::pair<Nodes, int>, Method> made;
  const std::lock_guard lock(mutex);
  const auto found = made.find({kind, stages});
  if (found != made.end()) return found->second;
  const auto make = [=] { return make_method(collocation_tableau(kind, stages)); };
  return made.emplace(std::pair(kind, stages), prepared_or_made(name_of(kind, stages), "", make))
      .first->second;
}

}  // namespace rfde::detail
