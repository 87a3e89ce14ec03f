// Divides a range into cells within which curves can hide nothing from a few samples.
#pragma once

#include "resolve/bounds.hpp"

#include <boost/container/small_vector.hpp>

#include <vector>

namespace rfde::detail::inline language {

/// How closely a survey looks.
struct Scrutiny {
  /// The greatest Image::steepness of a term in one cell. At 4, a cell spans the core of
  /// exp(-t^2), or four e-foldings of its tail.
  double steepness;
  /// Whether waves, roots and logarithms count. Any sample shows them, so they matter only to
  /// rules that are not checked.
  bool heeds_mild_terms;
  /// A change of a curve does not matter if it is below this share of the curve's value,
  double relative;
  /// or below this share of its largest value, or of 1 if that is less.
  double absolute;
};

/// For the sections of a window, which rules of order 8 and above integrate in this precision.
Scrutiny window_scrutiny(double precision, bool heeds_mild_terms);
/// For Survey::cell_end there. Towards a narrow peak each cell then covers 7/8 of the way.
inline constexpr int window_refinements = 3;

/// A narrow feature can arise only in an operation that bends its operand sharply, since sums and
/// products of gentle functions are gentle. So a cell is one in which no term that matters is
/// steep.
class Survey {
 public:
  /// All cells will lie in [from, to].
  Survey(Bounds bounds, const Scrutiny& scrutiny, double from, double to);

  /// Whether some term may be singular in the whole range.
  [[nodiscard]] bool has_singularity() const { return has_singularity_; }
  /// Leaves singularities like that of 1/sqrt(s - 1) to the caller, who knows where they lie.
  void overlook_algebraic_singularities() { overlooks_ = true; }
  /// Whether the whole range is. It must be asked before any cell.
  [[nodiscard]] bool is_one_cell() { return judge() == Verdict::gentle; }

  /// The far end of a cell from `start` towards `limit`, on either side. It is at least half as
  /// long as it could be, and each refinement halves that gap. The curves may jump at a limit.
  double cell_end(double start, double limit, int refinements = 0);
  /// The most that the integral of a curve may hide in the last cell. That is 0 unless the cell
  /// was too short to divide.
  [[nodiscard]] double hidden_mass() const { return hidden_mass_; }
  [[nodiscard]] std::size_t work() const { return bounds_.work(); }

 private:
  enum class Verdict { gentle, pole, steep };
  /// A kernel that moves is surveyed in every evaluation, which is not to allocate for these.
  static constexpr std::size_t usual_terms = 32;
  template <class Value>
  using Few = boost::container::small_vector<Value, usual_terms>;

  /// Of the range that the bounds cover.
  Verdict judge();
  [[nodiscard]] Verdict judge_term(std::size_t index) const;
  bool has_only_cancelled_pole(double from, double to);
  void find_poles(double from, double to, int halvings, std::vector<double>& places);
  double mass_at_stake(double start, double length);

  Bounds bounds_;
  Scrutiny scrutiny_;
  double span_;
  bool has_singularity_ = false;
  bool overlooks_ = false;
  Few<double> floors_;  ///< For each root, the change that never matters.
  Few<bool> touches_;   ///< For each term, whether it has an algebraic singularity in the range.
  Few<double> needs_;   ///< For each term, the least change that matters in this cell.
  Few<std::size_t> poles_;  ///< The terms that have one in this cell.
  double last_length_;
  bool is_at_limit_ = true;  ///< The last cell ended on one.
  int forced_in_a_row_ = 0;
  double hidden_mass_ = 0;
};

}  // namespace rfde::detail::inline language
