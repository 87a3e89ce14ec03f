// What one evaluation of a plan works on.
#pragma once

#include "model/program.hpp"
#include "quick/plan.hpp"

namespace rfde::detail::inline language {

struct Errand {
  const Plan& plan;
  const Code& code;
  const Past<double>* past;
  double* out;
};

}  // namespace rfde::detail::inline language
