// The state of the step under way.
#pragma once

#include <rfde/detail/method/table.hpp>
#include <rfde/detail/past/reader.hpp>
#include <rfde/detail/step/equation.hpp>
#include <rfde/detail/support/scratch.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>

namespace rfde::detail {

/// The rows of a step, each `stride` numbers long.
template <class T>
struct StepRows {
  T* y;          ///< x at the start of the step.
  T* y_next;     ///< x at its end.
  T* stage;      ///< The state of the evaluation under way.
  T* end_slope;  ///< f at the end.
  T* previous;   ///< The mean slope and the K of the previous step, a row each.
  T* current;    ///< The same for this step.
};

/// A step runs from the end of the stored solution, and builds its piece in the draft slot there.
/// Only steppers get it as mutable, besides the drivers, which bound it and accept it. All others
/// get a const Step, and evaluate f through a Probe.
template <class T>
class Step final : public Front<T> {
 public:
  /// No table of the solve has more than `most_stages`.
  Step(Trajectory<T>& past, const ReadRules<T>& rules, const Equation<T>& equation,
       const Table<T>& table, int most_stages)
      : pieces_(past.pieces()),
        reader_(past, rules, *this),
        equation_(equation),
        table_(&table),
        most_stages_(most_stages),
        first_is_stage_(table.c[0] == 0),
        memory_(single_rows + 2 * (most_stages + 1), stride()),
        rows_{memory_[0], memory_[1],           memory_[2],
              memory_[3], memory_[single_rows], memory_[single_rows + most_stages + 1]} {}

  [[nodiscard]] const Trajectory<T>& past() const { return reader_.past(); }
  [[nodiscard]] const ReadRules<T>& rules() const { return reader_.rules(); }
  [[nodiscard]] const Equation<T>& equation() const { return equation_; }
  [[nodiscard]] const Table<T>& table() const { return *table_; }
  [[nodiscard]] int most_stages() const { return most_stages_; }
  [[nodiscard]] Index dimension() const { return pieces_.dimension(); }
  [[nodiscard]] Index stride() const { return pieces_.stride(); }

  [[nodiscard]] const T& t() const { return pieces_.last_time(); }
  [[nodiscard]] const T& h() const { return h_; }
  /// t + h, by compensated summation.
  [[nodiscard]] T end() const { return t() + (h_ + carry_); }
  /// The h of the last accepted step.
  [[nodiscard]] const T& previous_h() const { return previous_h_; }
  /// Whether the method can go on from the previous step.
  [[nodiscard]] bool continues() const { return continues_; }
  /// Evaluations are kept a few roundings inside the breaking points on either side, which gives
  /// the right one-sided limits whichever way a delayed argument rounds.
  [[nodiscard]] const T& earliest() const { return earliest_; }
  [[nodiscard]] const T& latest() const { return latest_; }
  [[nodiscard]] T inside(const T& time) const {
    return std::min(std::max(time, earliest_), latest_);
  }

  [[nodiscard]] const T* y() const { return rows_.y; }
  [[nodiscard]] const T* y_next() const { return rows_.y_next; }
  [[nodiscard]] const T* end_slope() const { return rows_.end_slope; }
  /// f at the start of the step. It is the first K of an explicit method with c₁ = 0, and has a
  /// row of its own otherwise.
  [[nodiscard]] const T* first_slope() const {
    return first_is_stage_ ? rows_.current + stride() : memory_[single_rows - 1];
  }
  /// Slope j of the 2s + 1 on which the table's rows are weights.
  [[nodiscard]] const T* slope(int j) const {
    const int s = table_->stages;
    return j <= s ? rows_.previous + j * stride() : rows_.current + (j - s) * stride();
  }
  /// The polynomial that is proposed.
  [[nodiscard]] Piece<T> piece() const {
    return {pieces_.rows(pieces_.front()), dimension(), stride(), degree_, t(), scale_};
  }
  [[nodiscard]] const Reads<T>& reads() const { return reader_.reads(); }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  // For the drivers.

  void set_initial_value(const T* y) {
    copy_row(y, dimension(), rows_.y);
    set_constant();
  }

  /// The solve goes on from here without the previous step.
  void break_off(const T& earliest) {
    earliest_ = earliest;
    latest_ = infinity<T>();
    carry_ = 0;
    continues_ = false;
  }
  /// The solve goes on with another method, from the same first slope.
  void change_method(const Table<T>& table, bool is_implicit) {
    const T* slope = first_slope();
    first_is_stage_ = !is_implicit && table.c[0] == 0;
    copy_row(slope, dimension(), writable_first_slope());
    table_ = &table;
    continues_ = false;
  }
  /// The same for an explicit two-step method, in place of another. If the solve can go on from the
  /// previous step, the slopes of its piece stand in for those that the new method would have left.
  void change_order(const Table<T>& table) {
    table_ = &table;
    if (!continues_) return;
    Piece<T> last = pieces_.last();
    last.dimension = stride();
    for (int j = 1; j < table.stages; ++j)
      last.slope(table.c[j], rows_.previous + (j + 1) * stride());
  }
  void limit_evaluations(const T& latest) { latest_ = latest; }

  /// x' just before t.
  void left_slope(T* out) const {
    if (pieces_.count() == 0) return past().given_slope(t() - (earliest_ - t()), out);
    pieces_.last().slope(pieces_.last().alpha(t()), out);
  }

  /// Evaluates the first slope, as if x stayed at y.
  void open() {
    reader_.clear();
    set_constant();
    evaluate(t(), rows_.y, writable_first_slope());
    if (reads().slope_in_step) [[unlikely]]
      settle_first_slope();
  }

  /// Accepts the piece up to `end`. `slopes` then makes this step the previous one: that is this
  /// object itself, or a kernel's arithmetic that holds the slopes in registers.
  template <class Slopes>
  RFDE_FLAT void accept(const T& end, Slopes& slopes) {
    pieces_.accept(degree_, scale_, end);
    built_stage_ = single_stage_ = no_stage;
    slopes.shift();
  }

  /// Before an adaptive step is accepted: keeps what the next one is laid out from.
  void keep_length(const T& end) {
    carry_ = (h_ + carry_) - (end - t());
    previous_h_ = h_;
  }

  /// Accepts the piece up to any time in it. The driver must then break off.
  void cut(const T& end) {
    const Piece<T> cut_piece = piece();
    cut_piece.value(cut_piece.alpha(end), rows_.y_next);
    keep_length(end);
    accept(end, *this);
  }

  /// Takes back the part of the last step that lies after `end`. The driver must then break off.
  void take_back(const T& end) {
    const Piece<T> last = pieces_.last();
    last.value(last.alpha(end), rows_.y);
    pieces_.shorten_last(end);
  }

  /// Proposes a polynomial from t that was made elsewhere.
  void adopt(const Piece<T>& other) {
    std::copy(other.rows, other.row(other.degree + 1), draft());
    h_ = 1 / other.scale;
    scale_ = other.scale;
    degree_ = other.degree;
  }

  // For the steppers.

  [[nodiscard]] const StepRows<T>& rows() { return rows_; }
  [[nodiscard]] T* draft() { return pieces_.draft(); }
  [[nodiscard]] Reader<T>& reader() { return reader_; }

  void resize(const T& h) {
    h_ = h;
    scale_ = 1 / h;
  }
  /// Changes the step and keeps the polynomial.
  void rescale(const T& h) {
    if (h == h_) return;
    const T ratio = h / h_;
    T factor = 1;
    T* row = draft();
    for (int power = degree_; power > 0; --power) {
      factor *= ratio;
      row += stride();
      each(stride(), [&](Index k) { row[k] *= factor; });
    }
    resize(h);
  }
  /// The next step is one of this table.
  void use(const Table<T>& table) {
    table_ = &table;
    degree_ = table.degree;
    built_stage_ = no_stage;
  }
  void set_degree(int degree) { degree_ = degree; }
  void set_continues(bool continues) { continues_ = continues; }
  void set_constant() {
    copy_row(rows_.y, stride(), draft());
    each(stride(), [&, slope = draft() + stride()](Index k) { slope[k] = 0; });
    degree_ = 1;
  }

  /// One evaluation, whose reads inside the step go to the proposed piece.
  void evaluate(const T& time, const T* now, T* out) {
    ++evaluations_;
    equation_(reader_, inside(time), now, out);
  }
  /// The same for a stage, whose reads inside the step go to the polynomial of that row.
  void evaluate_stage(int row, const T& time, const T* now, T* out) {
    reading_row_ = row;
    evaluate(time, now, out);
    reading_row_ = no_stage;
  }
  /// For the evaluations that a kernel makes itself.
  void count(std::size_t evaluations) { evaluations_ += evaluations; }

  void shift() {
    std::swap(rows_.y, rows_.y_next);
    shift_slopes();
  }
  void shift_slopes() { std::swap(rows_.previous, rows_.current); }
  /// After shift(): f at the end of the last step is f at the start of this one.
  void keep_end_slope() { copy_row(rows_.end_slope, dimension(), writable_first_slope()); }

  /// Fills `out` with the polynomial of a row of the table.
  void build(int row, T* out) const;
  /// Fills `out` with its value at the row's own end.
  void combine(int row, T* out) const { add_slopes(row, rows_.y, h_, out); }
  void slopes_changed() { built_stage_ = no_stage; }
  void build_piece() { build(table_->stages, draft()); }
  /// Makes the piece, the end value and the mean slope from the slopes.
  void complete() {
    build_piece();
    std::fill_n(rows_.current, stride(), T(0));
    add_slopes(table_->stages, rows_.current, T(1), rows_.current);
    each(dimension(), [&](Index k) { rows_.y_next[k] = rows_.y[k] + h_ * rows_.current[k]; });
  }

  /// A stage's own polynomial is built only if f reads inside the step.
  Piece<T> front_piece(int stage) override {
    Piece<T> result = piece();
    if (stage == no_stage) stage = reading_row_;
    if (stage == no_stage) return result;
    if (built_stage_ != stage) {
      const std::size_t size = (table_->powers + 1) * stride();
      if (stage_rows_.size() < size) stage_rows_ = Buffer<T>(size);
      build(stage, stage_rows_.data());
      built_stage_ = stage;
    }
    result.rows = stage_rows_.data();
    return result;
  }

  /// The first few reads of a stage each build only the component that they want.
  Source<T> front_source(int stage, const T& s, Index wanted) override {
    if constexpr (std::is_same_v<T, double>) {
      constexpr int few = 3;
      single_reads_ = std::exchange(single_stage_, stage) == stage ? single_reads_ + 1 : 0;
      if (stage != no_stage && wanted != all_components && single_reads_ < few &&
          table_->powers == 8) {
        std::array<double, 9> polynomial;  // NOLINT(cppcoreguidelines-pro-type-member-init)
        build_component(stage, wanted, polynomial.data());
        T* state = memory_[single_rows - 2];
        state[wanted] =
            horner<T>(8, (s - t()) * scale_, [&](int power) { return polynomial[power]; });
        return {state, T(0), Source<T>::state};
      }
    }
    return Front<T>::front_source(stage, s, wanted);
  }

 private:
  /// The first four of StepRows, what is read inside the step, and a first slope.
  static constexpr int single_rows = 6;

  /// For double, and a table with 8 powers. `out` has room for all of them.
  RFDE_INLINE void build_component(int row, Index k, T* out) const {
    constexpr int parts = 8 / native_width;
    Pack<native_width> sums[parts] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (const int j : table_->used[row]) {
      for (int part = 0; part < parts; ++part)
        sums[part] +=
            load<native_width>(table_->weight(row, j) + part * native_width) * slope(j)[k];
    }
    out[0] = rows_.y[k];
    for (int part = 0; part < parts; ++part) store(out + 1 + part * native_width, h_ * sums[part]);
  }

  T* writable_first_slope() { return const_cast<T*>(first_slope()); }

  /// Where a neutral delay vanishes, f reads the very slope that it gives.
  void settle_first_slope();

  /// The weights of a consistent row sum to α, so it can be built from the slopes' differences
  /// from one of them. That spares a long step the cancellation between its large weights.
  void build_from_differences(int row, T* out) const {
    const Index n = stride();
    const std::vector<int>& used = table_->used[row];
    const T* last = slope(used.back());
    each_pack<T>(n, [&]<class V>(Index k, const V& zero) {
      const V reference = get<V>(last + k);
      put<V>(out + k, get<V>(rows_.y + k));
      for (int power = 1; power <= table_->degree; ++power) {
        V sum = zero;
        for (const int j : used)
          sum += table_->weight(row, j)[power - 1] * (get<V>(slope(j) + k) - reference);
        put<V>(out + power * n + k, h_ * (power == 1 ? V(sum + reference) : sum));
      }
    });
  }

  void add_slopes(int row, const T* base, const T& length, T* out) const {
    const T* weights = table_->end(row);
    const std::vector<int>& used = table_->used[row];
    each_pack<T>(dimension(), [&]<class V>(Index k, V sum) {
      for (const int j : used) sum += weights[j] * get<V>(slope(j) + k);
      put<V>(out + k, get<V>(base + k) + length * sum);
    });
  }

  Pieces<T>& pieces_;
  Reader<T> reader_;
  Equation<T> equation_;
  const Table<T>* table_;
  int most_stages_;
  bool first_is_stage_;
  Scratch<T> memory_;
  StepRows<T> rows_;

  T h_{1};
  T scale_{1};  ///< 1/h
  T previous_h_{0};
  T carry_{0};  ///< What rounding has taken from the sum of the steps.
  T earliest_{};
  T latest_{};
  int degree_ = 1;
  bool continues_ = false;
  std::size_t evaluations_ = 0;

  int reading_row_ = no_stage;
  int built_stage_ = no_stage;
  int single_stage_ = no_stage;  ///< The stage that has read inside the step last, and how often.
  int single_reads_ = 0;
  Buffer<T> stage_rows_;
};

/// The secant method along the last change, from the slope on the left: so of several roots it
/// finds the one that continues the past.
template <class T>
void Step<T>::settle_first_slope() {
  constexpr int most_iterations = 3 * std::numeric_limits<T>::digits10;
  constexpr int roundings = 16;
  const Index d = dimension();
  Scratch<T> rows(3, stride());
  T* guess = rows[0];
  T* residual = rows[1];
  T* earlier = rows[2];
  T* slope = writable_first_slope();
  left_slope(guess);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    each(d, [&, line = draft() + stride()](Index k) { line[k] = h_ * guess[k]; });
    reader_.clear();
    evaluate(t(), rows_.y, slope);
    if (reads().fault || !all_finite(slope, d)) return;
    T largest = 0;
    T size = 0;
    T along = 0;
    T square = 0;
    for (Index k = 0; k < d; ++k) {
      const T next = slope[k] - guess[k];
      const T change = next - std::exchange(residual[k], next);
      largest = std::max(largest, magnitude(next));
      size = std::max(size, magnitude(slope[k]));
      along += next * change;
      square += change * change;
    }
    const T excess = iteration > 0 && square > 0 ? T(along / square) : T(0);
    // Cancellation in f may leave more than a few roundings, so the demand eases in time.
    if (largest <= roundings * epsilon<T>() * size * (1 + iteration * iteration * iteration) ||
        largest < std::numeric_limits<float>::min())
      return;
    for (Index k = 0; k < d; ++k)
      guess[k] = slope[k] - excess * (slope[k] - std::exchange(earlier[k], slope[k]));
  }
  reader_.explain(
      "a neutral delay vanishes there, and no slope was found that satisfies the equation");
  slope[0] = not_a_number<T>();
}

template <class T>
void Step<T>::build(int row, T* out) const {
  if (table_->builds_from_differences && !table_->used[row].empty())
    return build_from_differences(row, out);
  const Index n = stride();
  const int degree = table_->degree;
  std::copy_n(rows_.y, n, out);
  // So many sums stay in registers.
  constexpr int block = 8;
  for (int first = 0; first < degree; first += block) {
    each_pack<T>(n, [&]<class V>(Index k, const V&) {
      V sums[block] = {};  // NOLINT(modernize-avoid-c-arrays)
      for (const int j : table_->used[row]) {
        const V z = get<V>(slope(j) + k);
        const T* weights = table_->weight(row, j) + first;
        for (int p = 0; p < block; ++p) {
          if (std::is_same_v<T, double> || weights[p] != 0) sums[p] += weights[p] * z;
        }
      }
      for (int p = 0; p < std::min(block, degree - first); ++p)
        put<V>(out + (first + p + 1) * n + k, h_ * sums[p]);
    });
  }
}

}  // namespace rfde::detail
