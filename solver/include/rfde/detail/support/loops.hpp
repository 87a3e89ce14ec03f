// Loops over the components of a state, for the code outside the kernels.
#pragma once

#include <rfde/detail/support/pack.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <type_traits>
#include <utility>

namespace rfde::detail {

/// Rows are padded to whole vector registers.
constexpr Index padded(Index dimension) {
  return dimension <= 1 ? 1 : dimension <= 4 ? 4 : (dimension + 7) / 8 * 8;
}

/// For a single equation, a vectorised loop's preamble would cost more than its body.
template <class Body>
RFDE_INLINE void each(Index count, const Body& body) {
  if (count == 1) return body(0);
  for (Index k = 0; k < count; ++k) body(k);
}

template <class T>
RFDE_INLINE void copy_row(const T* from, Index count, T* to) {
  each(count, [&](Index k) { to[k] = from[k]; });
}

/// Calls body(k, zero) for components from k on. `zero` is a T or a Pack of them, and has as many
/// elements as the call is to handle. Use `get` and `put` for it.
template <class T, class Body>
RFDE_INLINE void each_pack(Index count, const Body& body) {
  Index k = 0;
  if constexpr (std::is_same_v<T, double>) {
    for (; k + native_width <= count; k += native_width) body(k, Pack<native_width>{});
    if constexpr (native_width > 4) {
      if (k + 4 <= count) body(std::exchange(k, k + 4), Pack<4>{});
    }
  }
  for (; k < count; ++k) body(k, T(0));
}

template <class V, class T>
RFDE_INLINE V get(const T* from) {
  if constexpr (std::is_same_v<V, T>) {
    return *from;
  } else {
    return load<sizeof(V) / sizeof(T)>(from);
  }
}

template <class V, class T>
RFDE_INLINE void put(T* to, const V& value) {
  if constexpr (std::is_same_v<V, T>) {
    *to = value;
  } else {
    store(to, value);
  }
}

}  // namespace rfde::detail
