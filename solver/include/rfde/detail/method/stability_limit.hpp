// How long a step a method bears on a decaying solution.
#pragma once

#include <rfde/detail/method/method_data.hpp>

namespace rfde::detail {

/// The share of its real stability interval that a method may use. A method is designed to bear a
/// delayed term of half the size up to there, and step control caps the step there.
inline constexpr double stability_share = 0.85;

/// The length of an explicit method's real stability interval, for MethodData::cached.
struct RealInterval {
  explicit RealInterval(const MethodData& method);
  double length = 0;
};

}  // namespace rfde::detail
