// What Newton's method needs to know of an implicit tableau. Double precision is enough for that.
#pragma once

#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/method/table.hpp>

#include <complex>
#include <vector>

namespace rfde::detail {

/// A = V B V⁻¹ with a block triangular B, so that the s·d stage equations fall into systems of the
/// size d. B is diagonal but for complex pairs or, for a diagonally implicit method, A itself.
/// All matrices are s × s, row by row.
class StageSplit {
 public:
  /// One row of B, or two for a complex pair. They are then the real and the imaginary part of one
  /// complex system.
  struct Block {
    int row;
    std::complex<double> eigenvalue;
    int system;  ///< Blocks with one eigenvalue share a factorisation.

    [[nodiscard]] bool is_pair() const { return eigenvalue.imag() != 0; }
  };

  /// A read with a delay depends on the stages through a matrix of its own, which is close to
  /// `share` A - `shift` I. For a delay δh that is short, these are 1 and δ.
  struct Coupling {
    double share = 0;
    double shift = 0;
    double misfit = 0;  ///< What that leaves out, relative to a read without delay.
  };

  explicit StageSplit(const Table<double>& table);

  /// For the delay δh.
  [[nodiscard]] Coupling coupling(double delta) const;
  /// The s weights of the stages in what stage i reads with the delay δh, which must be below c_i.
  void delayed_row(int i, double delta, double* weights) const;

  int stages;
  std::vector<double> c;
  double last_abscissa;
  std::vector<double> a;
  /// For each stage, the first row of the table with the same polynomial.
  std::vector<int> polynomial;
  /// Whether the stage depends on no stage of this step.
  std::vector<char> is_known;

  /// Empty if A has no such form, and the stage equations must be solved as one system.
  std::vector<Block> blocks;
  std::vector<double> v;
  std::vector<double> v_inverse;
  bool is_triangular = false;
  /// The distinct eigenvalues, one of each pair. The first is the largest real one, if any is
  /// positive, and serves to filter error estimates.
  std::vector<std::complex<double>> eigenvalues;

  /// Where in a step the defect is sampled: in each gap between two abscissae, the best first.
  std::vector<double> samples;
  bool is_two_step = false;
  bool is_collocation = false;
  /// For collocation: the defect at the best sample over that at α = 0.
  double start_weight = 1;

 private:
  void find_blocks();
  void add_block(int row, std::complex<double> eigenvalue);
  void fit_couplings();
  void choose_samples();

  int degree_;
  std::vector<double> delayed_;  ///< [i][j][power]: a_ij(c_i - δ) in powers of δ.
  std::vector<Coupling> couplings_;
};

/// For MethodData::cached: at equal steps,
struct EqualSplit {
  explicit EqualSplit(const MethodData& method);
  StageSplit split;
};

/// and on each rung of the ladder, from the lowest.
struct RungSplits {
  explicit RungSplits(const MethodData& method);
  std::vector<StageSplit> splits;
};

}  // namespace rfde::detail
