// The finished steps of a solve in blocks, each summed up for integrals with a smooth kernel.
#pragma once

#include <rfde/detail/past/pieces.hpp>

#include <array>
#include <functional>
#include <map>
#include <utility>

namespace rfde::detail::inline language {

/// They resolve a kernel over some four e-foldings to the rounding level.
inline constexpr int block_points = 16;
using BlockValues = std::array<double, block_points>;

/// The Chebyshev points of the first kind, within (-1, 1).
const BlockValues& chebyshev_points();
/// The size of the last Chebyshev coefficients, and so of what interpolation at the points misses.
double unresolved_part(const BlockValues& values);

/// The integral of K(s) g(s) over a block is the sum of K at its Chebyshev points times these
/// weights, if K is a polynomial of a degree below their number.
struct SignalBlock {
  BlockValues weights{};
  double mass = 0;       ///< The integral of abs(g).
  bool is_sound = true;  ///< If not, g could not be integrated.
  double end = 0;
};

/// A binary tree over the steps, which grows as it is asked for. Each step is sampled once, so a
/// window of n steps then costs about log(n) blocks.
class SignalBlocks {
 public:
  /// A block costs as much as one step does without it. Smaller leaves would only take memory.
  static constexpr std::size_t steps_in_leaf = 4;

  /// It holds 2^level leaves, from the leaf index 2^level on. Steps count from the solve's first.
  struct Place {
    int level;
    std::size_t index;

    [[nodiscard]] std::size_t first_step() const { return (index << level) * steps_in_leaf; }
    [[nodiscard]] std::size_t end_step() const { return ((index + 1) << level) * steps_in_leaf; }
    [[nodiscard]] Place half(int which) const { return {level - 1, 2 * index + which}; }
  };

  struct Signal {
    const Pieces<double>& pieces;
    std::function<double(double time)> value;
    double tolerance;

    [[nodiscard]] double start_of(std::size_t step) const {
      return pieces.knots()[step - pieces.dropped() + 1].t;
    }
  };

  /// Its steps must be finished, and still kept.
  const SignalBlock& block(const Place& place, const Signal& signal);
  void forget_before(std::size_t step);

 private:
  /// By their first step and their level.
  std::map<std::pair<std::size_t, int>, SignalBlock> blocks_;
};

}  // namespace rfde::detail::inline language
