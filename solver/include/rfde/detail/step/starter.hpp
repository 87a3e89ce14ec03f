// The stepper that needs no previous step.
#pragma once

#include <rfde/detail/step/collocation.hpp>
#include <rfde/detail/step/estimate.hpp>
#include <rfde/detail/step/stepper.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace rfde::detail {

/// What a sweep of an adaptive start came to.
template <class T>
struct Sweep {
  int points;
  bool whole;  ///< If not, a read passed a breaking point, and the piece is as before.
  T crossing;  ///< As in Aim.
};

/// How the start goes on after a sweep.
template <class T>
struct SweepAdvice {
  enum class Action {
    finish,
    raise,       ///< Sweep with one more node,
    repeat,      ///< or with as many,
    start_over,  ///< or from the line through y.
    give_way,    ///< The driver has changed to another stepper.
  };
  Action action;
  T h;
};

/// It takes the first step after each breaking point, and any last step whose stages would lie
/// past one.
template <class T>
class Starter final : public Stepper<T> {
 public:
  /// No method of the solve has a higher order than the `highest`.
  Starter(Step<T>& step, const MethodData& highest) : step_(step), collocation_(step, highest) {}

  void use(const MethodData& method) { collocation_.use(method); }

  /// How many nodes reach the full order.
  [[nodiscard]] int points() const { return collocation_.points(); }

  /// Takes the first step of the stretch.
  Taken take(const Stretch<T>& stretch) override {
    const Nodes kind = stretch.keep_clear ? Nodes::gauss : Nodes::radau;
    step_.resize(stretch.grid.h());
    step_.set_constant();
    if (kind == Nodes::radau) {
      step_.open();
      if (step_.reads().fault) return {0};
      collocation_.set_line();
    }
    for (int m = kind == Nodes::radau ? 2 : 1; m <= collocation_.points(); ++m) {
      if (!sweep(kind, m)) return {0};
    }
    const Taken taken = converge(kind);
    if (taken.count == 0) return taken;
    if (step_.reads().advance.amount > step_.h()) return {0};
    collocation_.hand_over();
    step_.accept(stretch.grid.time(stretch.first + 1, step_.h()), step_);
    return taken;
  }

  /// The polynomial stays valid when the step is rescaled, so the step can find its own length
  /// while it raises its order, and no sweep is wasted.
  Proposal<T> propose(const Aim<T>& aim, Pilot<T>& pilot) override {
    using Action = typename SweepAdvice<T>::Action;
    step_.set_continues(false);
    step_.reader().clear();
    step_.resize(pilot.begin_start(aim));
    const int known = std::min(known_degree(aim), collocation_.points() - 1);
    collocation_.continue_last(known);
    for (int m = known + 1; m <= collocation_.points() && step_.h() > aim.shortest;) {
      Sweep<T> done{m, true, infinity<T>()};
      done.whole = collocation_.sweep(
          Nodes::radau, m, [&](const T& time) { return pilot.halts(step_, time, done.crossing); });
      if (done.whole && step_.reads().slope_in_step) return settle(m, pilot);
      if (done.whole && m == collocation_.points()) break;
      const SweepAdvice<T> advice = pilot.advise(step_, done);
      if (advice.action == Action::finish) break;
      if (advice.action == Action::give_way) return {Proposal<T>::Kind::none};
      if (advice.action == Action::start_over) {
        step_.reader().clear();
        step_.resize(advice.h);
        collocation_.set_line();
        m = 2;
      } else {
        step_.rescale(advice.h);
        m += advice.action == Action::raise ? 1 : 0;
      }
    }
    return proposal();
  }

  void close(const T& end, bool /*whole*/) override { this->close_on_piece(step_, end); }

  /// What the iteration left undone grows like the highest power of α, so the defect at the end
  /// gives it. The top coefficient reveals a jump inside the step.
  const T* error(const T& time, const T* slope, bool /*whole*/) override {
    const Piece<T> piece = step_.piece();
    T* out = step_.rows().stage;
    subtract_slope(piece, time, slope, out);
    const T length = step_.h() / (piece.degree + 1);
    const double reach = piece.degree >= least_telling_degree ? unresolved(piece.degree) : 0;
    const T* top = piece.row(piece.degree);
    each(piece.dimension, [&](Index k) { out[k] = worse(T(out[k] * length), T(top[k] * reach)); });
    return out;
  }

  /// A short step that reaches a stop may have made do with a lower order.
  bool hand_over() override {
    if (step_.piece().degree < collocation_.points()) return false;
    collocation_.hand_over();
    step_.set_continues(true);
    return true;
  }

  /// For studies: proposes the step of length h that follows `solution`.
  void follow(const StateFunction<T>& solution, const T& h) {
    step_.resize(h);
    collocation_.interpolate(solution);
  }

 private:
  /// Below this degree the top coefficient is the solution's own, and no sign of an error.
  static constexpr int least_telling_degree = 5;
  /// An iteration has settled if its change is this share of what the polynomial cannot resolve.
  static constexpr double settled_share = 1.0 / 256;
  /// Enough for an iteration that gains a digit in ten sweeps.
  static constexpr int most_sweeps = 10 * std::numeric_limits<T>::digits10;
  /// An iteration whose change has grown this much diverges.
  static constexpr int divergent_growth = 10;

  /// How far α^degree lies from the nearest polynomial of a lower degree, within a factor 2.
  static double unresolved(int degree) { return 1.0 / static_cast<double>(1LL << (2 * degree)); }

  bool sweep(Nodes kind, int m) {
    collocation_.sweep(kind, m, [](const T&) { return false; });
    return !step_.reads().fault && all_finite(step_.piece().row(1), step_.stride());
  }

  /// The sweeps up to this degree can be spared, since the last piece tells what they would.
  [[nodiscard]] int known_degree(const Aim<T>& aim) const {
    // The terms of a much shorter piece are too rough for this step, and so are all high ones.
    constexpr int most_stretch = 6;
    constexpr int most = 6;
    const Pieces<T>& pieces = step_.past().pieces();
    if (aim.smoothness < 2 || pieces.count() == 0) return 1;
    const Piece<T> last = pieces.last();
    if (step_.h() > most_stretch * (step_.t() - last.start)) return 1;
    return std::clamp(std::min(aim.smoothness, last.degree - 1), 1, most);
  }

  [[nodiscard]] Proposal<T> proposal() const {
    const T& last_node = collocation_.nodes(Nodes::radau, step_.piece().degree).back();
    return {Proposal<T>::Kind::open, step_.t() + step_.h() * last_node};
  }

  /// Where f reads x' inside the step, a sweep gains a constant factor and not an order. So the
  /// step keeps its length, and the sweeps go on until they have converged.
  Proposal<T> settle(int points, Pilot<T>& pilot) {
    using Kind = typename Proposal<T>::Kind;
    // In tolerances: what the iteration may leave undone.
    constexpr double negligible = 0.01;
    // The changes do not fall evenly, so their rate is taken over so many sweeps.
    constexpr int span = 4;
    Proposal<T> not_finite{Kind::failed, step_.t(), infinity<double>()};
    while (points < collocation_.points()) {
      if (!sweep(Nodes::radau, ++points)) return not_finite;
    }
    const Piece<T> piece = step_.piece();
    T* middle = step_.rows().end_slope;
    T* end = step_.rows().y_next;
    std::array<double, span> changes{};
    for (int count = 0; count < most_sweeps; ++count) {
      piece.value(T(0.5), middle);
      piece.value(T(1), end);
      if (!sweep(Nodes::radau, points)) return not_finite;
      for (Index k = 0; k < piece.dimension; ++k) {
        middle[k] =
            worse(T(piece.component(T(0.5), k) - middle[k]), T(piece.component(T(1), k) - end[k]));
        if (middle[k] <= 4 * epsilon<T>() * (magnitude(end[k]) + magnitude(piece.row(1)[k])))
          middle[k] = 0;
      }
      const double change = pilot.norm()(step_, middle);
      if (change == 0) return proposal();
      const double earlier = std::exchange(changes[count % span], change);
      if (count < span) continue;
      const double rate = std::pow(change / earlier, 1.0 / span);
      if (change <= negligible * std::max(1 - rate, negligible)) return proposal();
      const double reachable = change * std::pow(rate, most_sweeps - count);
      if (count >= 3 * span && !(reachable <= negligible)) break;
    }
    return {Kind::failed, step_.t(), unsolved_error};
  }

  /// The order is reached already. On a stiff problem the iteration's error would still outweigh
  /// the method's, so sweeps go on until they change less than the polynomial can resolve.
  Taken converge(Nodes kind) {
    using std::abs;
    const Piece<T> piece = step_.piece();
    T* middle = step_.rows().end_slope;
    T* end = step_.rows().y_next;
    const double negligible = settled_share * unresolved(piece.degree);
    T first = 0;
    T change = 0;
    for (int count = 0; count < most_sweeps; ++count) {
      piece.value(T(0.5), middle);
      piece.value(T(1), end);
      if (!sweep(kind, piece.degree)) return {0, count > 0 && !step_.reads().fault};
      change = 0;
      T enough = 0;
      for (Index k = 0; k < piece.dimension; ++k) {
        const T rounding = 4 * epsilon<T>() * (abs(piece.row(0)[k]) + abs(piece.row(1)[k]));
        change = std::max({change, T(abs(piece.component(T(0.5), k) - middle[k])),
                           T(abs(piece.component(T(1), k) - end[k]))});
        enough = std::max({enough, T(abs(piece.row(piece.degree)[k]) * negligible), rounding});
      }
      if (change <= enough) return {1};
      if (count == 0) first = change;
    }
    // Rounding, or a jump of f inside the step, can keep a bounded iteration from settling.
    return change <= divergent_growth * first ? Taken{1} : Taken{0, true};
  }

  Step<T>& step_;
  Collocation<T> collocation_;
};

}  // namespace rfde::detail
