// The operations of the expression language on ranges of numbers.
#pragma once

#include "data/table.hpp"
#include "language/operations.hpp"

#include <boost/numeric/interval.hpp>

#include <array>

namespace rfde::detail::inline language {

/// Results are widened by a few roundings afterwards. Switching the rounding mode would be slower,
/// and the functions of the C library do not heed it.
using Range =
    boost::numeric::interval<double,
                             boost::numeric::interval_lib::policies<
                                 boost::numeric::interval_lib::save_state_nothing<
                                     boost::numeric::interval_lib::rounded_transc_exact<double>>,
                                 boost::numeric::interval_lib::checking_base<double>>>;

/// What an operation makes of its operands' ranges.
struct Image {
  Range value;
  std::array<Range, 2> partials{};  ///< By the first and by the second operand.
  /// The greatest slope over the mean slope. It is 1 for a line, and large if most of the change
  /// happens in a small part of the range.
  double steepness = 1;
  bool broken = false;    ///< The value may jump or be undefined, so the partials tell nothing.
  bool singular = false;  ///< An operand may reach a pole or the edge of the operation's domain.
};

/// For a function of numbers, and for integer_power with the exponent as `b`. An operand beyond
/// the domain counts as on its edge.
Image enclose(Op op, const Range& a, const Range& b);
/// Its kinks are found apart, so a table is never steep.
Image enclose(const DataTable& table, const Range& time);

/// A few roundings wider; the whole line if the range is not a number.
Range widened(const Range& range);

inline bool is_bounded(const Range& range) { return std::isfinite(width(range)); }
inline bool keeps_its_sign(const Range& range) { return range.lower() >= 0 || range.upper() <= 0; }

}  // namespace rfde::detail::inline language
