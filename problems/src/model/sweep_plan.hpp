// Which instructions a derivative passes through, and in which order.
#pragma once

#include "model/program.hpp"

#include <vector>

namespace rfde::detail::inline language {

inline constexpr Register no_owner = ~Register{0};

/// A result, and a value that several results share, is a head. Every other value that matters
/// has one head as its owner. So one sweep backwards differentiates each head with respect to the
/// reads and to earlier heads, and no instruction is visited twice.
struct SweepPlan {
  explicit SweepPlan(const Code& code);

  struct Step {
    Register at;
    Register test = 0;    ///< For the copy that ends a branch: the test,
    bool is_yes = false;  ///< and whether this is the first branch.
  };

  /// For each register: whether the state moves it, and its owner. A head owns itself.
  std::vector<bool> active;
  std::vector<Register> owners;
  std::vector<Register> heads;  ///< Each after those that it uses.
  std::size_t uses_of_heads = 0;
  /// Last instruction first: those outside windows, and those directly in each window.
  std::vector<Step> steps;
  std::vector<std::vector<Step>> window_steps;
};

}  // namespace rfde::detail::inline language
