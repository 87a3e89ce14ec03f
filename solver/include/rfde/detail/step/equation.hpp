// f, as the solver calls it.
#pragma once

#include <rfde/detail/past/reader.hpp>

namespace rfde::detail {

/// Behind `object` is a type with call(reader, t, stage, now, out), which evaluates f once.
template <class T>
struct Equation {
  const void* object = nullptr;
  void (*call)(const void* object, Reader<T>& reader, T t, int stage, const T* now,
               T* out) = nullptr;
  /// The same for a single equation, whose state and slope then stay in registers.
  T (*call_scalar)(const void* object, Reader<T>& reader, T t, int stage, T now) = nullptr;

  void operator()(Reader<T>& reader, const T& t, const T* now, T* out, int stage = no_stage) const {
    call(object, reader, t, stage, now, out);
  }
};

template <class T, class F>
[[gnu::flatten]] void call_equation(const void* f, Reader<T>& reader, T t, int stage, const T* now,
                                    T* out) {
  static_cast<const F*>(f)->call(reader, t, stage, now, out);
}

/// For a wide type, inlining would gain nothing.
template <class T, class F>
void call_wide_equation(const void* f, Reader<T>& reader, T t, int stage, const T* now, T* out) {
  static_cast<const F*>(f)->call(reader, t, stage, now, out);
}

template <class F, bool IsScalar>
[[gnu::flatten]] double call_scalar_equation(const void* f, Reader<double>& reader, double t,
                                             int stage, double now) {
  double slope = 0;
  if constexpr (IsScalar) {
    static_cast<const F*>(f)->call(reader, t, stage, &now, &slope);
  } else {
    // Through a pointer, so that f is not compiled twice for a case that is rare.
    auto* const volatile call = call_equation<double, F>;
    call(f, reader, t, stage, &now, &slope);
  }
  return slope;
}

/// `f` must outlive it. `IsScalar` says that f is worth compiling for one component too.
template <class T, bool IsScalar, class F>
Equation<T> equation_of(const F& f) {
  if constexpr (std::is_same_v<T, double>) {
    return {&f, call_equation<T, F>, call_scalar_equation<F, IsScalar>};
  } else {
    return {&f, call_wide_equation<T, F>};
  }
}

}  // namespace rfde::detail
