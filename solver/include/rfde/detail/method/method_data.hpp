// A method in the form that the engine uses, free of any number library.
#pragma once

#include <rfde/method.hpp>

#include <array>
#include <atomic>
#include <forward_list>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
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
  std::string name;
  std::string source;
  std::string warning;
  /// A method that the build has prepared has no tableau, but can be made anew. See tableau_of.
  std::shared_ptr<const Tableau> tableau;
  std::function<Method()> remake;
  struct {
    std::span<const double> rungs;  ///< As Ladder::flat gives them.
    double real_interval = 0;
  } prepared;

  int stages = 0;
  int degree = 0;  ///< The highest of all rows.
  bool two_step = false;
  bool implicit = false;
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
  /// False for Method(), which leaves the choice to the solver.
  static bool is_named(const Method& method) { return method.is_named_; }
  static Method wrap(std::shared_ptr<const MethodData> data) { return Method(std::move(data)); }

  /// The one `Derived(*this)`, made at the first call.
  template <class Derived>
  const Derived& cached() const {
    static char key = 0;
    const void* found = find(&key);
    if (found == nullptr) {
      const std::lock_guard lock(mutex_);
      found = find(&key);
      if (found == nullptr) {
        entries_.push_front({&key, std::make_shared<const Derived>(*this), latest_.load()});
        latest_.store(&entries_.front());
        found = entries_.front().value.get();
      }
    }
    return *static_cast<const Derived*>(found);
  }

 private:
  /// Entries are only ever added, so that a solve finds its own without a lock.
  struct Entry {
    const char* key;
    std::shared_ptr<const void> value;
    const Entry* earlier;
  };

  [[nodiscard]] const void* find(const char* key) const {
    const Entry* entry = latest_.load();
    while (entry != nullptr && entry->key != key) entry = entry->earlier;
    return entry != nullptr ? entry->value.get() : nullptr;
  }

  mutable std::recursive_mutex mutex_;  ///< One derived object may need another.
  mutable std::forward_list<Entry> entries_;
  mutable std::atomic<const Entry*> latest_ = nullptr;
};

}  // namespace rfde::detail
