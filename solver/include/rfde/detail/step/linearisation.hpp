// The Jacobian of f: the problem's own, or one from differences.
#pragma once

#include <rfde/detail/step/column_groups.hpp>
#include <rfde/detail/step/step.hpp>
#include <rfde/jacobian.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace rfde::detail {

/// Where f is linearised. In the step, x follows the step's piece.
template <class T>
struct Anchor {
  T time;
  const T* state;
  const T* slope;       ///< Of the stage, which may be far from f while the iteration is young.
  const double* scale;  ///< For each component, a change that is too small to matter.
};

template <class T>
class Linearisation final : public Front<T>, Disturbance<T> {
 public:
  /// Reads are wanted up to so many steps back, since the Jacobian may serve longer steps too.
  static constexpr int reach_in_steps = 4;

  Linearisation(Step<T>& step, const JacobianFunction<T>& own, const Sparsity& sparsity)
      : step_(step),
        own_(own),
        sparsity_(sparsity),
        reader_(step.past(), step.rules(), *this),
        disturbed_(step.past(), step.rules(), *this, this),
        rows_(5, step.stride()) {}

  [[nodiscard]] bool has_own() const { return static_cast<bool>(own_); }
  /// In evaluations, for the last one.
  [[nodiscard]] double cost() const { return cost_; }
  /// Of the entries of the last one, relative to the largest.
  [[nodiscard]] double accuracy() const { return accuracy_; }

  /// Both return whether all entries are finite.
  bool exactly(const Anchor<T>& at, JacobianEntries& entries) {
    entries.clear();
    Jacobian jacobian(entries, step_.dimension());
    reader_.clear();
    const T time = step_.inside(at.time);
    own_(time, Past<T>(reader_, time, no_stage, at.state), jacobian);
    cost_ = own_cost;
    accuracy_ = 0;
    return are_finite(entries);
  }

  bool by_differences(const Anchor<T>& at, JacobianEntries& entries) {
    if (!columns_) columns_.emplace(step_.dimension(), sparsity_);
    const std::size_t before = step_.evaluations();
    entries.clear();
    std::fill_n(rows_[nudge], step_.stride(), T(0));
    evaluate(reader_, at.time, at.state, rows_[base]);
    choose_delays(step_.inside(at.time));
    choose_increments(at);
    moves_slopes_ = reader_.reads().slope_in_step;
    knot_ = 0;
    for (std::size_t k = 0; moves_slopes_ && k < columns_->groups.size(); ++k)
      add_columns(at, columns_->groups[k], entries);
    moves_slopes_ = false;
    for (knot_ = 0; knot_ + 1 < delays_.size(); ++knot_) {
      for (const std::vector<int>& group : columns_->groups) add_columns(at, group, entries);
    }
    cost_ = static_cast<double>(step_.evaluations() - before);
    accuracy_ = difference_errors * std::sqrt(static_cast<double>(epsilon<T>()));
    return are_finite(entries);
  }

  Piece<T> front_piece(int /*stage*/) override { return step_.piece(); }

 private:
  enum Row { base, moved, increments, nudge, state };

  /// An exact Jacobian takes about as long as so many evaluations.
  static constexpr double own_cost = 3;
  /// A difference errs by a few times the square root of the rounding, and a row has several.
  static constexpr double difference_errors = 30;
  /// Further delays share the differences of their neighbours.
  static constexpr std::size_t most_delays = 6;

  static bool are_finite(const JacobianEntries& entries) {
    return std::all_of(entries.begin(), entries.end(), [](const JacobianEntry& entry) {
      return std::isfinite(entry.value) && !std::isnan(entry.delay);
    });
  }

  void evaluate(Reader<T>& reader, const T& time, const T* now, T* out) {
    step_.count(1);
    reader.clear();
    step_.equation()(reader, step_.inside(time), now, out);
  }

  /// The past is moved by hat functions of the delay, with their peaks at the delays that f has
  /// read. So a single read gets its own derivative, and a window is shared out among the peaks.
  void choose_delays(const T& time) {
    const Reads<T>& reads = reader_.reads();
    const T reach = reach_in_steps * step_.h();
    delays_.assign(1, T(0));
    for (std::size_t k = 0; k < reads.count; ++k) {
      const Lane<T>& lane = reads.lanes[k];
      const bool is_in_window = lane.smoothing == 0;
      const T delay = is_in_window ? T(step_.h() / 2) : T(time - lane.argument);
      if (delay > 0 && delay < reach && !lane.is_neutral) delays_.push_back(delay);
    }
    std::sort(delays_.begin(), delays_.end());
    delays_.erase(std::unique(delays_.begin(), delays_.end()), delays_.end());
    if (const std::size_t last = delays_.size() - 1; last > most_delays) {
      for (std::size_t k = 1; k <= most_delays; ++k) delays_[k] = delays_[k * last / most_delays];
      delays_.resize(most_delays + 1);
    }
    delays_.push_back(reach);
  }

  /// Each leads away from zero, where many an f ends its domain.
  void choose_increments(const Anchor<T>& at) {
    using std::sqrt;
    const Index d = step_.dimension();
    const T root = sqrt(epsilon<T>());
    // The rounding of f, spread over an increment, is to stay below a thousandth of 1/h.
    constexpr int clear_of_rounding = 1000;
    T pace = 0;
    for (Index k = 0; k < d; ++k) {
      const T change = magnitude(T(step_.h() * rows_[base][k]));
      pace = std::max(pace, T(change / (at.scale[k] + root * change)));
    }
    const T least = std::max(root, T(clear_of_rounding * epsilon<T>() * pace));
    for (Index k = 0; k < d; ++k) {
      const T& x = at.state[k];
      const T size = std::max(magnitude(x), magnitude(T(step_.h() * at.slope[k])));
      const T increment =
          std::max({T(root * size), T(least * at.scale[k]),
                    magnitude(T(clear_of_rounding * epsilon<T>() * step_.h() * rows_[base][k]))});
      rows_[increments][k] = (x < 0 ? T(x - increment) : T(x + increment)) - x;
    }
  }

  void add_columns(const Anchor<T>& at, const std::vector<int>& group, JacobianEntries& entries) {
    Scratch<T> now(1, step_.stride());
    copy_row(at.state, step_.dimension(), now[0]);
    for (const int column : group) {
      rows_[nudge][column] = rows_[increments][column];
      if (knot_ == 0 && !moves_slopes_) now[0][column] += rows_[increments][column];
    }
    disturbed_at_ = not_a_number<T>();
    evaluate(disturbed_, at.time, now[0], rows_[moved]);
    for (const int column : group) {
      rows_[nudge][column] = 0;
      for (const int row : columns_->rows_of(column)) {
        const T change = rows_[moved][row] - rows_[base][row];
        if (change == 0) continue;
        const T delay = moves_slopes_ ? reader_.reads().neutral_delay : delays_[knot_];
        const T value = change / rows_[increments][column] * (moves_slopes_ ? step_.h() : T(1));
        entries.push_back(
            {row, column, static_cast<double>(delay), static_cast<double>(value), moves_slopes_});
      }
    }
  }

  [[nodiscard]] T of_slope(Index k) const override {
    return moves_slopes_ ? T(rows_[nudge][k] / step_.h()) : T(0);
  }

  Source<T> disturb(const Source<T>& source, const T& delay) override {
    if (moves_slopes_) return source;
    const T& peak = delays_[knot_];
    const T& foot = delays_[delay < peak ? knot_ - 1 : knot_ + 1];
    const T share = (delay - foot) / (peak - foot);
    if (!(share > 0)) return source;
    T* out = rows_[state];
    if (delay != disturbed_at_) {
      if (source.degree == Source<T>::state) {
        copy_row(source.rows, step_.dimension(), out);
      } else {
        reader_.value(source.rows, source.alpha, source.degree, out);
      }
      for (Index k = 0; k < step_.dimension(); ++k) out[k] += share * rows_[nudge][k];
      disturbed_at_ = delay;
    }
    return {out, T(0), Source<T>::state};
  }

  Step<T>& step_;
  const JacobianFunction<T>& own_;
  const Sparsity& sparsity_;
  Reader<T> reader_;
  Reader<T> disturbed_;
  Scratch<T> rows_;
  std::optional<ColumnGroups> columns_;
  double cost_ = 0;
  double accuracy_ = 0;

  std::vector<T> delays_;      ///< The peaks, and then where the last hat ends.
  std::size_t knot_ = 0;       ///< The peak of the difference under way.
  bool moves_slopes_ = false;  ///< The difference under way is with respect to x'.
  T disturbed_at_{};           ///< The delay for which the row `state` holds.
};

}  // namespace rfde::detail
