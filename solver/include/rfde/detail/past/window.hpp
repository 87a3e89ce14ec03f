// Integrals and maxima over a window of the past.
#pragma once

#include <rfde/detail/past/reader.hpp>

namespace rfde::detail {

/// A callable that is borrowed, not stored.
template <class T>
class Integrand {
 public:
  template <class G>
  explicit Integrand(const G* g)
      : object_(g),
        call_([](const void* object, T s) -> T { return (*static_cast<const G*>(object))(s); }) {}

  T operator()(const T& s) const { return call_(object_, s); }

 private:
  const void* object_;
  T (*call_)(const void*, T);
};

/// See Past::integral and Past::maximum. `lane` is the window's own. The integrand may read again.
template <class T>
T window_integral(Reader<T>& reader, std::size_t lane, T from, T to, Integrand<T> integrand);
template <class T>
T window_maximum(Reader<T>& reader, std::size_t lane, T from, T to, Integrand<T> integrand);

}  // namespace rfde::detail
