// How far a value that f has read may be from the true solution.
#pragma once

#include <rfde/past.hpp>

namespace rfde::detail::inline language {

enum class ErrorBound {
  likely,    ///< By the tolerance at the size that the component has around that time.
  possible,  ///< By the tolerance at the largest size that it has had.
};

/// For double and Quad. Fixed steps have no tolerance; there both bounds are how far the pieces
/// bend away from their tangents, which bounds the error of any stage.
template <class T>
T state_error(const Past<T>& past, Index component, const T& time, ErrorBound bound);

}  // namespace rfde::detail::inline language
