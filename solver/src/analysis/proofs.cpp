// The sufficient tests for an order.
//
// The paper's lemma assumes that the stages of the previous step are accurate enough. That is
// verified here: each condition on a and b is asked of ã and b̃ as well.
#include "proofs.hpp"

#include <rfde/detail/support/text.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

/// More than any power of α in a tableau.
constexpr int stride = max_degree + 1;

std::string solution_weight(bool previous, Norm norm) {
  return std::string(previous ? "b_prev" : "b") + (norm == Norm::uniform ? "_i(alpha)" : "_i(1)");
}

/// sum += outer × inner, where `outer` is a polynomial in a variable of its own.
void add_product(std::map<int, Fraction>& sum, const ExactPolynomial& outer,
                 const std::map<int, Fraction>& inner) {
  for (std::size_t m = 0; m < outer.size(); ++m) {
    if (outer[m].sign() == 0) continue;
    for (const auto& [powers, coefficient] : inner) {
      if (coefficient.sign() != 0) sum[powers * stride + m] += outer[m] * coefficient;
    }
  }
}

}  // namespace

void Check::include(const Check& other) {
  defect = std::max(defect, other.defect);
  if (!failure) failure = other.failure;
}

Proofs::Proofs(Gammas& gammas) : gammas_(gammas), solution_(gammas.stages()) {
  for (const bool previous : {false, true}) {
    for (int i = 0; i < solution_; ++i) {
      const auto same = std::find_if(groups_.begin(), groups_.end(), [&](const Group& group) {
        return group.previous == previous &&
               gammas.settled(gammas.end(group.stages[0]) - gammas.end(i)).sign() == 0;
      });
      if (same == groups_.end()) {
        groups_.push_back({{i}, previous});
      } else {
        same->stages.push_back(i);
      }
    }
  }
}

Check Proofs::vanishes(int row, int k, Norm norm) {
  const auto [place, is_new] = conditions_.try_emplace({row, k, norm});
  if (!is_new) return place->second;
  const ExactPolynomial gamma = gammas_.gamma(row, k, norm);
  if (gamma.empty()) return {};
  const std::string stage = std::to_string(row + 1);
  const std::string end = row == solution_ ? "1" : "c_" + stage;
  const std::string name = "Gamma_" + (row == solution_ ? "" : stage + ",") + std::to_string(k);
  const std::string statement =
      norm == Norm::uniform ? name + "(alpha) = 0 on [0, " + end + "]" : name + "(" + end + ") = 0";
  place->second = {gammas_.size(gamma, row) * factorial(k),
                   FailedCondition{statement, gammas_.extreme(gamma, row)}};
  return place->second;
}

Check Proofs::quadrature(int row, int p, Norm norm) {
  Check check;
  for (int k = 1; k <= p && !check.hopeless(); ++k) check.include(vanishes(row, k, norm));
  return check;
}

Check Proofs::stage_order(int p, Norm norm) {
  Check check;
  for (int k = 1; k <= p; ++k) {
    for (int row = 0; row <= solution_ && !check.hopeless(); ++row) {
      check.include(vanishes(row, k, norm));
    }
  }
  return check;
}

Check Proofs::one_past_stage_order(int p, Norm norm) {
  Check check = stage_order(p - 1, Norm::uniform);
  if (!check.hopeless()) check.include(vanishes(solution_, p, norm));
  return check;
}

Check Proofs::level(int row, int q, Norm norm) {
  if (q == 0) return {};
  if (const auto known = levels_.find({row, q, norm}); known != levels_.end()) return known->second;
  Check check = quadrature(row, q, norm);
  for (int j = 0; j < solution_ && !check.hopeless(); ++j) {
    const long double weight = std::max(gammas_.size(gammas_.weight(row, j, false, norm), row),
                                        gammas_.size(gammas_.weight(row, j, true, norm), row));
    if (weight == 0) continue;
    Check stage = level(j, q - 1, Norm::uniform);
    // A weight that only rounding keeps from zero does no more harm than its size.
    stage.defect = std::min(stage.defect, weight);
    check.include(stage);
  }
  return levels_[{row, q, norm}] = check;
}

Proofs::Terms Proofs::weighted_gammas(int row, const Group& group, int k, Norm norm) {
  Terms sum;
  for (const int j : group.stages) {
    const ExactPolynomial weight = gammas_.weight(row, j, group.previous, norm);
    if (weight.empty()) continue;
    Terms gamma;
    for (const Fraction& term : gammas_.gamma(j, k, Norm::uniform)) {
      gamma.emplace(static_cast<int>(gamma.size()), term);
    }
    add_product(sum, weight, gamma);
  }
  return sum;
}

Check Proofs::judge(const Terms& sum, int k, const std::string& statement) const {
  Fraction largest;
  for (const auto& term : sum) {
    const Fraction coefficient = gammas_.settled(term.second);
    if (std::abs(coefficient.value()) > std::abs(largest.value())) largest = coefficient;
  }
  if (largest.sign() == 0) return {};
  return {std::abs(largest.value()) * factorial(k),
          FailedCondition{statement, largest.figure(gammas_.exact())}};
}

std::string Proofs::abscissa(const Group& group) const {
  return text(gammas_.end(group.stages[0]).value());
}

Check Proofs::single_sums(int k, Norm norm) {
  Check check;
  for (const Group& group : groups_) {
    if (check.hopeless()) break;
    check.include(judge(weighted_gammas(solution_, group, k, norm), k,
                        "sum over c_i = " + abscissa(group) + " of " +
                            solution_weight(group.previous, norm) + " Gamma_i," +
                            std::to_string(k) + "(beta) = 0"));
  }
  return check;
}

Check Proofs::double_sums(Norm norm) {
  Check check;
  for (const Group& outer : groups_) {
    for (const Group& inner : groups_) {
      if (check.hopeless()) return check;
      Terms sum;
      for (const int i : outer.stages) {
        const ExactPolynomial weight = gammas_.weight(solution_, i, outer.previous, norm);
        if (!weight.empty()) add_product(sum, weight, weighted_gammas(i, inner, 2, Norm::uniform));
      }
      check.include(judge(sum, 2,
                          "sum over c_i = " + abscissa(outer) + ", c_j = " + abscissa(inner) +
                              " of " + solution_weight(outer.previous, norm) +
                              (inner.previous ? " a_prev" : " a") +
                              "_ij(beta) Gamma_j,2(gamma) = 0"));
    }
  }
  return check;
}

Check Proofs::grouped(int p, Norm norm) {
  if (const auto known = theorems_.find({p, norm}); known != theorems_.end()) return known->second;
  Check check = p <= 2 ? stage_order(1, Norm::uniform) : grouped(p - 1, norm);
  if (!check.hopeless()) check.include(vanishes(solution_, p, norm));
  if (p >= 3 && !check.hopeless()) check.include(single_sums(p - 1, norm));
  if (p == 4 && !check.hopeless()) check.include(double_sums(norm));
  return theorems_[{p, norm}] = check;
}

}  // namespace rfde::detail
