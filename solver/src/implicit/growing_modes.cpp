#include "../private_eigen.hpp"

#include <rfde/detail/control/growing_modes.hpp>

#include "linear_system.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <utility>

namespace rfde::detail {
namespace {

using Complex = std::complex<double>;

/// The Padé approximation of exp(-z) of degrees 3 and 4, whose denominator leads with z⁴.
constexpr int lag_states = 4;
constexpr std::array<double, lag_states> pade_numerator{840, -360, 60, -4};
constexpr std::array<double, lag_states> pade_denominator{840, 480, 120, 16};

/// Up to this size all eigenvalues cost less than the search of a large system.
constexpr int small_size = 48;
/// Multiplications of the QR algorithm, over the cube of the size.
constexpr double eigenvalue_cost = 30;

/// A sparse matrix M, for u' = M u. Places may repeat.
struct Matrix {
  int size = 0;
  std::vector<Place> places;
  std::vector<double> values;

  void add(int row, int column, double value) {
    places.push_back({row, column});
    values.push_back(value);
  }

  template <class Vector>
  [[nodiscard]] Vector times(const Vector& u) const {
    Vector product = Vector::Zero(size);
    for (std::size_t k = 0; k < places.size(); ++k)
      product[places[k].row] += values[k] * u[places[k].column];
    return product;
  }
};

bool is_on_diagonal(const JacobianEntry& entry) {
  return entry.row == entry.column && entry.delay == 0;
}

/// Gershgorin's bound on the real parts, by rows and by columns.
double growth_bound(const JacobianEntries& entries, int dimension) {
  std::vector<double> sums(2 * std::size_t(dimension), 0);
  for (const JacobianEntry& entry : entries) {
    const double term = is_on_diagonal(entry) ? entry.value : std::abs(entry.value);
    sums[entry.row] += term;
    sums[dimension + entry.column] += term;
  }
  return std::min(*std::max_element(sums.begin(), sums.begin() + dimension),
                  *std::max_element(sums.begin() + dimension, sums.end()));
}

/// Bendixson's bound on |λ| of a growing mode, from the symmetric and the skew part of the matrix.
/// For diffusion it does not depend on the mesh.
double modulus_bound(JacobianEntries entries, int dimension) {
  const auto key = [](const JacobianEntry& entry) { return std::minmax(entry.row, entry.column); };
  std::sort(entries.begin(), entries.end(),
            [&](const JacobianEntry& x, const JacobianEntry& y) { return key(x) < key(y); });
  std::vector<double> real(dimension, 0);
  std::vector<double> imaginary(dimension, 0);
  for (auto next = entries.begin(); next != entries.end();) {
    const std::pair<int, int> place = key(*next);
    double sum = 0;
    double difference = 0;
    double delayed = 0;
    for (; next != entries.end() && std::pair<int, int>(key(*next)) == place; ++next) {
      const double half = next->value / 2;
      delayed += next->delay > 0 ? std::abs(half) : 0;
      sum += next->delay > 0 ? 0 : half;
      if (next->delay <= 0 && next->row != next->column)
        difference += next->row < next->column ? half : -half;
    }
    for (const int k : {place.first, place.second}) {
      real[k] += (place.first == place.second ? sum : std::abs(sum)) + delayed;
      imaginary[k] += std::abs(difference) + delayed;
    }
  }
  const double rightmost = *std::max_element(real.begin(), real.end());
  if (rightmost <= 0) return 0;
  return std::hypot(rightmost, *std::max_element(imaginary.begin(), imaginary.end()));
}

/// Each component that is read with a delay drives a filter of a few states.
Matrix without_delays(const JacobianEntries& entries, int dimension) {
  Matrix matrix{dimension, {}, {}};
  std::map<std::pair<int, double>, int> filters;
  for (const JacobianEntry& entry : entries) {
    if (entry.delay <= 0) {
      matrix.add(entry.row, entry.column, entry.value);
      continue;
    }
    const auto [filter, is_new] = filters.try_emplace({entry.column, entry.delay}, matrix.size);
    const int first = filter->second;
    // State k is the k-th derivative of the first, in units that make all of one size.
    constexpr double pace = 5;
    double unit = 1 / pade_denominator[0];
    const double rate = pace / entry.delay;
    const double top = pade_denominator[0] / std::pow(pace, lag_states);
    for (int k = 0; k < lag_states; ++k, unit *= pace) {
      matrix.add(entry.row, first + k, entry.value * pade_numerator.at(k) * unit);
      if (!is_new) continue;
      matrix.add(first + lag_states - 1, first + k, -rate * top * pade_denominator.at(k) * unit);
      if (k > 0) matrix.add(first + k - 1, first + k, rate);
    }
    if (!is_new) continue;
    matrix.add(first + lag_states - 1, entry.column, rate * top);
    matrix.size += lag_states;
  }
  return matrix;
}

/// Rescales the components until each row is about as large as its column, since units of measure
/// would otherwise swamp the small eigenvalues. Returns the largest entry of the first rows.
double balance(Matrix& matrix, int first_rows) {
  constexpr int passes = 6;
  std::vector<double> in(matrix.size);
  std::vector<double> out(matrix.size);
  for (int pass = 0; pass < passes; ++pass) {
    std::fill(in.begin(), in.end(), 0);
    std::fill(out.begin(), out.end(), 0);
    for (std::size_t k = 0; k < matrix.places.size(); ++k) {
      // The diagonal counts on both sides, so that a one-way coupling shrinks to its size.
      in[matrix.places[k].row] += std::abs(matrix.values[k]);
      out[matrix.places[k].column] += std::abs(matrix.values[k]);
    }
    // All components move at once, so each goes half its way.
    for (int i = 0; i < matrix.size; ++i)
      in[i] = in[i] > 0 && out[i] > 0 ? std::sqrt(std::sqrt(in[i]) / std::sqrt(out[i])) : 1;
    for (std::size_t k = 0; k < matrix.places.size(); ++k)
      matrix.values[k] *= in[matrix.places[k].column] / in[matrix.places[k].row];
  }
  double largest = 0;
  for (std::size_t k = 0; k < matrix.places.size(); ++k) {
    if (matrix.places[k].row < first_rows) largest = std::max(largest, std::abs(matrix.values[k]));
  }
  return largest;
}

std::vector<Complex> all_eigenvalues(const Matrix& matrix) {
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(matrix.size, matrix.size);
  for (std::size_t k = 0; k < matrix.places.size(); ++k)
    dense(matrix.places[k].row, matrix.places[k].column) += matrix.values[k];
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(dense, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

/// Projects on a rational Krylov space with shifts across the range of |λ|. A projection may show
/// modes that are not there, so each suspect is then followed to a true one by inverse iteration.
class LargeSearch {
 public:
  explicit LargeSearch(Matrix matrix) : matrix_(std::move(matrix)) {
    std::vector<Place> places = matrix_.places;
    for (int i = 0; i < matrix_.size; ++i) places.push_back({i, i});
    pattern_.assign(matrix_.size, places);
  }

  GrowingModes run(double from, double to) {
    const Eigen::MatrixXd basis = span(from, to);
    Eigen::MatrixXd projected(basis.cols(), basis.cols());
    for (Eigen::Index j = 0; j < basis.cols(); ++j)
      projected.col(j) = basis.transpose() * matrix_.times(Eigen::VectorXd(basis.col(j)));
    cost_ += eigenvalue_cost * std::pow(basis.cols(), 3);
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(projected);
    if (solver.info() != Eigen::Success) return {{}, cost_};

    const Eigen::VectorXcd& values = solver.eigenvalues();
    const auto angle = [&](int k) { return values[k].real() / std::abs(values[k]); };
    std::vector<int> suspects;
    for (int k = 0; k < values.size(); ++k) {
      if (values[k].imag() >= 0 && 2 * std::abs(values[k]) > from && angle(k) > -suspect_angle)
        suspects.push_back(k);
    }
    std::sort(suspects.begin(), suspects.end(), [&](int x, int y) { return angle(x) > angle(y); });
    suspects.resize(std::min(suspects.size(), most_suspects));
    std::vector<Complex> roots;
    for (const int k : suspects) {
      const Eigen::VectorXcd small = solver.eigenvectors().col(k);
      Eigen::VectorXcd vector(matrix_.size);
      vector.real() = basis * Eigen::VectorXd(small.real());
      vector.imag() = basis * Eigen::VectorXd(small.imag());
      follow(values[k], vector, roots);
    }
    return {roots, cost_};
  }

 private:
  static constexpr double shift_ratio = 6;
  static constexpr int most_shifts = 6;
  static constexpr int solves_per_shift = 7;
  /// A projected mode that decays by less than this share of |λ| may stand for one that grows.
  static constexpr double suspect_angle = 0.2;
  static constexpr std::size_t most_suspects = 4;
  static constexpr int most_refinements = 8;
  /// Of |λ|. The iteration converges quadratically, so the error is then far smaller.
  static constexpr double settled = 1e-6;

  template <class Scalar>
  bool shift(LinearSystem<Scalar>& system, Scalar by) {
    cost_ += (std::is_same_v<Scalar, double> ? 2 : 4) * pattern_.factor_cost();
    return system.factorise(pattern_, [&](std::size_t k) {
      return k < matrix_.values.size() ? Scalar(matrix_.values[k]) : -by;
    });
  }

  Eigen::MatrixXd span(double from, double to) {
    const int shifts = std::clamp(static_cast<int>(std::log(to / from) / std::log(shift_ratio)) + 1,
                                  1, most_shifts);
    Eigen::MatrixXd basis(matrix_.size, shifts * solves_per_shift);
    Eigen::VectorXd vector(matrix_.size);
    // No eigenvector is orthogonal to so irregular a start, except by chance.
    for (int k = 0; k < matrix_.size; ++k) vector[k] = std::cos(double(k) * k);
    LinearSystem<double> system;
    Eigen::Index count = 0;
    // From the quickest modes down, since each solve takes those out of the vector.
    for (int j = shifts - 1; j >= 0; --j) {
      if (!shift(system, from * std::pow(to / from, (j + 0.5) / shifts))) continue;
      for (int k = 0; k < solves_per_shift; ++k) {
        system.solve(vector.data());
        for (int pass = 0; pass < 2; ++pass) {
          for (Eigen::Index i = 0; i < count; ++i)
            vector -= basis.col(i).dot(vector) * basis.col(i);
        }
        cost_ += pattern_.solve_cost() + static_cast<double>(count * matrix_.size);
        if (!std::isnormal(vector.norm())) return basis.leftCols(count);
        basis.col(count++) = vector /= vector.norm();
      }
    }
    return basis.leftCols(count);
  }

  void follow(Complex root, Eigen::VectorXcd& vector, std::vector<Complex>& roots) {
    LinearSystem<Complex> system;
    for (int pass = 0; pass < most_refinements; ++pass) {
      // A matrix that is singular to working precision has the root.
      if (!shift(system, root)) return roots.push_back(root);
      system.solve(vector.data());
      vector /= vector.norm();
      Eigen::VectorXcd image = vector;
      system.solve(image.data());
      const Complex change = 1.0 / vector.dot(image);
      vector = image / image.norm();
      root += change;
      if (std::abs(change) <= settled * std::abs(root)) return roots.push_back(root);
      if (!(root.real() > -2 * suspect_angle * std::abs(root))) return;
    }
  }

  Matrix matrix_;
  Pattern pattern_;
  double cost_ = 0;
};

}  // namespace

GrowingModes find_growing_modes(const JacobianEntries& entries, int dimension,
                                const ModeSearch& search) {
  const auto reading = static_cast<double>(entries.size());
  if (growth_bound(entries, dimension) <= 0) return {{}, reading};
  const double sorting = reading * std::log2(reading + 1) * 4;
  const double largest_root = modulus_bound(entries, dimension);
  if (largest_root <= search.resolved) return {{}, sorting};

  Matrix matrix = without_delays(entries, dimension);
  const double size = balance(matrix, dimension);
  double quickest = size;
  for (const double value : matrix.values) quickest = std::max(quickest, std::abs(value));
  if (!std::isfinite(quickest)) return {{}, sorting};
  GrowingModes modes =
      matrix.size <= small_size
          ? GrowingModes{all_eigenvalues(matrix), eigenvalue_cost * std::pow(matrix.size, 3)}
          : LargeSearch(std::move(matrix)).run(search.resolved, largest_root);
  constexpr double roundings = 1000;  // Those of the QR algorithm, times a modest condition number.
  const double noise =
      search.accuracy * size + roundings * std::numeric_limits<double>::epsilon() * quickest;
  std::erase_if(modes.roots, [&](Complex root) { return !(root.real() > noise); });
  modes.cost += sorting;
  return modes;
}

}  // namespace rfde::detail
