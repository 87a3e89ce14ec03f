// Where the values of a flow lie in the frame.
#pragma once

#include "quick/flow.hpp"
#include "quick/loop.hpp"

#include <vector>

namespace rfde::detail::inline language {

struct FrameLayout {
  /// Rows start on a cache line, which also holds a padded state.
  static constexpr Address line = 8;

  std::vector<Address> addresses;   ///< Of each value that has one so far.
  std::vector<double> constants{};  ///< The start of the frame, up to its last constant.
  Address size = 0;

  Address add_number() { return size++; }

  Address add_row(std::size_t count) {
    const auto in_lines = [](std::size_t n) { return (n + line - 1) / line * line; };
    const auto start = static_cast<Address>(in_lines(size));
    size = start + static_cast<Address>(in_lines(count));
    return start;
  }

  void set_constant(Address where, double number) {
    if (where >= constants.size()) constants.resize(whole_packs(where + 1));
    constants[where] = number;
  }
};

}  // namespace rfde::detail::inline language
