// f, as the parts of the solver that are compiled without it call it.
#pragma once

#include <rfde/detail/past/reader.hpp>

namespace rfde::detail {

/// Behind `object` is a type with call<Degree>(reader, t, stage, now, out), which evaluates f once.
/// `Degree` is the highest of the stored pieces, or `dynamic`. The kernels know that type, and
/// inline it.
template <class T>
struct Equation {
  const void* object = nullptr;
  void (*call)(const void* object, Reader<T>& reader, T t, const T* now, T* out) = nullptr;

  void operator()(Reader<T>& reader, const T& t, const T* now, T* out) const {
    call(object, reader, t, now, out);
  }
};

}  // namespace rfde::detail
