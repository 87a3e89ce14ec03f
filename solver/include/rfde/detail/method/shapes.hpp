// The shapes of tableau that have kernels of their own.
#pragma once

#include <rfde/detail/method/table.hpp>

#include <array>
#include <initializer_list>
#include <tuple>

namespace rfde::detail {

/// Bit j of masks[i] says that row i may use slope j.
struct Shape {
  int stages = 0;
  int degree = 0;
  bool two_step = false;
  std::array<unsigned, 12> masks{};

  [[nodiscard]] constexpr bool uses(int row, int slope) const {
    return (masks[row] >> slope & 1U) != 0;
  }
  /// Only the last slope of a row can hold up the row.
  [[nodiscard]] constexpr int last_slope(int row) const {
    int last = 0;
    for (int j = 0; j <= 2 * stages; ++j) last = uses(row, j) ? j : last;
    return last;
  }
  /// Whether it has the slopes for null rules.
  [[nodiscard]] constexpr bool adaptive() const { return two_step && 2 * stages >= degree; }
  /// As in Table.
  [[nodiscard]] constexpr int powers() const { return (degree + 7) / 8 * 8; }

  /// A method gets a kernel for its structure, whatever its name or origin.
  [[nodiscard]] bool fits(const Table<double>& table) const {
    if (table.stages != stages || table.degree != degree || table.c[0] != 0) return false;
    for (int row = 0; row <= stages; ++row) {
      if ((table.masks[row] & ~masks[row]) != 0) return false;
    }
    return true;
  }
};

constexpr Shape full_two_step(int stages, int degree) {
  Shape shape{stages, degree, true, {}};
  for (int row = 1; row <= stages; ++row) shape.masks[row] = (2U << (stages + row)) - 1;
  return shape;
}

/// Each row is given as the bits of the stages that it uses.
constexpr Shape one_step(int degree, std::initializer_list<unsigned> rows) {
  Shape shape{static_cast<int>(rows.size()), degree, false, {}};
  int row = 1;
  for (const unsigned stages : rows) shape.masks[row++] = stages << (shape.stages + 1);
  return shape;
}

inline constexpr std::array shapes{
    full_two_step(6, 8),
    full_two_step(4, 6),
    full_two_step(3, 5),
    full_two_step(2, 5),
    full_two_step(2, 4),
    one_step(3, {0b1, 0b11, 0b11, 0b1101, 0b1101, 0b110001}),
    one_step(4, {0b1, 0b11, 0b11, 0b1101, 0b10101, 0b110001, 0b1110001}),
    one_step(5, {0b1, 0b11, 0b11, 0b1101, 0b1101, 0b1101, 0b1110001, 0b1110001, 0b1110001,
                 0b1110001, 0b11110000001}),
};

}  // namespace rfde::detail
