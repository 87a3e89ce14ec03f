// Dense and sparse factorisations, by Eigen.
#include "../private_eigen.hpp"
#include "linear_system.hpp"

#include <Eigen/LU>
#include <Eigen/SparseLU>

namespace rfde::detail {

template <class Scalar>
struct LinearSystem<Scalar>::Factors {
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Sparse = Eigen::SparseMatrix<Scalar>;
  using Column = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  Eigen::PartialPivLU<Dense> dense;
  Eigen::SparseLU<Sparse> sparse;
  const Pattern* analysed = nullptr;
  std::size_t analysed_version = 0;
  Column right;
  Column solution;
};

template <class Scalar>
LinearSystem<Scalar>::LinearSystem() = default;
template <class Scalar>
LinearSystem<Scalar>::LinearSystem(LinearSystem&&) noexcept = default;
template <class Scalar>
LinearSystem<Scalar>& LinearSystem<Scalar>::operator=(LinearSystem&&) noexcept = default;
template <class Scalar>
LinearSystem<Scalar>::~LinearSystem() = default;

template <class Scalar>
bool LinearSystem<Scalar>::factorise_by_eigen() {
  if (!factors_) factors_ = std::make_unique<Factors>();
  Factors& factors = *factors_;
  const Pattern& pattern = *pattern_;
  const int n = pattern.size;
  if (pattern.storage == Pattern::Storage::dense) {
    factors.dense.compute(Eigen::Map<const typename Factors::Dense>(values_.data(), n, n));
    const auto pivots = factors.dense.matrixLU().diagonal();
    return pivots.allFinite() && (pivots.array() != Scalar(0)).all();
  }
  const typename Factors::Sparse matrix = Eigen::Map<const typename Factors::Sparse>(
      n, n, static_cast<Eigen::Index>(pattern.stored), pattern.starts.data(), pattern.rows.data(),
      values_.data());
  if (factors.analysed != &pattern || factors.analysed_version != pattern.version) {
    factors.sparse.analyzePattern(matrix);
    factors.analysed = &pattern;
    factors.analysed_version = pattern.version;
  }
  factors.sparse.factorize(matrix);
  return factors.sparse.info() == Eigen::Success;
}

template <class Scalar>
void LinearSystem<Scalar>::solve_by_eigen(Scalar* x) const {
  Factors& factors = *factors_;
  Eigen::Map<typename Factors::Column> vector(x, pattern_->size);
  factors.right = vector;
  if (pattern_->storage == Pattern::Storage::dense) {
    factors.solution = factors.dense.solve(factors.right);
  } else {
    factors.solution = factors.sparse.solve(factors.right);
  }
  vector = factors.solution;
}

template class LinearSystem<double>;
template class LinearSystem<std::complex<double>>;

}  // namespace rfde::detail
