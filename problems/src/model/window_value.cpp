#include "model/window_value.hpp"

#include <rfde/detail/past/window_impl.hpp>

#include "model/block_cover.hpp"
#include "model/endless_window.hpp"

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <optional>

namespace rfde::detail::inline language {
namespace {

constexpr const char* unresolved_window =
    "a window has more or narrower features than can be resolved";

/// The window in ascending order, with all its cuts.
template <class T>
class CutWindow {
 public:
  explicit CutWindow(const WindowCall<T>& call)
      : call_(call),
        shape_(call.shape),
        from_(std::min(call.from, call.to)),
        to_(std::max(call.from, call.to)),
        reader_(call.past != nullptr ? &PastAccess<T>(*call.past).reader() : nullptr),
        tolerance_(reader_ != nullptr ? reader_->rules().window_tolerance : 0) {
    using std::abs;
    const Division<T>* prepared = call.prepared;
    if (prepared == nullptr || from_ < prepared->from || prepared->to < to_)
      own_division_ = divide(shape_, from_, to_, call.inputs);
    division_ = own_division_ ? &*own_division_ : prepared;
    complete_ = division_->complete;
    scale_ = std::max(abs(from_), abs(to_));
    for (const WindowRead& read : shape_.reads)
      read.slope.rough != 0 ? add_linear_mesh(read) : add_bent_mesh(read);
    add_cuts(division_->breaks);
    add_cuts(division_->cuts);
    cuts_.push_back(to_);
    if (!std::is_sorted(cuts_.begin(), cuts_.end())) std::sort(cuts_.begin(), cuts_.end());
  }

  WindowValue<T> integral(const Integrand<T>& g) const {
    using std::isfinite;
    Integral<T> total{T(0)};
    T start = from_;
    const auto add_span = [&](const T& end) {
      if (!(start < end && end <= to_) || !isfinite(total.value)) return;
      const Integral<T> part = integrate_span(g, std::exchange(start, end), end);
      total = {total.value + part.value, total.settled && part.settled, part.diverges,
               total.bisections + part.bisections};
    };
    if (division_->singular)
      std::for_each(division_->breaks.begin(), division_->breaks.end(), add_span);
    add_span(to_);
    if (call_.to < call_.from) total.value = -total.value;
    return concluded(total);
  }

  WindowValue<T> maximum(const Integrand<T>& g) const {
    PeakSearch<T> search(g, from_);
    const std::vector<T>& breaks = division_->breaks;
    for_each_section(from_, to_, [&](const T& a, const T& b) {
      const bool on_piece = is_on_piece(a, b);
      const T whole = std::min(T(to_ - from_), cell_length(a));
      const auto may_jump = [&](const T& point) {
        return from_ < point && point < to_ &&
               (!on_piece || std::binary_search(breaks.begin(), breaks.end(), point));
      };
      // Where there are cells, the history is as well known as a piece.
      const bool is_known = on_piece || whole < to_ - from_;
      const int samples = peak_samples(tolerance_, static_cast<double>((b - a) / whole), is_known);
      search.cover(b, samples, may_jump(a), may_jump(b), 2 * scale_);
    });
    return concluded({search.finish()});
  }

  [[nodiscard]] std::vector<WeightedPoint<T>> rough_rule() const {
    std::vector<WeightedPoint<T>> rule;
    const std::vector<T>& breaks = division_->breaks;
    const auto may_be_singular = [&](const T& point) {
      return division_->singular && (point == from_ || point == to_ ||
                                     std::binary_search(breaks.begin(), breaks.end(), point));
    };
    for_each_section(from_, to_, [&](const T& a, const T& b) {
      const T whole = std::min(T(to_ - from_), cell_length(a));
      const int parts =
          1 + static_cast<int>(rough_parts_of_cell * static_cast<double>((b - a) / whole)) +
          (division_->singular ? 1 : 0);
      const T length = (b - a) / parts;
      add_rough_points(a, length, may_be_singular(a), rule);
      for (int i = 1; i + 1 < parts; ++i) add_rough_points(a + i * length, length, false, rule);
      if (parts > 1) add_rough_points(b, -length, may_be_singular(b), rule);
    });
    return rule;
  }

 private:
  /// Three Gauss points give three digits on this part of a cell.
  static constexpr int rough_parts_of_cell = 8;

  /// Gauss points from `end` to `end + length`, in parts that shrink towards a singular `end`.
  void add_rough_points(const T& end, T length, bool is_singular,
                        std::vector<WeightedPoint<T>>& rule) const {
    using std::abs;
    constexpr std::pair<double, double> gauss[] = {
        {0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}};
    // Closer than so many roundings, a point might fall on the singularity.
    constexpr int least_roundings = 1024;
    const double sign = call_.to < call_.from ? -1 : 1;
    while (length != 0) {
      const bool goes_on =
          is_singular && abs(length) > least_roundings * epsilon<double>() * scale_;
      const T rest = goes_on ? T(length / 4) : T(0);
      const T part = length - rest;
      for (const auto& [point, weight] : gauss)
        rule.push_back({end + rest + point * part, sign * weight * static_cast<double>(abs(part))});
      length = rest;
    }
  }

  /// The ends of an inner window cross the mesh smoothly, so adaptive rules can span some steps.
  static constexpr int steps_in_outer_section = 8;
  /// On this part of a cell, the Gauss rules of fixed steps are as good as on a smooth kernel.
  static constexpr int parts_of_cell = 16;
  static constexpr std::size_t usual_cuts = 128;

  void add_cuts(const std::vector<T>& ascending) {
    if (ascending.empty()) return;
    cuts_.insert(cuts_.end(), std::upper_bound(ascending.begin(), ascending.end(), from_),
                 std::lower_bound(ascending.begin(), ascending.end(), to_));
  }

  /// Calls visit(time) for the knots, and the jumps and features of the history, between two times.
  template <class Visit>
  void for_each_knot(const WindowRead& read, const T& earliest, const T& latest,
                     const Visit& visit) {
    if (!(earliest < latest)) return;
    const int stride = read.is_direct || tolerance_ == 0 ? 1 : steps_in_outer_section;
    int skipped = 0;
    const auto visit_end = [&](const T& /*start*/, const T& end, bool is_piece) {
      if (!(end < latest) || (is_piece && ++skipped < stride)) return;
      skipped = 0;
      visit(end);
    };
    detail::for_each_section(reader_->past(), earliest, latest, visit_end);
    for (const auto& history : read.history) {
      const std::vector<double>& times = history->times;
      auto time = std::upper_bound(times.begin(), times.end(), static_cast<double>(earliest));
      for (; time != times.end() && *time < latest; ++time) {
        visit(T(*time));
        has_history_cuts_ = true;
      }
      complete_ = complete_ && !(earliest < history->known_from);
    }
  }

  void add_linear_mesh(const WindowRead& read) {
    using std::abs;
    const T& slope = read.slope.template as<T>();
    const T pace = 1 / slope;
    const T origin = read.origin(call_.inputs);
    const auto [earliest, latest] =
        std::minmax({T(origin + slope * from_), T(origin + slope * to_)});
    scale_ = std::max({scale_, T(abs(earliest * pace)), T(abs(latest * pace))});
    const std::size_t before = cuts_.size();
    for_each_knot(read, earliest, latest,
                  [&](const T& time) { cuts_.push_back((time - origin) * pace); });
    const T edge = (reader_->past().pieces().first_time() - origin) * pace;
    if (slope > 0) {
      pieces_from_ = std::min(pieces_from_, edge);
    } else {
      pieces_to_ = std::max(pieces_to_, edge);
      std::reverse(cuts_.begin() + before, cuts_.end());
    }
  }

  void add_bent_mesh(const WindowRead& read) {
    has_bent_read_ = true;
    const auto [low, high] = bounds_of(read, from_, to_, call_.inputs);
    std::vector<T> times;
    for_each_knot(read, T(low), std::min(T(high), PastAccess<T>(*call_.past).t()),
                  [&](const T& time) { times.push_back(time); });
    if (times.empty()) return;
    std::sort(times.begin(), times.end());
    std::vector<T> points;
    complete_ = locate(read, std::move(times), from_, to_, call_.inputs, points) && complete_;
    cuts_.insert(cuts_.end(), points.begin(), points.end());
  }

  template <class Visit>
  void for_each_section(T start, const T& end, const Visit& visit) const {
    for (auto cut = std::upper_bound(cuts_.begin(), cuts_.end(), start); start < end; ++cut) {
      const T stop = std::min(*cut, end);
      if (start < stop) visit(start, stop);
      start = stop;
    }
  }

  /// Whether the section lies within one step, for some read.
  [[nodiscard]] bool is_on_piece(const T& a, const T& b) const {
    const T middle = (a + b) / 2;
    if (middle > pieces_from_ || middle < pieces_to_) return true;
    return has_bent_read_ && std::any_of(shape_.reads.begin(), shape_.reads.end(), [&](auto& read) {
             return read.curve.value(middle, call_.inputs) > reader_->past().pieces().first_time();
           });
  }

  /// Of the kernel's cell that goes on from this point; infinite if the kernel is all one cell.
  [[nodiscard]] T cell_length(const T& point) const {
    const std::vector<T>& cuts = division_->cuts;
    if (cuts.empty()) return infinity<T>();
    const auto next = std::upper_bound(cuts.begin(), cuts.end(), point);
    return (next == cuts.end() ? division_->to : *next) -
           (next == cuts.begin() ? division_->from : *std::prev(next));
  }

  Integral<T> integrate_span(const Integrand<T>& g, const T& from, const T& to) const {
    using std::isfinite;
    const bool trusts_gauss = reader_ != nullptr && !has_bent_read_ && !has_history_cuts_;
    const SectionRule on_pieces = trusts_gauss ? rule_for_pieces(*reader_) : SectionRule::kronrod15;
    // The longer rule would multiply the cost with each level.
    const SectionRule elsewhere =
        shape_.is_nested && tolerance_ > 0 ? SectionRule::kronrod15 : SectionRule::kronrod31;
    Integral<T> integral{};
    for (bool examine = division_->singular;; examine = true) {
      Quadrature<T> quadrature(g, from, to, quadrature_aim<T>(tolerance_, scale_, to - from));
      if (examine && !quadrature.examine_ends() && !integral.settled) break;
      for_each_section(from, to, [&](const T& a, const T& b) {
        quadrature.add(a, b,
                       !is_on_piece(a, b)                         ? elsewhere
                       : parts_of_cell * (b - a) > cell_length(a) ? SectionRule::kronrod15
                                                                  : on_pieces);
      });
      const int earlier = integral.bisections;
      integral = quadrature.finish(
          [&] { return reader_ != nullptr ? negligible_integral<T>(*reader_, to - from) : T(0); });
      integral.bisections += earlier;
      if (examine || integral.settled || !isfinite(integral.value)) break;
    }
    return integral;
  }

  WindowValue<T> concluded(Integral<T> result) const {
    using std::isfinite;
    if (!isfinite(result.value))
      return {result.value, result.diverges ? divergent_integral : nullptr};
    const char* doubt = complete_ ? unsettled_integral : unresolved_window;
    if (!complete_) {
      result.settled = false;
      result.bisections += static_cast<int>(cuts_.size());
      // The division that was given up has cost as much.
      if (own_division_) result.bisections += most_bisections;
    }
    if (reader_ == nullptr) return {result.settled ? result.value : not_a_number<T>(), doubt};
    account_for(*reader_, result, doubt);
    return {result.value};
  }

  const WindowCall<T>& call_;
  const WindowShape& shape_;
  T from_;
  T to_;
  Reader<T>* reader_;
  double tolerance_;
  std::optional<Division<T>> own_division_;
  const Division<T>* division_;
  /// Ascending. Rounding may put some just outside the window.
  boost::container::small_vector<T, usual_cuts> cuts_;
  T scale_;  ///< As for quadrature_aim.
  /// Above the first, and below the second, a linear read is on a piece.
  T pieces_from_ = infinity<T>();
  T pieces_to_ = -infinity<T>();
  bool has_bent_read_ = false;
  bool has_history_cuts_ = false;
  bool complete_;
};

WindowValue<double> integral_by_blocks(const WindowCall<double>& call,
                                       const Integrand<double>& expression, double other_size) {
  WindowCall<double> part = call;
  if (call.to < call.from) std::swap(part.from, part.to);
  std::optional<Division<double>> division;
  if (call.prepared == nullptr || part.from < call.prepared->from || call.prepared->to < part.to)
    part.prepared = &division.emplace(divide(call.shape, part.from, part.to, call.inputs));
  if (!part.prepared->complete) return CutWindow<double>(call).integral(expression);
  BlockCover cover = cover_with_blocks(part, expression, other_size);
  // A window must use the same lanes whatever covers it.
  if (cover.gaps.empty()) expression((part.from + part.to) / 2);
  for (const auto& gap : cover.gaps) {
    std::tie(part.from, part.to) = gap;
    const WindowValue<double> rest = CutWindow<double>(part).integral(expression);
    if (!std::isfinite(rest.value)) return rest;
    cover.value += rest.value;
  }
  return {call.to < call.from ? -cover.value : cover.value};
}

}  // namespace

template <class T>
bool open_window(const WindowCall<T>& call) {
  const PastAccess<T> past(*call.past);
  if (has_given_up(past.reader())) return false;
  const WindowShape& shape = call.shape;
  if (shape.reads.empty() || !shape.reads.front().is_direct) return true;
  const WindowRead& read = shape.reads.front();
  const T& slope = read.slope.template as<T>();
  const T origin = slope != 0 ? read.origin(call.inputs) : T(0);
  const auto watch = [&](const T& point) {
    // A read that is not linear may be one that a test keeps from running ahead.
    const T time = slope != 0 ? T(origin + slope * point)
                              : std::min(past.t(), read.curve.value(point, call.inputs));
    past.watch(time, shape.is_integral ? 2 : 1);
  };
  watch(call.from);
  if (!shape.is_endless) watch(call.to);
  for (const WindowTest& test : shape.tests) {
    if (!test.is_switch || test.at_integers || test.table || test.slope.rough == 0) continue;
    const T point = -test.origin(call.inputs) / test.slope.template as<T>();
    const T low = std::min(call.from, call.to);
    watch(point > low ? std::min(point, std::max(call.from, call.to)) : low);
  }
  return true;
}

template <class T>
WindowValue<T> cut_and_compute(const WindowCall<T>& call, const Integrand<T>& expression) {
  if (call.from == call.to) {
    // An empty window must use the same lanes as any other.
    const T value = expression(call.to);
    return {call.shape.is_integral ? T(0) : value};
  }
  if (call.shape.is_endless) return endless_integral(call, expression);
  return call.shape.is_integral ? finite_integral(call, expression, T(0))
                                : CutWindow<T>(call).maximum(expression);
}

template <class T>
WindowValue<T> finite_integral(const WindowCall<T>& call, const Integrand<T>& expression,
                               const T& other_size) {
  // Blocks have too few points for a wider type.
  if constexpr (std::is_same_v<T, double>) {
    if (suits_blocks(call)) return integral_by_blocks(call, expression, other_size);
  }
  return CutWindow<T>(call).integral(expression);
}

template <class T>
std::vector<WeightedPoint<T>> rough_rule(const WindowCall<T>& call) {
  if (call.from == call.to) return {{call.to, 0}};
  if (!call.shape.is_endless) return CutWindow<T>(call).rough_rule();
  constexpr double left_out = 1e-5;
  std::vector<WeightedPoint<T>> rule;
  for (const WindowCall<T>& span : leading_spans(call, left_out)) {
    const std::vector<WeightedPoint<T>> part = CutWindow<T>(span).rough_rule();
    rule.insert(rule.end(), part.begin(), part.end());
  }
  return rule;
}

template std::vector<WeightedPoint<double>> rough_rule(const WindowCall<double>&);
template std::vector<WeightedPoint<Quad>> rough_rule(const WindowCall<Quad>&);
template WindowValue<double> finite_integral(const WindowCall<double>&, const Integrand<double>&,
                                             const double&);
template WindowValue<Quad> finite_integral(const WindowCall<Quad>&, const Integrand<Quad>&,
                                           const Quad&);
template bool open_window(const WindowCall<double>&);
template bool open_window(const WindowCall<Quad>&);
template WindowValue<double> cut_and_compute(const WindowCall<double>&, const Integrand<double>&);
template WindowValue<Quad> cut_and_compute(const WindowCall<Quad>&, const Integrand<Quad>&);

}  // namespace rfde::detail::inline language
