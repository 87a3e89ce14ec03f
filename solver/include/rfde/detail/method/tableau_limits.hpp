// The largest tableau that is accepted.
#pragma once

namespace rfde::detail {

inline constexpr int max_stages = 32;
inline constexpr int max_degree = 24;

}  // namespace rfde::detail
