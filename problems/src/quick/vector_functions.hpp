// Elementary functions of a pack, where the C library has them.
#pragma once

#include "quick/operation.hpp"

namespace rfde::detail::inline language {

/// Has a member `of` if there is such a function.
template <Op op>
struct VectorFunction {};

// glibc's libmvec comes with -lm, and has had all of these since version 2.35.
#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35)

// The names are those of the x86-64 vector ABI.
#if defined(__AVX512F__)
#define RFDE_VECTOR_ABI "_ZGVeN8"
#elif defined(__AVX2__)
#define RFDE_VECTOR_ABI "_ZGVdN4"
#elif defined(__AVX__)
#define RFDE_VECTOR_ABI "_ZGVcN4"
#else
#define RFDE_VECTOR_ABI "_ZGVbN2"
#endif

#define RFDE_VECTOR_FUNCTION(op, symbol, ...)                              \
  Pack<native_width> vector_##op(__VA_ARGS__) asm(RFDE_VECTOR_ABI symbol); \
  template <>                                                              \
  struct VectorFunction<Op::op> {                                          \
    static constexpr auto of = vector_##op;                                \
  };
#define RFDE_OF_ONE(op) RFDE_VECTOR_FUNCTION(op, "v_" #op, Pack<native_width>)

RFDE_VECTOR_FUNCTION(power, "vv_pow", Pack<native_width>, Pack<native_width>)
RFDE_VECTOR_FUNCTION(atan2, "vv_atan2", Pack<native_width>, Pack<native_width>)
RFDE_OF_ONE(exp)
RFDE_OF_ONE(log)
RFDE_OF_ONE(log2)
RFDE_OF_ONE(log10)
RFDE_OF_ONE(sin)
RFDE_OF_ONE(cos)
RFDE_OF_ONE(tan)
RFDE_OF_ONE(asin)
RFDE_OF_ONE(acos)
RFDE_OF_ONE(atan)
RFDE_OF_ONE(sinh)
RFDE_OF_ONE(cosh)
RFDE_OF_ONE(tanh)
RFDE_OF_ONE(cbrt)
RFDE_OF_ONE(expm1)
RFDE_OF_ONE(log1p)
RFDE_OF_ONE(asinh)
RFDE_OF_ONE(acosh)
RFDE_OF_ONE(atanh)
RFDE_OF_ONE(erf)
RFDE_OF_ONE(erfc)

#undef RFDE_OF_ONE
#undef RFDE_VECTOR_FUNCTION
#undef RFDE_VECTOR_ABI
#endif

}  // namespace rfde::detail::inline language
