// A method in the form that the engine uses, free of any number library.
#pragma once

#include <rfde/method.hpp>

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <typeindex>
#include <vector>

namespace rfde::detail {

struct Tableau;

/// A number as a sum of ever smaller doubles: about 125 digits.
using Expansion = std::array<double, 8>;

template <class T>
T round_to(const Expansion& number) {
  T sum = 0;
  for (auto term = number.rbegin(); term != number.rend(); ++term) sum += T(*term);
  return sum;
}

/// Every row of a tableau reads x(σ + αh) ≈ x(σ) + h Σ w_j(α) z_j, over 2s + 1 slopes z_j: the
/// mean slope of the previous step (weight u - 1), then the K̄_j, then the K_j. Working with the
/// mean slope avoids the cancellation in (1 - u) η̄(0) + u η̄(h).
struct MethodData {
  std::shared_ptr<const Tableau> tableau;
  std::string warning;

  int stages = 0;
  int degree = 0;  ///< The highest of all rows.
  bool two_step = false;
  bool reuses_last_stage = false;

  std::vector<Expansion> c;
  std::vector<Expansion> weights;  ///< [row][slope][power - 1]
  std::vector<Expansion> ends;     ///< [row][slope], at α = c_i, or 1 for the solution.

  /// For each row, how many of Γ_1, Γ_2, … vanish to double precision.
  std::vector<int> vanishing;
  /// The uniform order that follows from those. It sizes starters and steers step control;
  /// what is reported to users comes from the exact analysis.
  int order = 0;

  [[nodiscard]] int slopes() const { return 2 * stages + 1; }

  static const MethodData& of(const Method& method) { return *method.data_; }
  static Method wrap(std::shared_ptr<const MethodData> data) { return Method(std::move(data)); }

  /// The one `Derived(*this)`, made at the first call.
  template <class Derived>
  const Derived& cached() const {
    const std::lock_guard lock(mutex_);
    auto& slot = cache_[std::type_index(typeid(Derived))];
    if (!slot) slot = std::make_shared<const Derived>(*this);
    return *static_cast<const Derived*>(slot.get());
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::type_index, std::shared_ptr<const void>> cache_;
};

}  // namespace rfde::detail
