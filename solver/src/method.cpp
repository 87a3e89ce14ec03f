// Checks a tableau and derives the engine's form of it.
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/support/text.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace rfde {
namespace detail {
namespace {

/// Rounded decimals of 10 digits still count as meeting a condition.
constexpr double vanishing_tolerance = 1e-10;
constexpr int unlimited = max_degree + 1;

[[noreturn]] void refuse(const Tableau& tableau, const std::string& field,
                         const std::string& rule) {
  throw std::invalid_argument("method " + tableau.name + ": " + field + ": " + rule);
}

std::string at(const std::string& field, std::size_t index) {
  return field + "[" + std::to_string(index) + "]";
}

void normalise(const Tableau& tableau, const std::string& field, Coefficients& polynomial,
               int value_at_zero) {
  while (!polynomial.empty() && polynomial.back() == 0) polynomial.pop_back();
  if (polynomial.size() > max_degree + 1) {
    refuse(tableau, field, "the degree must be at most " + std::to_string(max_degree));
  }
  const Rational constant = polynomial.empty() ? Rational(0) : polynomial[0];
  const Wide gap = abs(to_wide(constant - value_at_zero));
  if (tableau.exact ? gap != 0 : gap > 1e-110) {
    refuse(tableau, field,
           "must be " + std::to_string(value_at_zero) + " at alpha = 0 for continuity, but is " +
               text(to_wide(constant)));
  }
  if (!polynomial.empty()) polynomial[0] = value_at_zero;
  for (const Rational& coefficient : polynomial) {
    if (abs(coefficient) > Integer(1) << 100) {
      refuse(tableau, field, "a coefficient is larger than 1e30");
    }
  }
}

bool is_implicit(const Tableau& tableau) {
  for (std::size_t i = 0; i < tableau.c.size(); ++i) {
    const std::vector<Coefficients>& row = tableau.rows[i].current;
    for (std::size_t j = i; j < row.size(); ++j) {
      if (!row[j].empty()) return true;
    }
  }
  return false;
}

void normalise(Tableau& tableau) {
  const std::size_t s = tableau.c.size();
  if (s == 0 || s > max_stages) {
    refuse(tableau, "c", "there must be 1 to " + std::to_string(max_stages) + " stages");
  }
  if (tableau.rows.size() != s + 1) refuse(tableau, "A", "there must be a row for each stage");
  for (std::size_t i = 0; i <= s; ++i) {
    if (i < s && (tableau.c[i] < 0 || tableau.c[i] > 100)) {
      refuse(tableau, at("c", i), "an abscissa must lie in [0, 100]");
    }
    Row& row = tableau.rows[i];
    const std::string previous = i < s ? at("A_prev", i) : "b_prev";
    const std::string current = i < s ? at("A", i) : "b";
    if (row.previous.size() > s)
      refuse(tableau, previous, "has more entries than there are stages");
    if (row.current.size() > s) refuse(tableau, current, "has more entries than there are stages");
    normalise(tableau, i < s ? at("u", i) : "v", row.u, 1);
    for (std::size_t j = 0; j < row.previous.size(); ++j) {
      normalise(tableau, at(previous, j), row.previous[j], 0);
    }
    for (std::size_t j = 0; j < row.current.size(); ++j) {
      normalise(tableau, at(current, j), row.current[j], 0);
    }
    row.previous.resize(s);
  }
  const bool implicit = is_implicit(tableau);
  for (std::size_t i = 0; i <= s; ++i) tableau.rows[i].current.resize(implicit ? s : i);
}

Expansion expand(Wide value) {
  Expansion terms{};
  for (double& term : terms) {
    if (value == 0) break;
    term = static_cast<double>(value);
    value -= term;
  }
  return terms;
}

/// The weight of a slope in a row; the constant term is not part of it.
const Coefficients& weight(const Row& row, std::size_t slope) {
  static const Coefficients zero;
  const std::size_t s = row.previous.size();
  if (slope == 0) return row.u;
  if (slope <= s) return row.previous[slope - 1];
  return slope - s - 1 < row.current.size() ? row.current[slope - s - 1] : zero;
}

void expand_rows(const Tableau& tableau, MethodData& data) {
  for (int i = 0; i <= data.stages; ++i) {
    const Wide end = i < data.stages ? to_wide(tableau.c[i]) : Wide(1);
    for (int j = 0; j < data.slopes(); ++j) {
      const Coefficients& polynomial = weight(tableau.rows[i], j);
      Wide sum = 0;
      Wide power = 1;
      for (std::size_t k = 1; k <= static_cast<std::size_t>(data.degree); ++k) {
        const Wide coefficient = k < polynomial.size() ? to_wide(polynomial[k]) : Wide(0);
        data.weights.push_back(expand(coefficient));
        power *= end;
        sum += coefficient * power;
        if (j <= data.stages && coefficient != 0 && end != 0) data.two_step = true;
      }
      data.ends.push_back(expand(abs(sum) < 1e-110 ? Wide(0) : sum));
    }
  }
}

double weight(const MethodData& data, int row, int slope, int power) {
  return data.weights[(row * data.slopes() + slope) * data.degree + power - 1][0];
}

bool uses(const MethodData& data, int row, int slope) {
  for (int power = 1; power <= data.degree; ++power) {
    if (weight(data, row, slope, power) != 0) return true;
  }
  return false;
}

/// Whether the row integrates τ^(k-1) exactly, which is Γ_k = 0.
bool vanishes(const MethodData& data, int row, int k) {
  for (int power = 1; power <= data.degree; ++power) {
    double sum = power == k ? -1.0 / k : 0.0;
    double size = 1;
    for (int j = 0; j < data.slopes(); ++j) {
      const double node =
          j == 0 ? -1 : data.c[(j - 1) % data.stages][0] - (j <= data.stages ? 1 : 0);
      const double term = weight(data, row, j, power) * std::pow(node, k - 1) / (j == 0 ? k : 1);
      sum += term;
      size += std::abs(term);
    }
    if (std::abs(sum) > vanishing_tolerance * size) return false;
  }
  return true;
}

/// A row has level q if its Γ_1 … Γ_q vanish and the stages it uses have level q - 1 or more.
void find_order(MethodData& data) {
  for (int i = 0; i <= data.stages; ++i) {
    int count = 0;
    while (count < data.degree && vanishes(data, i, count + 1)) ++count;
    data.vanishing.push_back(i < data.stages && data.c[i][0] == 0 ? unlimited : count);
  }
  std::vector<int> level = data.vanishing;
  // The stages of an implicit method use each other, so a level may fall once for each unit of it.
  for (int pass = 0; pass <= data.stages + data.degree; ++pass) {
    for (int i = 0; i <= data.stages; ++i) {
      if (data.vanishing[i] == unlimited) continue;
      for (int j = 1; j < data.slopes(); ++j) {
        if (uses(data, i, j)) level[i] = std::min(level[i], level[(j - 1) % data.stages] + 1);
      }
    }
  }
  data.order = level.back();
  data.reuses_last_stage = data.reuses_last_stage && level[data.stages - 1] + 1 >= data.order;
}

/// Whether the last stage is f at the end of the step, on the new solution value.
bool last_stage_is_next_first(const Tableau& tableau, const MethodData& data) {
  if (tableau.c.front() != 0 || tableau.c.back() != 1) return false;
  const auto solution = data.ends.end() - data.slopes();
  const auto same = [](const Expansion& a, const Expansion& b) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
  };
  return uses(data, data.stages, data.slopes() - 1) &&
         std::equal(solution, data.ends.end(), solution - data.slopes(), same);
}

std::string stability_warning(const Tableau& tableau) {
  Rational root = -1;
  for (const Rational& coefficient : tableau.rows.back().u) root += coefficient;
  Wide excess = to_wide(abs(root) - 1);
  if (!tableau.exact && abs(excess) < 1e-100) excess = 0;
  if (excess < 0) return "";
  if (excess == 0 && root < 0) {
    return tableau.name +
           " is only weakly zero-stable (parasitic root -1): it converges, but on long runs an "
           "error that alternates in sign can grow exponentially, depending on the step";
  }
  const std::string growth =
      excess == 0 ? "with every step" : "about " + text(to_wide(abs(root)), 4) + " times a step";
  return tableau.name + " is not zero-stable (parasitic root " + text(to_wide(root), 6) +
         "): expect errors to grow " + growth + ", however short the step";
}

}  // namespace

Method make_method(Tableau tableau) {
  normalise(tableau);
  auto data = std::make_shared<MethodData>();
  data->stages = static_cast<int>(tableau.c.size());
  data->degree = 1;
  for (const Row& row : tableau.rows) {
    for (int j = 0; j < data->slopes(); ++j) {
      data->degree = std::max(data->degree, static_cast<int>(weight(row, j).size()) - 1);
    }
  }
  for (const Rational& c : tableau.c) data->c.push_back(expand(to_wide(c)));
  expand_rows(tableau, *data);
  data->implicit = is_implicit(tableau);
  data->reuses_last_stage = !data->implicit && last_stage_is_next_first(tableau, *data);
  find_order(*data);
  data->warning = stability_warning(tableau);
  data->name = tableau.name;
  data->source = tableau.source;
  data->tableau = std::make_shared<const Tableau>(std::move(tableau));
  return MethodData::wrap(std::move(data));
}

const Tableau& tableau_of(const Method& method) {
  struct Remade {
    explicit Remade(const MethodData& data) : tableau(MethodData::of(data.remake()).tableau) {}
    std::shared_ptr<const Tableau> tableau;
  };
  const MethodData& data = MethodData::of(method);
  return data.tableau ? *data.tableau : *data.cached<Remade>().tableau;
}

}  // namespace detail

const std::string& Method::name() const { return data_->name; }
const std::string& Method::source() const { return data_->source; }
int Method::stages() const { return data_->stages; }
int Method::evaluations_per_step() const { return stages() - (data_->reuses_last_stage ? 1 : 0); }
bool Method::is_two_step() const { return data_->two_step; }
bool Method::is_implicit() const { return data_->implicit; }
const std::string& Method::warning() const { return data_->warning; }

}  // namespace rfde
