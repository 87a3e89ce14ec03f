// Short vectors of doubles that the compiler maps to the processor's registers.
#pragma once

#include <cstring>
#include <utility>

#define RFDE_INLINE [[gnu::always_inline]] inline

// For the functions between a flattened loop and f. Clang flattens one level only, so each must
// ask for it. GCC flattens all the way, unless it meets a function that is always inlined.
#ifdef __clang__
#define RFDE_FLAT [[gnu::flatten]] RFDE_INLINE
#define RFDE_FLAT_LAMBDA __attribute__((always_inline))
#else
#define RFDE_FLAT inline
#define RFDE_FLAT_LAMBDA
#endif

namespace rfde::detail {

#if defined(__AVX512F__)
inline constexpr int native_width = 8;
#elif defined(__AVX__)
inline constexpr int native_width = 4;
#else
inline constexpr int native_width = 2;
#endif

template <int Width>
struct PackOf {
  // GCC drops the attribute from an alias declaration.
  typedef double Type __attribute__((vector_size(8 * Width)));  // NOLINT(modernize-use-using)
};

/// Eigen's fixed arrays would do as well, at several times the compile time.
template <int Width>
using Pack = typename PackOf<Width>::Type;

template <int Width>
RFDE_INLINE Pack<Width> load(const double* from) {
  Pack<Width> pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

template <class P>
RFDE_INLINE void store(double* to, const P& pack) {
  std::memcpy(to, &pack, sizeof pack);
}

/// The larger one; NaN if `b` is.
template <class P>
RFDE_INLINE P larger(const P& a, const P& b) {
  return a > b ? a : b;
}

template <class P>
RFDE_INLINE P magnitude(const P& a) {
  return larger<P>(-a, a);
}

/// Calls body(k) for k = 0 … Count - 1, each k a compile-time constant. Flatten its caller.
template <int Count, class Body>
RFDE_FLAT void unroll(const Body& body) {
  [&]<int... K>(std::integer_sequence<int, K...>) RFDE_FLAT_LAMBDA {
    (body(std::integral_constant<int, K>{}), ...);
  }
  (std::make_integer_sequence<int, Count>{});
}

}  // namespace rfde::detail
