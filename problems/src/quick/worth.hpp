// Whether a plan is quicker than the interpreter.
#pragma once

#include "model/program.hpp"
#include "quick/bundles.hpp"

namespace rfde::detail::inline language {

/// It is, unless it computes too much in branches that the interpreter skips.
bool is_worth_a_plan(const Code& code, const Flow& flow, const Bundles& bundles);

}  // namespace rfde::detail::inline language
