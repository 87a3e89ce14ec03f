// A method's tables for a ladder of step ratios, prepared once.
#pragma once

#include <rfde/detail/method/ratio_rules.hpp>
#include <rfde/detail/method/table.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <numeric>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace rfde::detail {

/// Rung k is the ratio 2^(k/8). The rungs are so close that a step can always be laid over a
/// breaking point with all stages before it, if the abscissae are at most 2^(-1/8) = 0.917.
inline constexpr int rungs_per_octave = 8;
inline constexpr int lowest_rung = -16;
inline constexpr int highest_rung = 8;

inline double rung_ratio(int rung) { return std::exp2(double(rung) / rungs_per_octave); }

/// On every rung each row meets the same order conditions as at equal steps, with the weights that
/// are nearest to those. So a step change keeps the order and costs nothing at run time.
template <class T>
class Ladder {
 public:
  explicit Ladder(const MethodData& method) {
    if (method.order < 1) {
      throw std::invalid_argument("the method is not consistent, so it can take fixed steps only");
    }
    const Table<T> base(method);
    for (const Expansion& abscissa : method.c) c_.push_back(abscissa[0]);
    has_null_rules_ = suits_null_rules(method);
    tables_.reserve(highest_rung - lowest_rung + 1);
    std::span<const double> prepared = method.prepared.rungs;
    for (int rung = lowest_rung; rung <= highest_rung; ++rung) {
      Table<T>& table = tables_.emplace_back(base);
      table.ratio = T(rung_ratio(rung));
      if (std::is_same_v<T, double> && !prepared.empty()) {
        fill(table, prepared);
        continue;
      }
      for (int row = 0; row <= method.stages && method.two_step && rung != 0; ++row) {
        if (!base.used[row].empty()) move_row(table, row, method.vanishing[row]);
      }
      table.index();
      if (has_null_rules_) add_null_rules(table, method.order);
    }
  }

  [[nodiscard]] const Table<T>& operator[](int rung) const { return tables_[rung - lowest_rung]; }
  /// Whether a step's own slopes reveal its error. If not, it takes further evaluations.
  [[nodiscard]] bool has_null_rules() const { return has_null_rules_; }

  /// All weights that differ between the rungs, in one row.
  [[nodiscard]] std::vector<T> flat() const {
    std::vector<T> all;
    for (const Table<T>& table : tables_) {
      for (const std::vector<T>* part : {&table.ends, &table.weights, &table.null_rules})
        all.insert(all.end(), part->begin(), part->end());
    }
    return all;
  }

 private:
  /// Abscissae closer than this give null rules that mostly measure rounding.
  static constexpr double least_gap = 0.01;
  /// What turns a null rule of length 1 into an error. With these weights the true error of a
  /// step of the designed methods stays below the estimate.
  static constexpr double leading_weight = 0.2;
  static constexpr double other_weight = 0.4;
  /// Each pass of the refinement gains six digits or more, and three are to spare.
  static constexpr int passes = 3 + std::numeric_limits<T>::digits10 / 6;
  /// A relative residual that two passes leave only if the conditions contradict each other.
  static constexpr double solvable = 1e-9;

  /// That needs all slopes accurate to the order, at distinct times, and two of them to spare.
  [[nodiscard]] bool suits_null_rules(const MethodData& method) const {
    std::vector<double> nodes = c_;
    nodes.push_back(1);
    const auto close = [](double a, double b) { return b - a < least_gap; };
    const int least = *std::min_element(method.vanishing.begin(), method.vanishing.end());
    return method.two_step && c_[0] == 0 && least + 1 >= method.order &&
           method.slopes() + 1 >= method.order + 2 &&
           std::adjacent_find(nodes.begin(), nodes.end(), close) == nodes.end();
  }

  /// Takes one rung from the front of what flat() gave.
  void fill(Table<T>& table, std::span<const double>& flat) const {
    if (has_null_rules_) table.null_rules.resize((table.slopes() + 1) * estimates);
    for (std::vector<T>* part : {&table.ends, &table.weights, &table.null_rules}) {
      for (std::size_t k = 0; k < part->size(); ++k) (*part)[k] = T(flat[k]);
      flat = flat.subspan(part->size());
    }
    table.index();
  }

  void move_row(Table<T>& table, int row, int conditions) const {
    const std::vector<int>& slopes = table.used[row];
    const RatioRule rule = ratio_rule(c_, slopes, conditions, static_cast<double>(table.ratio));
    std::vector<T> before;
    std::vector<T> after;
    for (int k = 0; k < std::ssize(rule.correctors); ++k) {
      for (const int j : slopes) {
        before.push_back(moment(table.c, j, k, T(1)));
        after.push_back(moment(table.c, j, k, table.ratio));
      }
    }
    const auto move = [&](T* first, int spacing) {
      std::vector<T> w;
      w.reserve(slopes.size());
      for (const int j : slopes) w.push_back(first[j * spacing]);
      follow(rule, before, after, w);
      for (std::size_t j = 0; j < w.size(); ++j) first[slopes[j] * spacing] = w[j];
    };
    move(table.ends.data() + row * table.slopes(), 1);
    for (int power = 0; power < table.degree; ++power) {
      move(table.weights.data() + row * table.slopes() * table.powers + power, table.powers);
    }
  }

  /// Iterative refinement brings the double-precision rule to the precision of T.
  static void follow(const RatioRule& rule, const std::vector<T>& before,
                     const std::vector<T>& after, std::vector<T>& w) {
    using std::abs;
    const std::size_t n = w.size();
    const std::vector<T> old = w;
    for (std::size_t j = 0; j < n; ++j) w[j] *= rule.damping[j];
    for (int pass = 0; pass < passes; ++pass) {
      std::vector<T> lacking(rule.correctors.size(), T(0));
      for (std::size_t k = 0; k < lacking.size(); ++k) {
        T size = 1;
        for (std::size_t j = 0; j < n; ++j) {
          lacking[k] += old[j] * before[k * n + j] - w[j] * after[k * n + j];
          size += abs(old[j]) + abs(w[j] * after[k * n + j]);
        }
        if (pass > 1 && !(abs(lacking[k]) <= solvable * size)) {
          throw std::invalid_argument(
              "the method's order conditions cannot be met when the step changes, so it can take "
              "fixed steps only");
        }
      }
      for (std::size_t k = 0; k < lacking.size(); ++k) {
        for (std::size_t j = 0; j < n; ++j) w[j] += rule.correctors[k][j] * lacking[k];
      }
    }
  }

  /// The rules measure how far the slopes are from a polynomial of the method's degree. The first
  /// gives the leading error term. The others catch what it is blind to: its own zeros, the errors
  /// of the stages, a parasitic solution, and a jump.
  void add_null_rules(Table<T>& table, int order) const {
    const auto ratio = static_cast<double>(table.ratio);
    const Columns rules = null_rules(c_, order, estimates, ratio);
    std::vector<int> slopes(table.slopes() + 1);
    std::iota(slopes.begin(), slopes.end(), 0);
    const RatioRule exact = ratio_rule(c_, slopes, order, ratio);
    std::vector<T> after;
    for (int k = 0; k < std::ssize(exact.correctors); ++k) {
      for (const int j : slopes) after.push_back(moment(table.c, j, k, table.ratio));
    }
    table.null_rules.assign(slopes.size() * estimates, T(0));
    for (int k = 0; k < std::ssize(rules); ++k) {
      std::vector<T> w;
      w.reserve(slopes.size());
      for (const int j : slopes)
        w.push_back(T(rules[k][j] * (k == 0 ? leading_weight : other_weight)));
      // The rule must vanish on low degrees to the precision of T, not only of double.
      std::vector<T> before = after;
      std::fill_n(before.begin(), order * slopes.size(), T(0));
      follow({std::vector<double>(slopes.size(), 1), exact.correctors}, before, after, w);
      for (const int j : slopes) table.null_rules[j * estimates + k] = w[j];
    }
  }

  std::vector<double> c_;
  std::vector<Table<T>> tables_;
  bool has_null_rules_ = false;
};

}  // namespace rfde::detail
