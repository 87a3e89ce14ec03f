// The integral of a function of one variable, from sections on which it should be smooth.
#pragma once

#include <rfde/detail/past/hidden_jump.hpp>
#include <rfde/detail/past/singular_end.hpp>
#include <rfde/detail/past/window.hpp>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

namespace rfde::detail {

/// The Gauss rules are taken on trust. The Kronrod rules are checked, and bisected as needed.
enum class SectionRule { gauss4, gauss7, kronrod15, kronrod31 };

template <class T>
struct QuadratureAim {
  /// Both are relative to the integral of the magnitude, since the integral itself may be zero.
  T wanted;
  T acceptable;
  /// How far rounding moves a sample.
  T blur;
};

template <class T>
struct Integral {
  T value;
  bool settled = true;
  bool diverges = false;
  int bisections = 0;
};

/// Enough to isolate dozens of jumps, each to the rounding level, or for thousands of waves.
inline constexpr int most_bisections = 2000;

/// Boost's own bisection measures each half against itself, and so never settles where that is
/// zero or noise. This one measures all panels against the whole window.
template <class T>
class Quadrature {
 public:
  /// from < to.
  Quadrature(const Integrand<T>& g, const T& from, const T& to, const QuadratureAim<T>& aim)
      : g_(g), from_(from), to_(to), aim_(aim) {}

  /// Looks for a singularity at either end, before any section is added. True if there is one.
  bool examine_ends() {
    examine(0, from_, to_ - from_);
    examine(1, to_, from_ - to_);
    return singular_;
  }

  /// The sections must cover the window.
  RFDE_INLINE void add(const T& a, const T& b, SectionRule rule) {
    if (singular_) [[unlikely]]
      return add_by_distance(a, b, rule == SectionRule::kronrod31);
    if (rule == SectionRule::gauss4) return add_gauss<4>(a, b);
    if (rule == SectionRule::gauss7) return add_gauss<7>(a, b);
    add_panel({a, b, nullptr, rule == SectionRule::kronrod31});
  }

  /// negligible() is an absolute error that does no harm. It is asked for only if the relative aim
  /// proves hard, as it does where the integrand is all rounding error.
  template <class Negligible>
  Integral<T> finish(const Negligible& negligible) {
    using std::isfinite;
    if (open_.empty() && !singular_) return {sum_};
    T floor = 0;
    Totals totals = open_totals();
    while (totals.error > aim_.wanted * totals.size + floor && bisections_ < most_bisections &&
           isfinite(sum_)) {
      bisect_above(totals.error / static_cast<int>(2 * open_.size()));
      totals = open_totals();
      if (floor == 0 && bisections_ > modest_bisections) floor = negligible();
    }
    const T error = totals.error + lost_;
    const T acceptable = aim_.acceptable * totals.size;
    return {totals.value, error <= acceptable || error <= acceptable + negligible(), diverges_,
            bisections_};
  }

 private:
  struct Panel {
    T a;
    T b;
    const SingularEnd<T>* origin;  ///< If not null, a and b are distances from it.
    bool long_rule;
    T value{0};
    T error{0};
    T size{0};  ///< The integral of the magnitude.

    /// A power of the distance is an exponential of its logarithm, which the rules suit.
    [[nodiscard]] bool logarithmic() const { return origin != nullptr && b > 2 * a; }
  };

  struct Totals {
    T value;
    T error;
    T size;
  };

  /// A smooth integrand needs fewer.
  static constexpr int modest_bisections = 24;
  /// An end is examined on this part of the window, and on so many roundings at least.
  static constexpr int end_parts = 1024;
  /// There the relative error is above this even for the power 2.5, and below it if g is smooth.
  static constexpr double rough_error = 1e-7;
  /// Bisection divides the error by thousands where a rule converges, and by 2 at a jump.
  static constexpr int least_gain = 8;
  /// The roundings of a sample's position, and of the times that are computed from it.
  static constexpr int blur_roundings = 4;
  /// A section that is to end at a jump may miss it by so many roundings.
  static constexpr int cut_roundings = 256;

  template <unsigned Points>
  RFDE_INLINE void add_gauss(const T& a, const T& b) {
    using std::abs;
    const T middle = (a + b) / 2;
    const T half = (b - a) / 2;
    const T value = half * boost::math::quadrature::gauss<T, Points>::integrate(
                               [&](const T& u) { return g_(middle + half * u); });
    sum_ += value;
    size_ += abs(value);
  }

  template <unsigned Points>
  void apply_kronrod(const Integrand<T>& f, const T& a, const T& b, Panel& panel) const {
    using Rule = boost::math::quadrature::gauss_kronrod<T, Points>;
    const T middle = (a + b) / 2;
    const T half = (b - a) / 2;
    const auto& nodes = Rule::abscissa();
    constexpr int last = Points / 2;
    std::array<std::array<T, 3>, 2> outermost{};
    const auto scaled = [&](const T& u) -> T {
      T value = f(middle + half * u);
      if (const T out = magnitude(u); out >= nodes[last - 2])
        outermost[u > 0][int(out < nodes[last]) + int(out < nodes[last - 1])] = value;
      return value;
    };
    T error = 0;
    T size = 0;
    panel.value = half * Rule::integrate(scaled, T(-1), T(1), 0, T(0), &error, &size);
    panel.error = error * half;
    panel.size = size * half;
    if (panel.origin != nullptr) return;
    const T gap = half * (1 - nodes[last]);
    const T harmless = std::max(T(aim_.wanted * half), T(cut_roundings * aim_.blur));
    panel.error += hidden_jump(f, a, gap, harmless, outermost[0]) +
                   hidden_jump(f, b, T(-gap), harmless, outermost[1]);
  }

  void apply_kronrod(const Integrand<T>& f, const T& a, const T& b, Panel& panel) const {
    panel.long_rule ? apply_kronrod<31>(f, a, b, panel) : apply_kronrod<15>(f, a, b, panel);
  }

  void measure(Panel& panel) const {
    using std::exp, std::log;
    if (panel.origin == nullptr) return apply_kronrod(g_, panel.a, panel.b, panel);
    const bool logarithmic = panel.logarithmic();
    const auto f = [&](const T& v) -> T {
      if (!logarithmic) return panel.origin->value(g_, v);
      const T distance = panel.b * exp(v);
      return distance * panel.origin->value(g_, distance);
    };
    const Integrand<T> erased(&f);
    if (logarithmic) return apply_kronrod(erased, T(log(panel.a / panel.b)), T(0), panel);
    apply_kronrod(erased, panel.a, panel.b, panel);
  }

  void add_panel(Panel panel) {
    using std::isfinite;
    if (!isfinite(sum_)) return;
    measure(panel);
    file(panel, false);
  }

  void file(const Panel& panel, bool is_noise) {
    const bool open = panel.error > aim_.wanted * panel.size;
    if (open && !is_noise) return open_.push_back(panel);
    sum_ += panel.value;
    size_ += panel.size;
    if (open) lost_ += panel.error;
  }

  [[nodiscard]] Totals open_totals() const {
    Totals totals{sum_, T(0), size_};
    for (const Panel& panel : open_) {
      totals.value += panel.value;
      totals.error += panel.error;
      totals.size += panel.size;
    }
    return totals;
  }

  void bisect_above(const T& error) {
    using std::isfinite;
    std::vector<Panel> panels;
    panels.swap(open_);
    for (const Panel& panel : panels) {
      if (panel.error < error || bisections_ >= most_bisections || !isfinite(sum_)) {
        open_.push_back(panel);
      } else {
        bisect(panel);
      }
    }
  }

  void bisect(const Panel& panel) {
    using std::isfinite, std::sqrt;
    ++bisections_;
    const T middle =
        panel.logarithmic() ? T(sqrt(panel.a) * sqrt(panel.b)) : T((panel.a + panel.b) / 2);
    if (!(panel.a < middle && middle < panel.b)) return file(panel, true);
    std::array<Panel, 2> halves{panel, panel};
    halves[0].b = halves[1].a = middle;
    // Beyond the precision of double, a higher order gains more than further bisections.
    if (aim_.wanted < epsilon<double>()) halves[0].long_rule = halves[1].long_rule = true;
    for (Panel& half : halves) measure(half);
    const T error = halves[0].error + halves[1].error;
    // So close to a singularity inside the window, a sample may round onto it.
    if (!isfinite(error) && panel.b - panel.a < end_parts * aim_.blur) return file(panel, true);
    T noise = blur_roundings * aim_.blur / (panel.b - panel.a);
    if (panel.logarithmic()) noise = std::min(noise, T(sqrt(epsilon<T>())));
    const bool is_noise = least_gain * error > panel.error && error <= noise * panel.size;
    for (const Panel& half : halves) file(half, is_noise);
  }

  void examine(int side, const T& end, const T& length) {
    using std::abs, std::isfinite;
    const T least = end_parts * epsilon<T>() * abs(end);
    const T width = std::min(std::max(T(abs(length) / end_parts), least), T(abs(length) / 2));
    Panel panel{side == 0 ? end : T(end - width), side == 0 ? T(end + width) : end, nullptr, false};
    measure(panel);
    if (abs(length) < SingularEnd<T>::least_length(end)) {
      instant_ = instant_ || !isfinite(panel.value);
      singular_ = singular_ || instant_;
      return;
    }
    if (panel.error <= rough_error * panel.size && isfinite(panel.value)) return;
    singular_ = true;
    const T allowed = isfinite(panel.size) ? T(aim_.wanted * panel.size) : T(0);
    const SingularEnd<T>& fitted = ends_.at(side).emplace(g_, end, length, allowed);
    diverges_ = diverges_ || fitted.diverges();
    sum_ += fitted.tail();
    size_ += abs(fitted.tail());
    lost_ += fitted.tail_error();
  }

  /// Each half of the window is measured from its own end, if that is singular.
  void add_by_distance(const T& a, const T& b, bool long_rule) {
    if (instant_) return;
    const T middle = (from_ + to_) / 2;
    for (const int side : {0, 1}) {
      const T low = side == 0 ? a : std::max(a, middle);
      const T high = side == 0 ? std::min(b, middle) : b;
      if (!(low < high)) continue;
      const std::optional<SingularEnd<T>>& end = ends_.at(side);
      if (!end) {
        add_panel({low, high, nullptr, long_rule});
        continue;
      }
      const T near = std::max(end->distance_of(side == 0 ? low : high), end->tail_length());
      const T far = end->distance_of(side == 0 ? high : low);
      if (near < far) add_panel({near, far, &*end, long_rule});
    }
  }

  Integrand<T> g_;
  T from_;
  T to_;
  QuadratureAim<T> aim_;
  std::array<std::optional<SingularEnd<T>>, 2> ends_{};
  bool singular_ = false;
  bool instant_ = false;  ///< The window is singular and a few roundings long: it counts as empty.
  bool diverges_ = false;

  std::vector<Panel> open_;  ///< The panels that bisection may improve.
  T sum_{0};                 ///< These three are totals of the others.
  T size_{0};
  T lost_{0};  ///< The errors that exceed the aim.
  int bisections_ = 0;
};

}  // namespace rfde::detail
