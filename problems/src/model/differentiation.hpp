// The Jacobian of a model, by a sweep backwards through one evaluation.
#pragma once

#include <rfde/jacobian.hpp>

#include "model/program.hpp"

#include <memory>

namespace rfde::detail::inline language {

/// For double and Quad. Nothing is prepared before the first call, and any number of threads may
/// call at once. A branch that is not taken gives zeros for its reads at t and at constant delays.
template <class T>
JacobianFunction<T> jacobian_of(std::shared_ptr<const Program<T>> program);

}  // namespace rfde::detail::inline language
