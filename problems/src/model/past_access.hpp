// What a compiled model needs of the past beyond what a C++ right-hand side gets.
#pragma once

#include <rfde/past.hpp>

#include <algorithm>

namespace rfde::detail {

template <class T>
class PastAccess {
 public:
  explicit PastAccess(const Past<T>& past) : past_(past) {}

  [[nodiscard]] Reader<T>& reader() const { return past_.reader_; }
  [[nodiscard]] const T& t() const { return past_.t_; }
  [[nodiscard]] int stage() const { return past_.stage_; }
  [[nodiscard]] const T* now() const { return past_.now_; }
  /// The lane of the next read.
  [[nodiscard]] std::size_t& lane() const { return past_.lane_; }

  void watch(const T& s, int smoothing) const { past_.watch(s, smoothing); }
  template <class G, class Use>
  T in_shared_lanes(const G& g, const Use& use) const {
    return past_.in_shared_lanes(g, use);
  }

  /// Components `first` to `first + count - 1` at t - delay. Late in time that difference rounds
  /// the same way at every evaluation, which is as if the delay were another. No tolerance would
  /// reveal that, so the read makes up for the rounding.
  RFDE_INLINE void delayed(const T& delay, Index first, Index count, T* out) const {
    const T s = t() - delay;
    if (is_shifted(s, delay)) [[unlikely]]
      return read_shifted(delay, first, count, out);
    if (count == 1) {
      *out = past_(s, first);
    } else {
      std::copy_n(past_(s).data(), count, out);
    }
  }

  /// The same for one component that exists.
  RFDE_INLINE T delayed_component(T delay, Index k) const {
    const T s = t() - delay;
    if (is_shifted(s, delay)) [[unlikely]]
      return shifted_component(delay, k);
    const Source<T> source = past_.find(s, k);
    if (source.degree <= Source<T>::state)
      return (source.degree == Source<T>::state ? source.rows : now())[k];
    return polynomial<T>(source, reader().past().pieces().stride(), k);
  }

  /// The same for the whole state, in double. `out` has room for a padded row.
  RFDE_INLINE void delayed_rows(T delay, T* out) const {
    const T s = t() - delay;
    const Index count = past_.size();
    if (is_shifted(s, delay)) [[unlikely]]
      return read_shifted(delay, 0, count, out);
    const Source<T> source = past_.find(s);
    if (source.degree <= Source<T>::state) {
      std::copy_n(source.degree == Source<T>::state ? source.rows : now(), count, out);
      return;
    }
    const Index stride = reader().past().pieces().stride();
    const auto in_packs_of = [&]<int Width>(std::integral_constant<int, Width>) {
      if (stride % Width != 0) return false;
      for (Index k = 0; k < count; k += Width)
        store(out + k, polynomial<Pack<Width>>(source, stride, k));
      return true;
    };
    if (!in_packs_of(std::integral_constant<int, native_width>()) &&
        !in_packs_of(std::integral_constant<int, std::min(native_width, 4)>()) &&
        !in_packs_of(std::integral_constant<int, 2>()))
      reader().value(source.rows, source.alpha, source.degree, out);
  }

 private:
  /// The highest degree among the explicit methods, whose steps are so cheap that the loop matters.
  static constexpr int unrolled_degree = 8;

  template <class V>
  RFDE_INLINE static V polynomial(const Source<T>& source, Index stride, Index k) {
    const auto at = [&](int power) { return get<V>(source.rows + power * stride + k); };
    if (source.degree == unrolled_degree) [[likely]]
      return horner<V>(unrolled_degree, source.alpha, at);
    return horner<V>(source.degree, source.alpha, at);
  }

  [[gnu::noinline]] T shifted_component(T delay, Index k) const {
    T value{};
    read_shifted(delay, k, 1, &value);
    return value;
  }

  [[nodiscard]] RFDE_INLINE bool is_shifted(const T& s, const T& delay) const {
    // The delay itself is known no better than this.
    constexpr int own_roundings = 64;
    return magnitude(T((t() - s) - delay)) > own_roundings * epsilon<T>() * delay;
  }

  [[gnu::noinline]] void read_shifted(T delay, Index first, Index count, T* out) const {
    const T s = t() - delay;
    const T shift = (t() - s) - delay;
    // Inside the step, a single component would come without its slope.
    const Source<T> source =
        past_.find(s, count == 1 && s < reader().past().t0() ? first : all_components);
    if (source.degree <= Source<T>::state) {
      std::copy_n((source.degree == Source<T>::state ? source.rows : past_.now_) + first, count,
                  out);
      return;
    }
    const Pieces<T>& pieces = reader().past().pieces();
    const T scale = s < pieces.last_time()
                        ? pieces.knots()[reader().reads().lanes[lane() - 1].cursor].scale
                        : reader().front_piece(stage()).scale;
    const Piece<T> part{source.rows + first, count, pieces.stride(), source.degree, s, scale};
    part.value(source.alpha + shift * scale, out);
  }

  const Past<T>& past_;
};

}  // namespace rfde::detail
