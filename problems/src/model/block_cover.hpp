// The part of an integral that blocks of finished steps can give.
#pragma once

#include "model/window_value.hpp"

#include <utility>
#include <vector>

namespace rfde::detail::inline language {

/// Whether the window has its factors, and so many steps that blocks pay.
bool suits_blocks(const WindowCall<double>& call);

struct BlockCover {
  double value = 0;
  /// What is left of the window. Where the kernel is not smooth, that is all its steps.
  std::vector<std::pair<double, double>> gaps{};
};

/// For a call that suits blocks, whose ends ascend, and whose `prepared` division covers it.
/// Errors count against the size of the integral plus `other_size`.
BlockCover cover_with_blocks(const WindowCall<double>& call, const Integrand<double>& expression,
                             double other_size);

}  // namespace rfde::detail::inline language
