// Answers the reads of f, and notes what was read.
#pragma once

#include <rfde/detail/past/reads.hpp>
#include <rfde/detail/past/trajectory.hpp>

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// What all readers of one solve share. Only windows, and values that are out of range, use it.
template <class T>
struct SolveLedger {
  /// The tolerance of component k where it has this size. Empty with fixed steps.
  std::function<T(Index k, const T& size)> tolerance{};
  long futile_bisections = 0;
  /// For each component, the largest measure of its error so far, and the steps that covers.
  std::vector<T> largest{};
  std::size_t steps_measured = 0;
};

/// What f may read, and how well. They hold for a whole solve.
template <class T>
struct ReadRules {
  /// How far back f may read.
  T reach = infinity<T>();
  /// Until this time the state is exact, so that only rounding can excuse an advanced argument.
  T exact_until = -infinity<T>();
  /// The most that rounding can advance an argument.
  T rounding{0};
  /// The relative accuracy of integrals; 0 asks for the method's order only.
  double window_tolerance = 0;
  /// Null if the past is exact.
  std::shared_ptr<SolveLedger<T>> ledger{};
  /// The past is read so much earlier than asked for, which gives the left side of a jump.
  T earliness{0};
};

/// As a stage number: the evaluation is on the polynomial of the solution itself.
inline constexpr int no_stage = -1;

/// As the component that a read is for.
inline constexpr Index all_components = -1;

/// Where a read leads: to a polynomial in α, or to one of two kinds of state.
template <class T>
struct Source {
  static constexpr int state = 0;     ///< As a degree: `rows` is the state itself.
  static constexpr int present = -1;  ///< As a degree: the state at which f is evaluated.

  const T* rows;
  T alpha;
  int degree;
};

/// What x is after the last stored piece, for reads inside the step.
template <class T>
class Front {
 public:
  virtual Piece<T> front_piece(int stage) = 0;
  /// x(s) there, as for Reader::find.
  virtual Source<T> front_source(int stage, const T& s, Index /*wanted*/) {
    const Piece<T> piece = front_piece(stage);
    return {piece.rows, piece.alpha(s), piece.degree};
  }

 protected:
  ~Front() = default;
};

/// Moves what is read at a delay above zero, for differences of f.
template <class T>
class Disturbance {
 public:
  virtual Source<T> disturb(const Source<T>& source, const T& delay) = 0;
  /// What is added to x'[k] where that is read inside the step.
  [[nodiscard]] virtual T of_slope(Index k) const = 0;

 protected:
  ~Disturbance() = default;
};

/// The only writer of its Reads. It never changes the trajectory, so several may share one.
template <class T>
class Reader {
 public:
  Reader(const Trajectory<T>& past, const ReadRules<T>& rules, Front<T>& front,
         Disturbance<T>* disturbance = nullptr)
      : past_(past), rules_(rules), front_(front), disturbance_(disturbance) {}

  [[nodiscard]] const Trajectory<T>& past() const { return past_; }
  [[nodiscard]] const ReadRules<T>& rules() const { return rules_; }
  /// If so, the same read may give another value in the next evaluation.
  [[nodiscard]] bool is_disturbed() const { return disturbance_ != nullptr; }
  [[nodiscard]] const Reads<T>& reads() const { return reads_; }

  /// Begins a new attempt. It must be called after the pieces were moved, before any read.
  void clear() {
    reads_.fault.cause = Status::success;
    reads_.doubt = nullptr;
    reads_.is_explained = false;
    reads_.slope_in_step = false;
    clear_advance();
    knots_ = past_.pieces().knots();
    slots_ = past_.pieces().rows(0);
    const auto dropped = static_cast<Index>(past_.pieces().dropped() - dropped_);
    if (dropped == 0) return;
    dropped_ += dropped;
    for (Lane<T>& lane : reads_.lanes) lane.cursor = std::max<Index>(0, lane.cursor - dropped);
  }
  void clear_advance() { reads_.advance.amount = 0; }

  /// x(s), for lane k of an evaluation at t. A state may be valid only in the component that is
  /// `wanted`, and only until the next read.
  RFDE_INLINE Source<T> find(std::size_t k, const T& s, const T& t, int stage, Index wanted) {
    if (k < lane_count_) [[likely]] {
      Lane<T>& lane = reads_.lanes[k];
      const Pieces<T>& pieces = past_.pieces();
      const Knot<T>* knots = knots_;
      Index i = lane.cursor;
      if (s >= knots[i + 1].t) {
        ++i;
      } else if (s < knots[i].t) {
        --i;
      }
      if (s >= knots[i].t && s < knots[i + 1].t && t - s <= rules_.reach) [[likely]] {
        Source<T> source{slots_ + i * slot_size_, (s - knots[i].t) * knots[i].scale,
                         pieces.common_degree()};
        lane.cursor = i;
        lane.argument = s;
        return source;
      }
      if (s == t) {
        lane.argument = s;
        return {nullptr, T(0), Source<T>::present};
      }
    }
    // The copy keeps the quick path's result in registers.
    const Source<T> source = search(k, s, t, stage, wanted);
    return {source.rows, source.alpha, source.degree};
  }

  /// Component i of x'(s), likewise. The stage of an explicit method cannot read it inside the
  /// step: that is the fault `starter_diverged`, which asks for the starter.
  [[gnu::noinline]] T slope(std::size_t k, T s, T t, int stage, Index i);

  /// `reason` is a whole clause, and lives as long as the problem.
  void cast_doubt(const char* reason) { reads_.doubt = reason; }
  /// `reason` is a whole clause that says why f is not finite.
  void explain(std::string_view reason) {
    if (reads_.is_explained) return;
    reads_.is_explained = true;
    reads_.explanation = reason;
    reads_.explained_after = past_.steps();
  }

  /// Ends an evaluation that used so many lanes.
  void finish(std::size_t count) { reads_.count = count; }
  void set_smoothing(std::size_t k, int smoothing) { reads_.lanes[k].smoothing = smoothing; }
  int& trust_in_ends(std::size_t k) { return reads_.lanes[k].trust_in_ends; }
  /// What x is in the step under way.
  Piece<T> front_piece(int stage) { return front_.front_piece(stage); }

  /// Room for the state that lane k has read.
  RFDE_INLINE T* state_of(std::size_t k) {
    Buffer<T>& state = reads_.lanes[k].state;
    if (state.size() == 0) [[unlikely]]
      state = Buffer<T>(past_.pieces().stride());
    return state.data();
  }

  /// The caller's code makes and destroys it, so that its allocator never meets the library's.
  template <class State>
  State& window_state_of(std::size_t k) {
    std::shared_ptr<void>& state = reads_.lanes[k].window_state;
    if (!state) state = std::shared_ptr<State>(new State());
    return *static_cast<State*>(state.get());
  }

  /// The state from a source that is a polynomial.
  [[gnu::noinline]] void value(const T* rows, T alpha, int degree, T* out) const;

 private:
  /// A read that the lane's cursor could not answer.
  [[gnu::noinline]] Source<T> search(std::size_t k, T s, T t, int stage, Index wanted);
  Source<T> locate(Lane<T>& lane, const T& s, const T& t, int stage, Index wanted);
  /// Notes an advanced argument. False if the read cannot be answered.
  bool admits(const T& s, const T& t);
  T given_slope(const T& s, Index i);
  Source<T> fail(Status cause, const T& s, const T& t);
  Source<T> from_function(const T& s, Index wanted);

  const Trajectory<T>& past_;
  ReadRules<T> rules_;
  Front<T>& front_;
  Disturbance<T>* disturbance_;
  Reads<T> reads_;
  /// The lanes on the quick path: all of them, or none if reads are disturbed or early.
  std::size_t lane_count_ = 0;
  // Where the pieces lie, one load closer than through the trajectory.
  const Knot<T>* knots_ = past_.pieces().knots();
  const T* slots_ = past_.pieces().rows(0);
  Index slot_size_ = past_.pieces().rows(1) - slots_;
  std::size_t dropped_ = 0;  ///< The dropped pieces that the cursors allow for.

  /// The latest values of the history, so that reading one component after the other is cheap.
  static constexpr std::size_t remembered = 8;
  std::array<T, remembered> remembered_times_{};
  std::size_t remembered_count_ = 0;
  Buffer<T> remembered_values_;  ///< And a further row, for single components.
  T slope_time_ = not_a_number<T>();
  Buffer<T> remembered_slope_;
};

}  // namespace rfde::detail
