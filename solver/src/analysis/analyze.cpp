// Draws the conclusions from the tests.
#include <rfde/analysis.hpp>

#include "classical.hpp"
#include "proofs.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace rfde {
namespace {

using detail::Check;
using detail::Gammas;
using detail::Norm;
using detail::Proofs;

constexpr const char* level_test = "level test";
constexpr const char* stage_order_theorem = "Theorem 4.6";
constexpr const char* next_order_theorem = "Theorem 4.9";

std::string grouped_theorem(int order) { return "Theorem 4." + std::to_string(order + 1); }

struct Attempt {
  std::string proof;
  Check check;
  bool refuted = false;
};

/// The first test that proves order p or, if none does, the failure and how near the best comes.
Attempt attempt_order(Proofs& proofs, int solution, int p, Norm norm) {
  const Check necessary = proofs.quadrature(solution, p, norm);
  Attempt result{"", necessary, !necessary.holds()};
  if (necessary.hopeless()) return result;

  std::vector<Attempt> tests;
  if (p >= 2 && p <= 4) tests.push_back({grouped_theorem(p), proofs.grouped(p, norm)});
  tests.push_back({level_test, proofs.level(solution, p, norm)});
  if (p >= 2) {
    Attempt simplest{next_order_theorem, proofs.one_past_stage_order(p, norm)};
    if (simplest.check.holds()) return simplest;
  }
  result.check.include(tests.front().check);
  for (const Attempt& test : tests) {
    if (test.check.holds()) return test;
    result.check.defect = std::min(result.check.defect, test.check.defect);
  }
  return result;
}

ProvedOrder highest_order(const std::function<Attempt(int)>& attempt) {
  ProvedOrder result;
  Attempt next = attempt(1);
  for (; next.check.holds(); next = attempt(result.order + 1)) {
    ++result.order;
    result.proof = next.proof;
  }
  result.sharp = next.refuted;
  result.first_failure = next.check.failure.value_or(FailedCondition{});
  // No row has enough weights to be exact for polynomials of a higher degree.
  constexpr int beyond_reach = 4 * detail::max_stages + 4;
  for (int p = result.order + 1; !next.check.hopeless() && p < beyond_reach; next = attempt(++p)) {
    result.further.push_back({p, static_cast<int>(-std::log10(next.check.defect))});
  }
  return result;
}

int reach(const ProvedOrder& order) { return order.order + static_cast<int>(order.further.size()); }

std::vector<TheoremResult> apply_theorems(Proofs& proofs, int solution, const Analysis& analysis) {
  std::vector<TheoremResult> results;
  const auto add = [&](const std::string& name, const char* kind, int order, const Check& check) {
    results.push_back({name, kind + std::to_string(order), check.failure});
  };
  const char* const uniform = "uniform order ";
  const char* const stage = "uniform stage order ";
  add("standing assumption", stage, 1, proofs.stage_order(1, Norm::uniform));
  for (int p = 2; p <= 4; ++p)
    add(grouped_theorem(p), uniform, p, proofs.grouped(p, Norm::uniform));
  const int q = std::max(analysis.uniform_stage.order, 1);
  add(stage_order_theorem, stage, q, proofs.stage_order(q, Norm::uniform));
  add("Corollary 4.7", uniform, 3, proofs.one_past_stage_order(3, Norm::uniform));
  add("Corollary 4.8", uniform, 4, proofs.one_past_stage_order(4, Norm::uniform));
  add(next_order_theorem, uniform, q + 1, proofs.one_past_stage_order(q + 1, Norm::uniform));
  const int p = std::max(analysis.uniform.order, 1);
  add(level_test, uniform, p, proofs.level(solution, p, Norm::uniform));
  return results;
}

std::vector<std::optional<int>> find_levels(Proofs& proofs, const Gammas& gammas) {
  std::vector<std::optional<int>> levels(gammas.stages() + 1);
  for (int row = 0; row <= gammas.stages(); ++row) {
    if (gammas.end(row).sign() == 0) continue;
    int q = 0;
    while (proofs.level(row, q + 1, Norm::uniform).holds()) ++q;
    levels[row] = q;
  }
  return levels;
}

std::vector<GammaPolynomial> list_gammas(Gammas& gammas, int highest) {
  std::vector<GammaPolynomial> list;
  for (int k = 1; k <= highest; ++k) list.push_back(gammas.describe(gammas.stages(), k));
  for (int row = 0; row < gammas.stages(); ++row) {
    for (int k = 1; k <= highest; ++k) list.push_back(gammas.describe(row, k));
  }
  return list;
}

/// At h = 0 the recurrence has the roots 1 and v(1) − 1.
ZeroStability classify(const Gammas& gammas) {
  const int from_zero = gammas.settled(gammas.v_at_one()).sign();
  if (from_zero < 0 || gammas.settled(gammas.v_at_one() - 2).sign() >= 0) {
    return ZeroStability::unstable;
  }
  return from_zero == 0 ? ZeroStability::weak : ZeroStability::strong;
}

}  // namespace

std::string_view to_string(ZeroStability stability) {
  if (stability == ZeroStability::strong) return "strong";
  return stability == ZeroStability::weak ? "weak" : "unstable";
}

Analysis analyze(const Method& method) {
  Gammas gammas(detail::tableau_of(method));
  Proofs proofs(gammas);
  const int solution = gammas.stages();
  const auto order = [&](Norm norm) {
    return highest_order([&](int p) { return attempt_order(proofs, solution, p, norm); });
  };
  const auto stage_order = [&](Norm norm) {
    return highest_order([&](int p) {
      return Attempt{stage_order_theorem, proofs.stage_order(p, norm), true};
    });
  };

  Analysis result;
  result.exact = gammas.exact();
  result.continuous = gammas.continuous();
  result.uniform = order(Norm::uniform);
  result.discrete = order(Norm::discrete);
  result.uniform_stage = stage_order(Norm::uniform);
  result.discrete_stage = stage_order(Norm::discrete);
  result.theorems = apply_theorems(proofs, solution, result);
  result.levels = find_levels(proofs, gammas);
  result.gammas = list_gammas(gammas, reach(result.discrete) + 1);

  result.zero_stability = classify(gammas);
  result.parasitic_root =
      gammas.settled(gammas.settled(gammas.v_at_one()) - 1).figure(result.exact);
  if (result.zero_stability != ZeroStability::unstable) {
    result.convergence_order = std::min(result.discrete.order, result.uniform.order + 1);
  }
  result.error_constant = result.gammas[result.discrete.order].at_one;
  result.scaled_error_constant = result.error_constant.value / (1 - result.parasitic_root.value);
  result.uniform_error_constant = result.gammas[result.uniform.order].maximum;

  detail::ClassicalOrder classical = detail::classical_order(detail::tableau_of(method));
  result.classical = std::move(classical.end);
  result.classical_digits = classical.digits;
  result.classical_dense_order = classical.dense;
  return result;
}

}  // namespace rfde
