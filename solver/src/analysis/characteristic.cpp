// The characteristic polynomial on x' = λx, and what needs more than double precision.
#include "characteristic.hpp"

#include <rfde/detail/method/tableau.hpp>

#include "rounded.hpp"

#include <algorithm>
#include <functional>
#include <limits>

namespace rfde::detail {
namespace {

using Table = std::vector<std::vector<Wide>>;

constexpr double unbounded = std::numeric_limits<double>::infinity();

Wide evaluate(const Coefficients& polynomial, const Wide& alpha) {
  Wide sum = 0;
  for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
    sum = sum * alpha + to_wide(*term);
  }
  return sum;
}

LinearForm<Wide> wide_form(const Tableau& tableau, std::size_t index, const Wide& alpha) {
  const Row& row = tableau.rows[index];
  const std::size_t n = tableau.c.size() + 1;
  LinearForm<Wide> form{std::vector<Wide>(n), std::vector<Wide>(n)};
  form.now[0] = evaluate(row.u, alpha);
  form.before[0] = 1 - form.now[0];
  for (std::size_t j = 0; j < row.current.size(); ++j) {
    form.now[j + 1] = evaluate(row.current[j], alpha);
  }
  for (std::size_t j = 0; j < row.previous.size(); ++j) {
    form.before[j + 1] = evaluate(row.previous[j], alpha);
  }
  return form;
}

Wide node(std::size_t i) { return Wide(i % 2 == 0 ? 1 : -1) * ((i + 1) / 2) / 8; }

/// The coefficients of the polynomial that takes these values at node(0), node(1), …
std::vector<Wide> interpolate(std::vector<Wide> values) {
  const std::size_t n = values.size();
  for (std::size_t k = 1; k < n; ++k) {
    for (std::size_t i = n - 1; i >= k; --i) {
      values[i] = (values[i] - values[i - 1]) / (node(i) - node(i - k));
    }
  }
  for (std::size_t k = n - 1; k-- > 0;) {
    for (std::size_t i = k; i + 1 < n; ++i) values[i] -= node(k) * values[i + 1];
  }
  return values;
}

Table expand_determinant(const Method& method) {
  const Tableau& tableau = tableau_of(method);
  const std::size_t stages = tableau.c.size();
  std::vector<LinearForm<Wide>> forms;
  for (std::size_t i = 0; i < stages; ++i)
    forms.push_back(wide_form(tableau, i, to_wide(tableau.c[i])));
  const LinearForm<Wide> solution = wide_form(tableau, stages, 1);
  const bool reuse = method.evaluations_per_step() < method.stages();
  const std::size_t roots = method.is_two_step() ? stages + 2 : reuse ? 2 : 1;

  Table table(roots + 1, std::vector<Wide>(stages + 1));
  for (std::size_t k = 0; k <= stages; ++k) {
    const Wide z = node(k);
    std::vector<Wide> values;
    for (std::size_t j = 0; j <= roots; ++j) {
      const Wide zeta = node(j);
      values.push_back(step_determinant(solution, reuse, zeta, [&](std::size_t i, Wide* equation) {
        forms[i].subtract_from(equation, z, zeta);
      }));
    }
    values = interpolate(values);
    for (std::size_t j = 0; j <= roots; ++j) table[j][k] = values[j];
  }
  for (std::vector<Wide>& in_z : table) {
    in_z = interpolate(in_z);
    // At a large z, what is left of a zero would outweigh the true terms.
    for (Wide& term : in_z) term = abs(term) < wide_zero ? Wide(0) : term;
  }
  return table;
}

/// The largest modulus that counts as 1. It admits roots that lie on the unit circle, as those of
/// Gauss's methods do on the whole imaginary axis, even if the coefficients were rounded.
Wide unit_radius(const Method& method) {
  constexpr double exact_slack = 1e-58;
  constexpr double most_slack = 1e-6;
  // A root takes the rounding of all coefficients, which costs it about two digits.
  constexpr int lost_digits = 2;
  const int digits = tableau_of(method).digits;
  if (!method.is_implicit() || digits == 0) return 1 + Wide(exact_slack);
  return 1 + Wide(std::clamp(std::pow(10.0, lost_digits - digits), exact_slack, most_slack));
}

/// The terms of the highest power of z, as a table of their own.
Table at_infinity(const Table& table) {
  for (std::size_t k = table.front().size(); k-- > 0;) {
    Table limit;
    for (const std::vector<Wide>& in_z : table) limit.push_back({in_z[k]});
    if (std::any_of(limit.begin(), limit.end(), [](const auto& term) { return term[0] != 0; }))
      return limit;
  }
  return table;
}

bool roots_within(const Table& limit, const Wide& radius) {
  return limit[0][0] != 0 && roots_inside(polynomial_at(limit, Wide(0), radius));
}

/// To a relative 1e-13.
double spectral_radius(const Table& limit) {
  // Beyond these, a radius is an infinity or a zero that the digits of Wide have missed.
  double high = 1e30;
  double low = 1e-30;
  if (!roots_within(limit, high)) return unbounded;
  if (roots_within(limit, low)) return 0;
  while (high - low > 1e-13 * low) {
    const double middle = std::sqrt(low * high);
    (roots_within(limit, middle) ? high : low) = middle;
  }
  return (low + high) / 2;
}

/// Whether Σ q_k z^k vanishes only in the right half-plane, which z = (w + 1)/(1 − w) takes from
/// the unit disc.
bool roots_on_the_right(std::vector<Wide> q) {
  while (q.back() == 0) q.pop_back();
  std::vector<Wide> sum(q.size());
  for (std::size_t k = 0; k < q.size(); ++k) {
    std::vector<Wide> term(q.size());
    term[0] = q[k];
    for (std::size_t factor = 1; factor < q.size(); ++factor) {
      for (std::size_t j = factor; j > 0; --j)
        term[j] = term[j - 1] + (factor <= k ? term[j] : -term[j]);
      if (factor > k) term[0] = -term[0];
    }
    for (std::size_t j = 0; j < q.size(); ++j) sum[j] += term[j];
  }
  return sum[0] != 0 && roots_inside(std::move(sum));
}

/// How far the stable set reaches from 0 along a ray, to a relative 1e-12.
double stable_reach(const std::function<bool(double)>& stable) {
  constexpr double nearest = 1.0 / (1 << 14);
  // Past this the roots are all but at their limits, and long strides will do.
  constexpr double far = 1e4;
  constexpr double farthest = 1e20;
  if (!stable(nearest)) return 0;
  double inside = nearest;
  double outside = nearest;
  do {
    if (outside > farthest) return unbounded;
    inside = outside;
    outside += inside > far ? inside : std::min(inside / 4, std::max(inside, 2.0) / 400);
  } while (stable(outside));
  while (outside - inside > 1e-13 * inside) {
    const double middle = (inside + outside) / 2;
    (stable(middle) ? inside : outside) = middle;
  }
  return (inside + outside) / 2;
}

}  // namespace

LinearForm<double> linear_form(const Method& method, int row, double alpha) {
  const LinearForm<Wide> wide = wide_form(tableau_of(method), row, alpha);
  LinearForm<double> form;
  for (const Wide& value : wide.now) form.now.push_back(static_cast<double>(value));
  for (const Wide& value : wide.before) form.before.push_back(static_cast<double>(value));
  return form;
}

std::vector<double> abscissae(const Method& method) {
  std::vector<double> c;
  for (const Rational& value : tableau_of(method).c)
    c.push_back(static_cast<double>(to_wide(value)));
  return c;
}

Characteristic characteristic(const Method& method) {
  const Table table = expand_determinant(method);
  Characteristic result;
  for (const std::vector<Wide>& in_z : table) {
    auto& rounded = result.coefficients.emplace_back();
    for (const Wide& value : in_z) rounded.push_back(static_cast<long double>(value));
  }
  const Wide radius = unit_radius(method);
  const Table limit = at_infinity(table);
  result.radius_at_infinity = spectral_radius(limit);
  result.stable_at_infinity = roots_within(limit, radius);
  // The roots at z = 0 are 1 and v(1) − 1; a double root 1 is unstable.
  const Wide v = evaluate(tableau_of(method).rows.back().u, 1);
  if (v < 1 - radius || v > 3 - radius) return result;

  // Near 0 on the imaginary axis |w| − 1 is of the size of the local error, which only Wide can
  // see. The endless rays of an implicit method are mostly spared its cost.
  const auto clearly_stable = [&](std::complex<long double> z) {
    constexpr long double well_inside = 1 - 1e-6L;
    return method.is_implicit() && roots_inside(polynomial_at(result.coefficients, z, well_inside));
  };
  result.real_interval = stable_reach([&](double r) {
    return clearly_stable(-r) || roots_inside(polynomial_at(table, Wide(-r), radius));
  });
  result.imaginary_interval = stable_reach([&](double r) {
    return clearly_stable({0, r}) ||
           roots_inside(polynomial_at(table, std::complex<Wide>(0, r), radius));
  });
  // Where the stage equations are regular, the largest root is largest on the boundary.
  result.a_stable = result.imaginary_interval == unbounded && result.stable_at_infinity &&
                    roots_on_the_right(table.front());
  return result;
}

}  // namespace rfde::detail
