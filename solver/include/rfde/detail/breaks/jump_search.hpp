// Finds the jumps of f that nobody declared.
#pragma once

#include <rfde/detail/breaks/schedule.hpp>
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/step/probe.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace rfde::detail {

/// So many margins are next to no time. A solution that f turns back at a jump returns to it within
/// that time, even if one side is a thousand times as steep as the other.
inline constexpr int instant = 4096;

template <class T>
struct JumpFinding {
  enum class Kind {
    none,
    ahead,    ///< Too far for the last piece to say where. Steps should pause at `time`.
    found,    ///< The solution follows `piece` up to `time`, which is just past the jump.
    sliding,  ///< From either side f drives the solution back across the jump.
  };
  Kind kind;
  T time{};
  Piece<T> piece{};
};

/// A jump makes steps fail. The search bisects on the defect of a smooth continuation of the
/// solution, which jumps where f does.
template <class T>
class JumpSearch {
 public:
  /// `span` is the length of the whole interval.
  JumpSearch(const Step<T>& step, const ErrorNorm<T>& norm, Probe<T>& probe,
             const Schedule<T>& schedule, const T& span)
      : step_(step), norm_(norm), probe_(probe), schedule_(schedule), span_(span) {}

  /// Whether a search is called for.
  [[nodiscard]] bool suspects() const { return suspect_.has_value(); }
  /// A stop just before a jump that lies ahead; infinite if there is none.
  [[nodiscard]] const T& pause() const { return pause_; }

  /// The solve has broken off at t, where x has a breaking point if `is_break`. After a jump that
  /// was located, f may turn the solution back at once.
  void arrived(bool is_break, bool located_jump) {
    const T& t = step_.t();
    if (t == pause_) suspect_ = t + (t - paused_from_) / second_look;
    if (located_jump) suspect_ = t + instant * schedule_.margin(t);
    if (is_break) last_break_ = t;
    pause_ = infinity<T>();
  }

  /// A step to `end` was the last of so many `failures` in a row. `attempts` counts all steps
  /// before it, accepted or not.
  void rejected(const T& end, double error, int failures, std::size_t attempts) {
    const bool sudden = error > sudden_error || failures > 1;
    if (std::isfinite(error) && sudden && searched_at_ != attempts) suspect_ = end;
    pause_ = infinity<T>();
  }

  /// Looks between t and the suspect time, but not past `stop`.
  JumpFinding<T> search(const T& stop, std::size_t attempts) {
    const T end = std::min(suspect_.value_or(stop), stop);
    suspect_.reset();
    searched_at_ = attempts;
    JumpFinding<T> finding = bisect(extrapolate(end), end);
    if (finding.kind == Kind::ahead) {
      paused_from_ = step_.t();
      pause_ = finding.time;
    }
    return finding;
  }

 private:
  using Kind = typename JumpFinding<T>::Kind;

  /// Step control keeps a smooth problem's error from rising this far in one step.
  static constexpr double sudden_error = 100;
  /// Past so many jumps, each within an instant of the last, the solution is taken to slide.
  static constexpr int most_bounces = 8;
  /// Halving an interval halves the change of a smooth defect, and leaves that of a jump.
  static constexpr double still_a_jump = 0.8;
  /// A change below this share of the slope may be the rounding of f.
  static constexpr double least_jump = 1e-9;
  /// A jump that lies ahead is enclosed to a 256th of its distance. Steps pause a 64th before it,
  /// and the second look covers a 16th.
  static constexpr int rough_width = 256;
  static constexpr int pause_before = 64;
  static constexpr int second_look = 16;
  /// In tolerances. A jump that costs more than this over a margin is located to the last bit of t.
  static constexpr double negligible = 0.01;

  /// The last piece says nothing about what follows a breaking point, but the first slope does.
  Piece<T> extrapolate(const T& end) {
    const Pieces<T>& pieces = step_.past().pieces();
    const Index n = step_.stride();
    if (rows_.size() == 0) rows_ = Buffer<T>((pieces.highest_degree() + 1) * n);
    if (pieces.count() > 0 && last_break_ != step_.t())
      return continuation(pieces.last(), step_.t(), step_.y(), rows_.data());
    const T h = end - step_.t();
    copy_row(step_.y(), n, rows_.data());
    each(n, [&](Index k) { rows_[n + k] = h * step_.first_slope()[k]; });
    return {rows_.data(), step_.dimension(), n, 1, step_.t(), 1 / h};
  }

  JumpFinding<T> bisect(const Piece<T>& piece, const T& end) {
    const T& t = step_.t();
    const Weights<T> weights(norm_, step_);
    Scratch<T> rows(3, step_.stride());
    T* left = rows[0];
    T* middle = rows[1];
    T* right = rows[2];
    subtract_slope(piece, t, step_.first_slope(), left);
    probe_.defect(piece, end, right);
    const double least =
        std::max(1 / static_cast<double>(span_), least_jump * weights.size(step_.first_slope()));
    double gap = weights.distance(left, right);
    T before = t;
    T after = end;
    for (int shrunk = 0; gap > least && std::isfinite(gap) && shrunk < 2;) {
      const T time = before + (after - before) / 2;
      const T margin = schedule_.margin(std::max(magnitude(before), magnitude(after)));
      const bool costly = gap * static_cast<double>(margin) > negligible;
      if (after - before <= margin && (!costly || time == before || time == after)) {
        if (slides(piece, before, after, margin)) return {Kind::sliding};
        return {Kind::found, costly ? after : T(after + margin), piece};
      }
      const T reach = before - t;
      // An error of the continued piece moves the jump, which a costly one magnifies.
      if (after - before < reach / rough_width &&
          weights.size(left) * static_cast<double>(reach) > (costly ? negligible : 1)) {
        return {Kind::ahead, before - reach / pause_before};
      }
      probe_.defect(piece, time, middle);
      const double first = weights.distance(left, middle);
      const double second = weights.distance(middle, right);
      std::swap(middle, first > second ? right : left);
      (first > second ? after : before) = time;
      shrunk = std::max(first, second) < still_a_jump * gap ? shrunk + 1 : 0;
      gap = std::max(first, second);
    }
    return {Kind::none};
  }

  /// Counts the jumps that come in next to no time. A quick forcing makes those too, but there f
  /// jumps even if the state stays as it was.
  bool slides(const Piece<T>& piece, const T& before, const T& after, const T& margin) {
    bounces_ = after - last_jump_ <= instant * margin ? bounces_ + 1 : 0;
    last_jump_ = after;
    if (bounces_ < most_bounces) return false;
    // The state may cause only the jumps from one side, so two in a row are looked at.
    if (bounces_ > most_bounces) bounces_ = 0;
    Scratch<T> rows(4, step_.stride());
    const auto [state, left, right, frozen] = std::array{rows[0], rows[1], rows[2], rows[3]};
    piece.value(piece.alpha(before), state);
    probe_(piece, before, left);
    probe_(piece, after, right);
    probe_.at_rest(state, after, frozen);
    const Weights<T> weights(norm_, step_);
    return weights.distance(frozen, left) < weights.distance(frozen, right);
  }

  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  Probe<T>& probe_;
  const Schedule<T>& schedule_;
  T span_;
  Buffer<T> rows_;

  std::optional<T> suspect_;  ///< f may jump before this time.
  std::optional<std::size_t> searched_at_;
  T pause_ = infinity<T>();
  T paused_from_{};
  T last_break_ = -infinity<T>();
  T last_jump_ = -infinity<T>();
  int bounces_ = 0;
};

}  // namespace rfde::detail
