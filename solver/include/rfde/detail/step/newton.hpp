// Solves the stage equations by simplified Newton iteration.
#pragma once

#include <rfde/detail/step/linearisation.hpp>
#include <rfde/detail/step/predictor.hpp>
#include <rfde/detail/step/stage_equations.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace rfde::detail {

enum class Convergence {
  reached,
  slow,        ///< Or it diverges.
  stuck,       ///< See StageEquations::is_stuck.
  singular,    ///< Newton's matrix is, or the Jacobian is not finite.
  not_finite,  ///< f is not, or a read has failed.
};

/// It keeps a Jacobian and its factorisation for as long as they serve. When the iteration fails,
/// it tries each stronger means in turn, as far as that is cheaper than a shorter step.
template <class T>
class Newton {
 public:
  /// Fills in the errors that the stages may have, given the last stage value.
  using Tolerances = std::function<void(const T* y_next, double* tolerances)>;

  /// The last Jacobian, and when it was taken.
  struct Linear {
    const JacobianEntries& entries;
    const T& time;
    double accuracy;
    std::size_t serial;
  };

  Newton(Step<T>& step, const JacobianFunction<T>& own, const Sparsity& sparsity,
         Counters& counters)
      : step_(step),
        counters_(counters),
        linearisation_(step, own, sparsity),
        equations_(step),
        matrix_(step.dimension()),
        jacobians_(step.most_stages()),
        guess_(step.most_stages(), step.stride()) {}

  /// Takes the step of length h with this table. On success its piece, slopes and end value are
  /// ready. Without `tolerances` the step is a fixed one, and is solved to the rounding level.
  Convergence solve(const Table<T>& table, const StageSplit& split, const T& h,
                    const Tolerances* tolerances) {
    predict(table, h);
    step_.use(table);
    step_.resize(h);
    split_ = &split;
    tolerances_ = tolerances;
    Means means = first_means();
    Convergence result = iterate(means);
    while (result != Convergence::reached && strengthen(means, result)) result = iterate(means);
    failures_ = result == Convergence::reached ? 0 : failures_ + 1;
    solved_from_ = result == Convergence::reached ? step_.t() : not_a_number<T>();
    if (result != Convergence::reached) return result;
    learn(means);
    step_.complete();
    return result;
  }

  /// Other steppers have been at work, or the Jacobian is wanted anew for another reason.
  void forget() {
    solved_from_ = not_a_number<T>();
    is_due_ = true;
  }

  [[nodiscard]] NewtonMatrix& matrix() { return matrix_; }
  [[nodiscard]] Linear linear() const {
    return {jacobians_[is_whole_ ? factorised_split_->stages / 2 : 0], linearised_at_,
            linearisation_.accuracy(), counters_.jacobians};
  }
  /// Whether the last step was so hard that a longer one would hardly converge.
  [[nodiscard]] bool has_laboured() const { return iterations_ >= most_iterations - spare; }
  /// All linear algebra so far, and all exact Jacobians, in evaluations.
  [[nodiscard]] double overhead() const { return overhead_; }

 private:
  struct Means {
    bool renews;                  ///< Takes a new Jacobian,
    bool is_whole = false;        ///< one for each stage,
    bool every_time = false;      ///< in every iteration,
    bool differences = false;     ///< and not the problem's own.
    bool starts_at_rest = false;  ///< The first guess is that x stays as it is.
  };

  /// Beyond this, half the step is cheaper. The last few are to spare.
  static constexpr int most_iterations = 10;
  static constexpr int spare = 3;
  /// With fixed steps there is no choice: this allows for a gain of a digit in three iterations.
  static constexpr int most_fixed_iterations = 3 * std::numeric_limits<T>::digits10 + 10;
  /// Any step takes two: one to find the solution, and one to see that it has.
  static constexpr int least_iterations = 2;
  /// The first correction is mostly linear, so the rate that it shows is too good to trust.
  static constexpr double best_rate = 0.01;
  /// An iteration that gains less has met the rounding level, if it is near that.
  static constexpr double stagnant_rate = 0.5;
  /// A Jacobian may change unnoticed in a mode that is not excited, so none serves more steps.
  static constexpr int oldest = 8;
  /// The whole system is tried if it costs no more than so many iterations.
  static constexpr double dearest_whole = 10;
  /// For so many steps the split system is not tried again.
  static constexpr int whole_spell = 8;

  [[nodiscard]] bool is_fixed() const { return tolerances_ == nullptr; }
  [[nodiscard]] double iteration_cost() const { return split_->stages + matrix_.costs().solve; }
  [[nodiscard]] double whole_cost() const {
    return matrix_.costs().factorise_whole + split_->stages * linearisation_.cost();
  }

  void predict(const Table<T>& table, const T& h) {
    const Pieces<T>& pieces = step_.past().pieces();
    std::fill_n(guess_[0], table.stages * step_.stride(), T(0));
    if (solved_from_ == step_.t() && h <= step_.h()) {
      // The piece of a step that was solved and rejected.
      const Piece<T> piece = step_.piece();
      for (int j = 0; j < table.stages; ++j) piece.slope(table.c[j] * h * piece.scale, guess_[j]);
    } else if (pieces.count() > 0 && failures_ < 2) {
      extrapolate_slopes(pieces.last(), step_.t(), h, table.c, guess_[0]);
    } else if (step_.past().has_history_slope()) {
      // Where a neutral delay vanishes, this picks the root that continues the past.
      for (int j = 0; j < table.stages; ++j) step_.left_slope(guess_[j]);
    }
  }

  Means first_means() {
    const bool same_matrix = split_ == factorised_split_ && step_.h() == factorised_h_;
    const double cost = linearisation_.cost() + (same_matrix ? matrix_.costs().factorise : 0);
    const bool outgrown = step_.h() > Linearisation<T>::reach_in_steps * linearised_h_;
    // A Jacobian that costs less than an iteration is worth having whenever the matrix changes.
    const bool cheap = !same_matrix && cost < iteration_cost();
    const bool old = ++age_ > oldest && age_ * iteration_cost() > oldest * linearisation_.cost();
    const bool is_whole = whole_left_ > 0 && matrix_.misfits();
    whole_left_ = is_whole ? whole_left_ - 1 : 0;
    const bool renews = is_due_ || outgrown || cheap || old || wasted_ > cost ||
                        is_whole != is_whole_ || (is_whole && !same_matrix);
    return {renews, is_whole};
  }

  /// False if nothing is left to try.
  bool strengthen(Means& means, Convergence result) {
    const auto turn_on = [](bool& flag) { return !std::exchange(flag, true); };
    if (result == Convergence::not_finite && iterations_ == 1)
      return failures_ < 2 && turn_on(means.starts_at_rest);
    if (turn_on(means.renews)) return true;
    const bool suspect = result == Convergence::stuck || result == Convergence::singular;
    if (suspect && linearisation_.has_own() && turn_on(means.differences)) return true;
    const bool promising = matrix_.misfits() && whole_cost() < dearest_whole * iteration_cost();
    if ((is_fixed() || promising) && turn_on(means.is_whole)) return true;
    if (!is_fixed()) return false;
    return turn_on(means.every_time) || turn_on(means.starts_at_rest) ||
           (linearisation_.has_own() && turn_on(means.differences));
  }

  void learn(const Means& means) {
    if (means.renews) fresh_iterations_ = iterations_;
    const int needed = is_fixed() ? fresh_iterations_ : least_iterations;
    wasted_ += std::max(0, iterations_ - needed) * iteration_cost();
    // The whole system mostly takes one iteration more than the least.
    const bool would_gain = (iterations_ - least_iterations - 1) * iteration_cost() > whole_cost();
    if (whole_left_ == 0 && (means.is_whole || (means.renews && would_gain)))
      whole_left_ = whole_spell;
  }

  Convergence iterate(const Means& means) {
    const StageSplit& split = *split_;
    for (int j = 0; j < split.stages; ++j) {
      copy_row(guess_[j], step_.dimension(), equations_.slope(j));
      if (means.starts_at_rest) std::fill_n(equations_.slope(j), step_.dimension(), T(0));
    }
    const int most = is_fixed() ? most_fixed_iterations : most_iterations;
    double previous = 0;
    for (iterations_ = 1; iterations_ <= most; ++iterations_) {
      const bool is_first = iterations_ == 1;
      if (!equations_.evaluate(split, is_first)) return Convergence::not_finite;
      if (!is_fixed()) (*tolerances_)(equations_.value(split.stages - 1), equations_.tolerances());
      if ((is_first || means.every_time) && !prepare(means)) return Convergence::singular;
      equations_.set_units(split.stages);
      const auto [size, in_noise] = equations_.correct(split, matrix_);
      overhead_ += matrix_.costs().solve;
      if (!std::isfinite(size)) return Convergence::singular;
      if (is_first) {
        if (size <= 1 && equations_.are_met(split.stages)) return Convergence::reached;
        previous = size;
        continue;
      }
      const double rate = size > 0 ? size / std::exchange(previous, size) : 0;
      const bool stagnates = rate > stagnant_rate;
      const double trusted = std::max(rate, best_rate);
      if (stagnates ? in_noise <= 1 : size * trusted <= 1 - trusted)
        return equations_.is_stuck(split) ? Convergence::stuck : Convergence::reached;
      // Components that start from zero come to life one after the other, and Newton's own method
      // may wander before it converges.
      const bool excused = means.every_time || (iterations_ == least_iterations && rate < 2);
      if (!excused && !(size * std::pow(rate, most - iterations_ + 1) <= 1 - rate)) break;
    }
    return equations_.is_stuck(split) ? Convergence::stuck : Convergence::slow;
  }

  /// Renews the Jacobians and the factorisation as needed. False if they are of no use.
  bool prepare(const Means& means) {
    const int s = split_->stages;
    const int count = means.is_whole ? s : 1;
    if (means.renews) {
      factorised_split_ = split_;
      factorised_h_ = 0;
      is_whole_ = means.is_whole;
      is_due_ = true;
      equations_.set_units(s);
      step_.build_piece();
      for (int i = 0; i < count; ++i) {
        if (!linearise(means.is_whole ? i : s / 2, means.differences, jacobians_[i])) return false;
      }
      equations_.weigh_terms(jacobians_[count / 2], equations_.value(s / 2));
      linearised_at_ = equations_.time(s / 2);
      linearised_h_ = step_.h();
      is_due_ = false;
      wasted_ = 0;
      age_ = 0;
    }
    if (split_ == factorised_split_ && step_.h() == factorised_h_) return true;
    ++counters_.factorisations;
    const bool regular = matrix_.factorise(*split_, static_cast<double>(step_.h()),
                                           std::span(jacobians_).first(count));
    overhead_ += matrix_.costs().factorise;
    factorised_split_ = split_;
    factorised_h_ = regular ? step_.h() : T(0);
    return regular;
  }

  bool linearise(int stage, bool differences, JacobianEntries& entries) {
    const Anchor<T> at{equations_.time(stage), equations_.value(stage), equations_.slope(stage),
                       equations_.units()};
    if (linearisation_.has_own() && !differences) {
      ++counters_.jacobians;
      const bool is_finite = linearisation_.exactly(at, entries);
      overhead_ += linearisation_.cost();
      if (is_finite) return true;
    }
    ++counters_.jacobians;
    return linearisation_.by_differences(at, entries);
  }

  Step<T>& step_;
  Counters& counters_;
  Linearisation<T> linearisation_;
  StageEquations<T> equations_;
  NewtonMatrix matrix_;
  std::vector<JacobianEntries> jacobians_;
  Scratch<T> guess_;
  double overhead_ = 0;

  // Of the step under way.
  const StageSplit* split_ = nullptr;
  const Tolerances* tolerances_ = nullptr;
  int iterations_ = 0;
  int failures_ = 0;                   ///< Steps in a row.
  T solved_from_ = not_a_number<T>();  ///< The start of the last step, if it was solved.

  // Of the Jacobians and the factorisation.
  T linearised_at_{};
  T linearised_h_{0};
  const StageSplit* factorised_split_ = nullptr;
  T factorised_h_{0};
  bool is_whole_ = false;
  bool is_due_ = true;
  int age_ = 0;
  int fresh_iterations_ = 0;
  double wasted_ = 0;  ///< Iterations that a new Jacobian might have spared, in evaluations.
  int whole_left_ = 0;
};

}  // namespace rfde::detail
