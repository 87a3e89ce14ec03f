// The past of the solution, as the right-hand side reads it.
#pragma once

#include <rfde/detail/past/reader.hpp>
#include <rfde/detail/past/window.hpp>
#include <rfde/detail/support/misuse.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace rfde {
namespace detail {

/// As a dimension: the state is a plain number.
inline constexpr int scalar = 0;
inline constexpr int dynamic = Eigen::Dynamic;

template <class T, int Size>
using ColumnOf = Eigen::Matrix<T, Size == scalar ? 1 : Size, 1>;

/// For compiled models, which divide their windows themselves.
template <class T>
class PastAccess;

/// `Size` is `dynamic` unless the type of the state has one. It is valid only while f runs.
template <class T, int Size, class View = Eigen::Map<const ColumnOf<T, Size>>>
class BasicPast {
  static constexpr bool is_scalar = Size == scalar;
  using Column = ColumnOf<T, Size>;
  using WindowState = std::conditional_t<is_scalar, T, Column&>;

 public:
  /// A number, or a view of a vector that stays valid until f returns.
  using State = std::conditional_t<is_scalar, T, View>;

  BasicPast(Reader<T>& reader, const T& t, int stage, const T* now)
      : reader_(reader), t_(t), stage_(stage), now_(now) {}
  BasicPast(const BasicPast&) = delete;
  BasicPast& operator=(const BasicPast&) = delete;
  RFDE_INLINE ~BasicPast() { reader_.finish(lane_); }

  [[nodiscard]] Index size() const {
    return is_scalar ? 1 : Size == dynamic ? reader_.past().pieces().dimension() : Size;
  }

  /// The present state: the same as x(t), and quicker.
  [[nodiscard]] State now() const {
    if constexpr (is_scalar) {
      return *now_;
    } else {
      return State(now_, size());
    }
  }
  [[nodiscard]] T now(Index i) const {
    require_component(i, size());
    return now_[i];
  }

  /// Component i at time s ≤ t. The other components are not computed.
  RFDE_INLINE T operator()(const T& s, Index i) const {
    require_component(i, size());
    const Source<T> source = find(s, i);
    if (source.degree > 0) [[likely]]
      return components<T>(source, i);
    return source.degree == Source<T>::present ? now_[i] : source.rows[i];
  }

  /// The state at time s ≤ t.
  RFDE_INLINE State operator()(const T& s) const {
    if constexpr (is_scalar) {
      return (*this)(s, 0);
    } else {
      const Source<T> source = find(s);
      if (source.degree == Source<T>::present) return now();
      T* state = reader_.state_of(lane_ - 1);
      if (source.degree > 0) [[likely]] {
        evaluate(source, state);
      } else {
        std::copy_n(source.rows, size(), state);
      }
      return State(state, size());
    }
  }

  /// The derivative of component i at time s ≤ t. To read it makes the equation neutral.
  [[nodiscard]] T derivative(const T& s, Index i) const {
    require_component(i, size());
    return reader_.slope(lane_++, s, t_, stage_, i);
  }

  /// The derivative of the state.
  [[nodiscard]] State derivative(const T& s) const {
    if constexpr (is_scalar) {
      return derivative(s, 0);
    } else {
      const std::size_t lane = lane_++;
      const T first = reader_.slope(lane, s, t_, stage_, 0);
      T* slope = reader_.state_of(lane);
      slope[0] = first;
      for (Index i = 1; i < size(); ++i) slope[i] = reader_.slope(lane, s, t_, stage_, i);
      return State(slope, size());
    }
  }

  /// The integral of g(s) over a window of the past. g returns a number and may read x itself.
  template <class G>
  [[nodiscard]] T integral(const T& from, const T& to, const G& g) const {
    return over_window(window_integral<T>, 2, from, to, g);
  }
  /// The largest g(s) in a window of the past.
  template <class G>
  [[nodiscard]] T maximum(const T& from, const T& to, const G& g) const {
    return over_window(window_maximum<T>, 1, from, to, g);
  }
  /// The same for x itself, component by component. A vector stays valid until f returns.
  [[nodiscard]] WindowState integral(const T& from, const T& to) const {
    return per_component(
        [&](Index i) { return integral(from, to, [&](T s) { return (*this)(s, i); }); });
  }
  [[nodiscard]] WindowState maximum(const T& from, const T& to) const {
    return per_component(
        [&](Index i) { return maximum(from, to, [&](T s) { return (*this)(s, i); }); });
  }

 private:
  friend class PastAccess<T>;

  [[nodiscard]] Index stride() const {
    return Size == dynamic || !std::is_same_v<T, double> ? reader_.past().pieces().stride()
                                                         : padded(Size);
  }

  RFDE_INLINE Source<T> find(const T& s, Index wanted = all_components) const {
    return reader_.find(lane_++, s, t_, stage_, wanted);
  }

  template <class V>
  RFDE_INLINE V components(const Source<T>& source, Index k) const {
    const Index n = stride();
    return horner<V>(source.degree, source.alpha,
                     [&](int power) { return get<V>(source.rows + power * n + k); });
  }

  RFDE_INLINE void evaluate(const Source<T>& source, T* out) const {
    const Index n = stride();
    if constexpr (std::is_same_v<T, double>) {
      each_pack<T>(n,
                   [&]<class V>(Index k, const V&) { put<V>(out + k, components<V>(source, k)); });
    } else {
      for (Index k = 0, d = size(); k < d; ++k) out[k] = components<T>(source, k);
    }
  }

  /// The window's ends take a lane each, so that their breaking points are found.
  template <class Operation, class G>
  T over_window(Operation operation, int smoothing, const T& from, const T& to, const G& g) const {
    using std::isfinite;
    const std::size_t lane = lane_;
    watch(from, smoothing);
    watch(to, smoothing);
    if (!isfinite(from) || !isfinite(to)) return not_a_number<T>();
    return in_shared_lanes(g, [&](const Integrand<T>& integrand) {
      // An empty window must use the same lanes as any other.
      if (from == to) integrand(to);
      return operation(reader_, lane, from, to, integrand);
    });
  }

  void watch(const T& s, int smoothing) const {
    find(s, 0);
    reader_.set_smoothing(lane_ - 1, smoothing);
  }

  /// Returns use(integrand), where every call of the integrand calls g with the same lanes.
  template <class G, class Use>
  T in_shared_lanes(const G& g, const Use& use) const {
    const std::size_t first = lane_;
    std::size_t last = first;
    const auto call = [&](const T& s) {
      lane_ = first;
      T value = g(s);
      last = std::max(last, lane_);
      return value;
    };
    T result = use(Integrand<T>(&call));
    for (lane_ = first; lane_ < last; ++lane_) reader_.set_smoothing(lane_, 0);
    return result;
  }

  /// An expression such as -x.integral(a, b) refers to the vector, so the window's lane holds it.
  template <class Component>
  WindowState per_component(const Component& component) const {
    if constexpr (is_scalar) {
      return component(0);
    } else {
      const std::size_t lane = lane_;
      const T first = component(0);
      Column& result = reader_.template window_state_of<Column>(lane);
      result.resize(size());
      result[0] = first;
      for (Index i = 1; i < size(); ++i) result[i] = component(i);
      return result;
    }
  }

  Reader<T>& reader_;
  T t_;
  int stage_;
  const T* now_;
  mutable std::size_t lane_ = 0;
};

}  // namespace detail

/// What the f of a DynamicProblem receives. The f of a Problem takes `const auto& x`, which has
/// the same members.
template <class T>
using Past = detail::BasicPast<T, detail::dynamic>;

}  // namespace rfde
