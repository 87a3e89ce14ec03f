// LU factorisations of real and complex matrices, in the storage that suits their pattern.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace rfde::detail {

struct Place {
  int row;
  int column;

  bool operator==(const Place&) const = default;
};

/// Where a matrix may be nonzero, and where each such place is stored.
class Pattern {
 public:
  enum class Storage { band, dense, sparse };

  /// Places may repeat. Does next to nothing if they are those of the last call.
  void assign(int order, const std::vector<Place>& places);

  /// Roughly how long a real factorisation and a solve take, in multiplications.
  [[nodiscard]] double factor_cost() const;
  [[nodiscard]] double solve_cost() const;

  Storage storage = Storage::band;
  int size = 0;
  int below = 0;  ///< The width of the band on either side of the diagonal.
  int above = 0;
  std::size_t stored = 0;
  std::vector<std::size_t> slots;  ///< For each place.
  std::vector<int> starts;         ///< Of the compressed columns of a sparse matrix.
  std::vector<int> rows;
  std::size_t version = 0;

 private:
  void compress();

  std::vector<Place> places_;
};

/// For double and std::complex<double>.
template <class Scalar>
class LinearSystem {
 public:
  LinearSystem();
  LinearSystem(LinearSystem&& other) noexcept;
  LinearSystem& operator=(LinearSystem&& other) noexcept;
  ~LinearSystem();

  /// value(k) is what goes to the k-th place. False if the matrix is singular or not finite. The
  /// pattern must stay as it is while solve() is used.
  template <class Value>
  bool factorise(const Pattern& pattern, const Value& value) {
    pattern_ = &pattern;
    values_.assign(pattern.stored, Scalar(0));
    for (std::size_t k = 0; k < pattern.slots.size(); ++k) values_[pattern.slots[k]] += value(k);
    return pattern.storage == Pattern::Storage::band ? factorise_band() : factorise_by_eigen();
  }

  /// In place.
  void solve(Scalar* x) const {
    pattern_->storage == Pattern::Storage::band ? solve_band(x) : solve_by_eigen(x);
  }

 private:
  struct Factors;

  bool factorise_band();
  void solve_band(Scalar* x) const;
  bool factorise_by_eigen();
  void solve_by_eigen(Scalar* x) const;

  const Pattern* pattern_ = nullptr;
  std::vector<Scalar> values_;
  std::vector<int> pivots_;
  int filled_above_ = 0;  ///< The width of U, which row exchanges may widen.
  std::unique_ptr<Factors> factors_;
};

}  // namespace rfde::detail
