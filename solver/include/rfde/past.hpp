// The past of the solution, as the right-hand side reads it.
#pragma once

#include <rfde/detail/pack.hpp>
#include <rfde/detail/reader.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace rfde {
namespace detail {

/// As a dimension: the state is a plain number.
inline constexpr int scalar = 0;
inline constexpr int dynamic = Eigen::Dynamic;

/// Rows are padded to whole vector registers.
constexpr Index padded(Index dimension) {
  return dimension <= 2   ? std::max<Index>(dimension, 1)
         : dimension <= 4 ? 4
                          : (dimension + 7) / 8 * 8;
}

/// `Size` and `Degree` are `dynamic` unless the kernel knows them. It is valid only while f runs.
template <class T, int Size, int Degree>
class BasicPast {
  static constexpr bool is_scalar = Size == scalar;
  using Column = Eigen::Matrix<T, is_scalar ? 1 : Size, 1>;
  using Plain = std::conditional_t<is_scalar, T, Column>;

 public:
  /// A number, or a view of a vector that stays valid until f returns.
  using State = std::conditional_t<is_scalar, T, Eigen::Map<const Column>>;

  BasicPast(Reader<T>& reader, const T& t, int stage, const T* now)
      : reader_(reader), t_(t), stage_(stage), now_(now) {}
  BasicPast(const BasicPast&) = delete;
  BasicPast& operator=(const BasicPast&) = delete;
  RFDE_INLINE ~BasicPast() { reader_.lanes_used = lane_; }

  [[nodiscard]] Index size() const {
    return is_scalar ? 1 : Size == dynamic ? reader_.record.pieces.dimension() : Size;
  }

  /// The present state: the same as x(t), and quicker.
  [[nodiscard]] State now() const {
    if constexpr (is_scalar) {
      return *now_;
    } else {
      return State(now_, size());
    }
  }
  [[nodiscard]] T now(Index i) const { return now_[i]; }

  /// Component i at time s ≤ t. The other components are not computed.
  RFDE_INLINE T operator()(const T& s, Index i) const {
    const Source<T> source = find(s);
    if (source.kind == Source<T>::polynomial) [[likely]] {
      return components<T>(source.data, source.alpha, i);
    }
    return source.kind == Source<T>::present ? now_[i] : source.data[i];
  }

  /// The state at time s ≤ t.
  RFDE_INLINE State operator()(const T& s) const {
    if constexpr (is_scalar) {
      return (*this)(s, 0);
    } else {
      const Source<T> source = find(s);
      if (source.kind == Source<T>::present) return now();
      Buffer<T>& result = reader_.lanes[lane_ - 1].result;
      if (result.size() == 0) [[unlikely]]
        result = Buffer<T>(stride());
      if (source.kind == Source<T>::polynomial) [[likely]] {
        evaluate(source.data, source.alpha, result.data());
      } else {
        std::copy_n(source.data, size(), result.data());
      }
      return State(result.data(), size());
    }
  }

  /// The integral of g(s) over a window of the past. g returns a number and may read x itself.
  template <class G>
  [[nodiscard]] T integral(const T& from, const T& to, const G& g) const {
    return over_window(&Reader<T>::integral, 2, from, to, g);
  }
  /// The largest g(s) in a window of the past.
  template <class G>
  [[nodiscard]] T maximum(const T& from, const T& to, const G& g) const {
    return over_window(&Reader<T>::maximum, 1, from, to, g);
  }
  /// The same for x itself, component by component.
  [[nodiscard]] Plain integral(const T& from, const T& to) const {
    return per_component(
        [&](Index i) { return integral(from, to, [&](T s) { return (*this)(s, i); }); });
  }
  [[nodiscard]] Plain maximum(const T& from, const T& to) const {
    return per_component(
        [&](Index i) { return maximum(from, to, [&](T s) { return (*this)(s, i); }); });
  }

 private:
  [[nodiscard]] Index stride() const { return Size == dynamic ? reader_.stride() : padded(Size); }
  [[nodiscard]] int degree() const {
    return Degree == dynamic ? reader_.record.pieces.degree() : Degree;
  }

  RFDE_INLINE Source<T> find(const T& s) const {
    const std::size_t k = lane_++;
    if (k < reader_.lane_count) [[likely]] {
      Lane<T>& lane = reader_.lanes[k];
      const Pieces<T>& pieces = reader_.record.pieces;
      const Knot<T>* knots = pieces.knots();
      Index i = lane.piece;
      if (s >= knots[i + 1].t) {
        ++i;
      } else if (s < knots[i].t) {
        --i;
      }
      const bool found = s >= knots[i].t && s < knots[i + 1].t && t_ - s <= reader_.reach;
      if (found) [[likely]] {
        Source<T> source{Source<T>::polynomial, pieces.piece(0) + i * (degree() + 1) * stride(),
                         (s - knots[i].t) * knots[i].scale};
        lane.piece = i;
        lane.argument = s;
        return source;
      }
      if (s == t_) {
        lane.argument = s;
        return {Source<T>::present, nullptr, T(0)};
      }
    }
    const Source<T> source = reader_.miss(k, s, t_, stage_);
    return {source.kind, source.data, source.alpha};
  }

  template <class V>
  RFDE_INLINE V components(const T* rows, const T& alpha, Index k) const {
    const Index n = stride();
    return horner<V>(degree(), alpha, [&](int power) { return get<V>(rows + power * n + k); });
  }

  RFDE_INLINE void evaluate(const T* rows, const T& alpha, T* out) const {
    const Index n = stride();
    if constexpr (std::is_same_v<T, double>) {
      constexpr int width =
          Size == dynamic ? native_width : std::min<int>(native_width, padded(Size));
      if (n % width == 0) {
        for (Index k = 0; k < n; k += width) {
          store(out + k, components<Pack<width>>(rows, alpha, k));
        }
        return;
      }
    }
    for (Index k = 0, d = size(); k < d; ++k) {
      out[k] = components<T>(rows, alpha, k);
    }
  }

  /// The window's ends take a lane each, so that their breaking points are found. Every call of g
  /// shares the lanes after those.
  template <class Operation, class G>
  T over_window(Operation operation, int smoothing, const T& from, const T& to, const G& g) const {
    using std::isfinite;
    find(from);
    find(to);
    const std::size_t first = lane_;
    reader_.lanes[first - 2].smoothing = reader_.lanes[first - 1].smoothing = smoothing;
    if (!isfinite(from) || !isfinite(to)) return Pieces<T>::nan();
    std::size_t last = first;
    const auto call = [&](const T& s) {
      lane_ = first;
      T value = g(s);
      last = std::max(last, lane_);
      return value;
    };
    const Integrand<T> integrand{
        &call, [](const void* object, T s) { return (*static_cast<decltype(call)*>(object))(s); }};
    // An empty window must use the same lanes as any other.
    if (from == to) call(to);
    T result = (reader_.*operation)(from, to, integrand);
    for (lane_ = first; lane_ < last; ++lane_) reader_.lanes[lane_].smoothing = 0;
    return result;
  }

  template <class Component>
  Plain per_component(const Component& component) const {
    if constexpr (is_scalar) {
      return component(0);
    } else {
      Column result;
      result.resize(size());
      for (Index i = 0; i < size(); ++i) result[i] = component(i);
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
using Past = detail::BasicPast<T, detail::dynamic, detail::dynamic>;

}  // namespace rfde
