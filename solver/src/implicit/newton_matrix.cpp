#include <rfde/detail/step/newton_matrix.hpp>

#include "linear_system.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {

class NewtonMatrix::Systems {
 public:
  explicit Systems(int dimension) : d_(dimension), complex_row_(dimension) {}

  bool factorise(const StageSplit& split, double h, std::span<const JacobianEntries> jacobians) {
    split_ = &split;
    is_whole_ = jacobians.size() > 1 || split.blocks.empty();
    rows_.resize(std::size_t(d_) * split.stages);
    const JacobianEntries& middle = jacobians[jacobians.size() / 2];
    const bool regular =
        factorise_split(h, middle) && (!is_whole_ || factorise_whole(h, jacobians));
    estimate_costs(middle.size());
    return regular;
  }

  void solve(double* rows) {
    const StageSplit& split = *split_;
    const int s = split.stages;
    if (is_whole_) {
      for (int i = 0; i < s; ++i) {
        for (int k = 0; k < d_; ++k) rows_[k * s + i] = rows[i * d_ + k];
      }
      whole_.solve(rows_.data());
      for (int i = 0; i < s; ++i) {
        for (int k = 0; k < d_; ++k) rows[i * d_ + k] = rows_[k * s + i];
      }
    } else if (split.is_triangular) {
      for (const StageSplit::Block& block : split.blocks) {
        add_earlier_stages(block.row, rows);
        solve_block(block, rows);
      }
    } else {
      mix_rows(split.v_inverse.data(), s, d_, rows, rows_.data());
      for (const StageSplit::Block& block : split.blocks) solve_block(block, rows_.data());
      mix_rows(split.v.data(), s, d_, rows_.data(), rows);
    }
  }

  void filter(double* row) {
    if (split_->eigenvalues[0].imag() == 0) return real_[0].solve(row);
    std::copy_n(row, d_, complex_row_.begin());
    complex_[0].solve(complex_row_.data());
    for (int k = 0; k < d_; ++k)
      row[k] = std::copysign(std::abs(complex_row_[k]), complex_row_[k].real());
  }

  Costs costs;
  double misfit = 0;

 private:
  using Complex = std::complex<double>;

  /// An entry of the matrix for the eigenvalue λ is `constant` - λ `factor`.
  struct Term {
    double constant;
    double factor;
  };

  /// In multiplications: of an evaluation for each entry of its Jacobian, and of any call.
  static constexpr double cost_per_entry = 10;
  static constexpr double call_cost = 50;

  /// A read of x' counts as one of the stage's own slope, as far as it lies inside the step.
  static double own_share(const JacobianEntry& entry, double reach) {
    return 1 - entry.delay / reach;
  }

  bool factorise_split(double h, const JacobianEntries& jacobian) {
    const StageSplit& split = *split_;
    places_.clear();
    terms_.clear();
    for (int k = 0; k < d_; ++k) {
      places_.push_back({k, k});
      terms_.push_back({1, 0});
    }
    misfit = 0;
    double delay = 0;
    StageSplit::Coupling coupling{1, 0, 0};
    for (const JacobianEntry& entry : jacobian) {
      if (!(entry.delay < split.last_abscissa * h)) continue;
      if (entry.is_neutral) {
        places_.push_back({entry.row, entry.column});
        terms_.push_back({-own_share(entry, split.last_abscissa * h) * entry.value, 0});
        continue;
      }
      if (entry.delay != delay) coupling = split.coupling((delay = entry.delay) / h);
      places_.push_back({entry.row, entry.column});
      terms_.push_back({h * coupling.shift * entry.value, h * coupling.share * entry.value});
      misfit = std::max(misfit, coupling.misfit * std::min(1.0, std::abs(h * entry.value)));
    }
    pattern_.assign(d_, places_);

    // The whole system needs only the one for the filter.
    const std::size_t count = is_whole_ ? 1 : split.eigenvalues.size();
    real_.resize(std::max(real_.size(), count));
    complex_.resize(real_.size());
    for (std::size_t i = 0; i < count; ++i) {
      const auto factorise = [&](auto& system, auto eigenvalue) {
        return system.factorise(pattern_, [&](std::size_t k) {
          return terms_[k].constant - eigenvalue * terms_[k].factor;
        });
      };
      const Complex eigenvalue = split.eigenvalues[i];
      if (!(eigenvalue.imag() == 0 ? factorise(real_[i], eigenvalue.real())
                                   : factorise(complex_[i], eigenvalue)))
        return false;
    }
    return true;
  }

  /// The stages of one component lie side by side, which keeps a band a band.
  bool factorise_whole(double h, std::span<const JacobianEntries> jacobians) {
    const StageSplit& split = *split_;
    const int s = split.stages;
    whole_places_.clear();
    whole_values_.assign(rows_.size(), 1);
    for (int k = 0; k < s * d_; ++k) whole_places_.push_back({k, k});
    weights_.resize(s);
    for (int i = 0; i < s; ++i) {
      double delay = -1;
      for (const JacobianEntry& entry : jacobians[jacobians.size() > 1 ? i : 0]) {
        if (!(entry.delay < split.c[i] * h)) continue;
        if (entry.is_neutral) {
          whole_places_.push_back({entry.row * s + i, entry.column * s + i});
          whole_values_.push_back(-own_share(entry, split.c[i] * h) * entry.value);
          continue;
        }
        if (entry.delay != delay)
          split.delayed_row(i, std::max(delay = entry.delay, 0.0) / h, weights_.data());
        for (int j = 0; j < s; ++j) {
          whole_places_.push_back({entry.row * s + i, entry.column * s + j});
          whole_values_.push_back(-h * weights_[j] * entry.value);
        }
      }
    }
    whole_pattern_.assign(s * d_, whole_places_);
    return whole_.factorise(whole_pattern_, [&](std::size_t k) { return whole_values_[k]; });
  }

  /// Moves what the stages before it contribute to the right side of a stage.
  void add_earlier_stages(int i, double* rows) {
    const double* a = split_->a.data() + std::ptrdiff_t{i} * split_->stages;
    std::fill_n(rows_.begin(), d_, 0);
    for (int j = 0; j < i; ++j) {
      for (int k = 0; k < d_; ++k) rows_[k] += a[j] * rows[j * d_ + k];
    }
    for (std::size_t k = d_; k < places_.size() && i > 0; ++k)
      rows[i * d_ + places_[k].row] += terms_[k].factor * rows_[places_[k].column];
  }

  void solve_block(const StageSplit::Block& block, double* rows) {
    double* first = rows + std::ptrdiff_t{block.row} * d_;
    if (!block.is_pair()) return real_[block.system].solve(first);
    double* second = first + d_;
    for (int k = 0; k < d_; ++k) complex_row_[k] = {first[k], second[k]};
    complex_[block.system].solve(complex_row_.data());
    for (int k = 0; k < d_; ++k) {
      first[k] = complex_row_[k].real();
      second[k] = complex_row_[k].imag();
    }
  }

  void estimate_costs(std::size_t entries) {
    const double s = split_->stages;
    const double evaluation = call_cost + cost_per_entry * static_cast<double>(entries + d_);
    // A complex system serves two stages, at four times the work of a real one.
    const double split_factor = s * (2 * pattern_.factor_cost() + call_cost);
    const double whole_factor = is_whole_ ? whole_pattern_.factor_cost()
                                          : s * s * (s * pattern_.factor_cost() / 2 + call_cost);
    const double solve =
        is_whole_ ? whole_pattern_.solve_cost() : s * (2 * pattern_.solve_cost() + call_cost);
    costs = {(is_whole_ ? whole_factor : split_factor) / evaluation,
             (solve + s * s * d_) / evaluation, whole_factor / evaluation};
  }

  int d_;
  const StageSplit* split_ = nullptr;
  bool is_whole_ = false;
  std::vector<double> rows_;
  std::vector<Complex> complex_row_;

  std::vector<Place> places_;  ///< The diagonal first.
  std::vector<Term> terms_;
  Pattern pattern_;
  std::vector<LinearSystem<double>> real_;  ///< Each eigenvalue uses one of its two.
  std::vector<LinearSystem<Complex>> complex_;

  std::vector<Place> whole_places_;
  std::vector<double> whole_values_;
  std::vector<double> weights_;
  Pattern whole_pattern_;
  LinearSystem<double> whole_;
};

NewtonMatrix::NewtonMatrix(std::ptrdiff_t dimension)
    : systems_(std::make_unique<Systems>(static_cast<int>(dimension))) {}
NewtonMatrix::~NewtonMatrix() = default;

bool NewtonMatrix::factorise(const StageSplit& split, double h,
                             std::span<const JacobianEntries> jacobians) {
  return systems_->factorise(split, h, jacobians);
}

void NewtonMatrix::solve(double* rows) { systems_->solve(rows); }
void NewtonMatrix::filter(double* row) { systems_->filter(row); }
const NewtonMatrix::Costs& NewtonMatrix::costs() const { return systems_->costs; }

bool NewtonMatrix::misfits() const {
  // Below this, an iteration still gains two digits.
  constexpr double tolerable = 0.01;
  return systems_->misfit > tolerable;
}

void mix_rows(const double* matrix, int count, std::ptrdiff_t length, const double* in,
              double* out) {
  constexpr std::ptrdiff_t block = 8;  // Sums of this many components stay in registers.
  std::ptrdiff_t k = 0;
  for (; k + block <= length; k += block) {
    for (int i = 0; i < count; ++i) {
      std::array<double, block> sums{};
      for (int j = 0; j < count; ++j) {
        for (int m = 0; m < block; ++m) sums[m] += matrix[i * count + j] * in[j * length + k + m];
      }
      std::copy(sums.begin(), sums.end(), out + i * length + k);
    }
  }
  for (; k < length; ++k) {
    for (int i = 0; i < count; ++i) {
      double sum = 0;
      for (int j = 0; j < count; ++j) sum += matrix[i * count + j] * in[j * length + k];
      out[i * length + k] = sum;
    }
  }
}

}  // namespace rfde::detail
