// Bounds on the values and slopes of curves over a range of their variable.
#pragma once

#include "resolve/curves.hpp"
#include "resolve/enclosure.hpp"

#include <vector>

namespace rfde::detail::inline language {

/// The bounds are in double whatever the precision of the solve: they only say where to look.
class Bounds {
 public:
  struct Entry {
    /// `broken` and `singular` hold if they do for any operand. The partials of a `select` are
    /// those by its branches.
    Image image;
    Range slope;
    Range centre;  ///< The value in the middle of the range.
  };

  /// `curves` must outlive this.
  explicit Bounds(const Curves& curves, std::vector<double> inputs = {});

  void cover(double from, double to);

  [[nodiscard]] const Curves& curves() const { return curves_; }
  [[nodiscard]] const Entry& operator[](std::size_t term) const { return entries_[term]; }
  [[nodiscard]] const Entry& first_root() const { return entries_[curves_.roots().front()]; }
  /// How many terms were bounded so far. Ten million take about a second.
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  [[nodiscard]] Entry of_choice(const Curves::Term& term) const;
  [[nodiscard]] Entry of_operation(const Curves::Term& term, const Range& offsets) const;

  const Curves& curves_;
  std::vector<double> inputs_;
  std::vector<Entry> entries_;
  std::size_t work_ = 0;
};

inline bool is_monotone(const Bounds::Entry& entry) {
  return !entry.image.broken && keeps_its_sign(entry.slope);
}

template <class T>
std::vector<double> in_double(std::span<const T> values) {
  std::vector<double> result;
  result.reserve(values.size());
  for (const T& value : values) result.push_back(static_cast<double>(value));
  return result;
}

}  // namespace rfde::detail::inline language
