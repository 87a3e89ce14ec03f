// An integral from 0 to infinity, span by span.
#pragma once

#include "model/window_value.hpp"

#include <vector>

namespace rfde::detail::inline language {

// All are for double and Quad.

/// Null unless the shape has an envelope that is fixed.
template <class T>
std::shared_ptr<const PreparedTail<T>> prepare_tail(const WindowShape& shape);

/// It ends once the kernel has died away, and what is read has not made up for that.
template <class T>
WindowValue<T> endless_integral(const WindowCall<T>& call, const Integrand<T>& expression);

/// The spans that hold all of the kernel but this share.
template <class T>
std::vector<WindowCall<T>> leading_spans(const WindowCall<T>& call, double share);

}  // namespace rfde::detail::inline language
