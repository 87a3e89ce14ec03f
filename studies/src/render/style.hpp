// The colour, dashes and mark of a curve.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace rfde::detail::render {

struct Style {
  /// The look with that number, from 0.
  Style(std::size_t number = 0) : colour(number), dashes(number), mark(number) {}
  /// The look of a method or another solver, which assign_styles chooses.
  explicit Style(std::string name) : owner(std::move(name)) {}

  /// These three are as gnuplot takes them.
  [[nodiscard]] const char* colour_name() const;
  [[nodiscard]] const char* dash_pattern() const;
  [[nodiscard]] int point_type() const;

  std::string owner{};
  std::size_t colour = 0;
  std::size_t dashes = 0;
  std::size_t mark = 0;
};

struct Figure;

/// Gives each owner one colour and one mark in all these figures, and keeps those of owners that
/// share a figure apart. An owner's further curves in a figure differ in their dashes.
void assign_styles(const std::vector<Figure*>& figures);

}  // namespace rfde::detail::render
