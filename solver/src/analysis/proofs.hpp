// The sufficient tests for an order.
#pragma once

#include "gamma.hpp"

#include <map>
#include <optional>
#include <tuple>

namespace rfde::detail {

/// How a set of conditions fares.
struct Check {
  /// The largest residual, times k!. Once it is hopeless, further conditions are not examined.
  long double defect = 0;
  std::optional<FailedCondition> failure;  ///< The first.

  [[nodiscard]] bool holds() const { return !failure; }
  [[nodiscard]] bool hopeless() const { return defect > 1e-3L; }
  void include(const Check& other);
};

class Proofs {
 public:
  explicit Proofs(Gammas& gammas);

  /// Γ_1 … Γ_p of one row vanish. For the solution this is necessary for order p.
  Check quadrature(int row, int p, Norm norm);
  /// Γ_1 … Γ_p of every row vanish.
  Check stage_order(int p, Norm norm);
  /// Uniform stage order p − 1, and Γ_p vanishes.
  Check one_past_stage_order(int p, Norm norm);
  /// The paper's theorems for orders 2 to 4, with the sums grouped by equal abscissae.
  Check grouped(int p, Norm norm);
  /// Γ_1 … Γ_q of the row vanish, and it uses only stages of level q − 1 or more.
  Check level(int row, int q, Norm norm);

 private:
  /// The stages with one abscissa, in this step or in the previous one.
  struct Group {
    std::vector<int> stages;
    bool previous;
  };
  /// A polynomial in up to three variables; the key packs the three powers.
  using Terms = std::map<int, Fraction>;

  Check vanishes(int row, int k, Norm norm);
  Terms weighted_gammas(int row, const Group& group, int k, Norm norm);
  Check single_sums(int k, Norm norm);
  Check double_sums(Norm norm);
  [[nodiscard]] Check judge(const Terms& sum, int k, const std::string& statement) const;
  [[nodiscard]] std::string abscissa(const Group& group) const;

  Gammas& gammas_;
  int solution_;
  std::vector<Group> groups_;
  std::map<std::tuple<int, int, Norm>, Check> conditions_, levels_;
  std::map<std::pair<int, Norm>, Check> theorems_;
};

}  // namespace rfde::detail
