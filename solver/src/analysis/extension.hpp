// Dense weights for a one-step method that comes without them.
#pragma once

#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

/// Replaces the weights b_j α by those of the highest classical order that the stages allow, with
/// the same values at α = 1, and returns that order. `last_is_end` says that the last stage is f
/// at the end of the step.
int extend_continuously(Tableau& tableau, bool last_is_end);

}  // namespace rfde::detail
