#include "model/signal_blocks.hpp"

#include <rfde/detail/past/hidden_jump.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace rfde::detail::inline language {
namespace {

/// Enough to isolate a few jumps of the signal within one leaf, each to the rounding level.
constexpr int most_leaf_bisections = 200;
/// Of the time of a sample.
constexpr int sample_roundings = 4;

struct ChebyshevRule {
  BlockValues points{};
  BlockValues weights{};  ///< Fejér's, for the integral over (-1, 1).
  BlockValues barycentric{};
  std::array<BlockValues, 2> last_coefficients{};

  ChebyshevRule() {
    for (int j = 0; j < block_points; ++j) {
      const double angle = std::numbers::pi * (j + 0.5) / block_points;
      points[j] = std::cos(angle);
      barycentric[j] = (j % 2 == 0 ? 1 : -1) * std::sin(angle);
      double sum = 1;
      for (int k = 1; 2 * k < block_points; ++k)
        sum -= 2 * std::cos(2 * k * angle) / (4 * k * k - 1);
      weights[j] = 2 * sum / block_points;
      // cos((n - k) angle), in a form that does not magnify the rounding of the angle.
      for (int k = 1; k <= 2; ++k)
        last_coefficients[k - 1][j] = (j % 2 == 0 ? 2 : -2) * std::sin(k * angle) / block_points;
    }
  }
};

const ChebyshevRule& chebyshev_rule() {
  static const ChebyshevRule rule;
  return rule;
}

/// Shares a weight at x among the points, as interpolation would take the value at x from them.
void spread(double x, double weight, BlockValues& weights) {
  const ChebyshevRule& rule = chebyshev_rule();
  BlockValues shares{};
  for (int j = 0; j < block_points; ++j) {
    if (x == rule.points[j]) {
      weights[j] += weight;
      return;
    }
    shares[j] = rule.barycentric[j] / (x - rule.points[j]);
  }
  const double factor = weight / std::accumulate(shares.begin(), shares.end(), 0.0);
  for (int j = 0; j < block_points; ++j) weights[j] += factor * shares[j];
}

/// Adds weights at the points of [a, b] to those of a block from `start` to its end.
void merge(const BlockValues& weights, double a, double b, double start, SignalBlock& block) {
  const double length = block.end - start;
  for (int j = 0; j < block_points; ++j)
    spread((2 * (a - start) + (b - a) * (1 + chebyshev_points()[j])) / length - 1, weights[j],
           block.weights);
}

class LeafBuilder {
 public:
  LeafBuilder(const SignalBlocks::Signal& signal, double start, SignalBlock& leaf)
      : signal_(signal), start_(start), leaf_(leaf) {}

  /// `step_mass` is that of the step which holds [a, b], once it is known.
  void add(double a, double b, double step_mass = 0) {
    const ChebyshevRule& rule = chebyshev_rule();
    const double half = (b - a) / 2;
    BlockValues values{};
    BlockValues weights{};
    double mass = 0;
    for (int j = 0; j < block_points; ++j) {
      values[j] = signal_.value(a + half * (1 + rule.points[j]));
      weights[j] = half * rule.weights[j] * values[j];
      mass += std::abs(weights[j]);
    }
    step_mass = std::max(step_mass, mass);
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    const double noise = sample_roundings * epsilon<double>() * std::abs(b) * (*high - *low);
    const double gap = half * (1 - rule.points[0]);
    const double harmless =
        std::max(signal_.tolerance * half, sample_roundings * epsilon<double>() * std::abs(b));
    const auto last = values.rbegin();
    const double hidden =
        hidden_jump(signal_.value, a, gap, harmless, {last[0], last[1], last[2]}) +
        hidden_jump(signal_.value, b, -gap, harmless, {values[0], values[1], values[2]});
    if (unresolved_part(values) * (b - a) + hidden <= signal_.tolerance * step_mass + noise &&
        std::isfinite(mass)) {
      leaf_.mass += mass;
      return merge(weights, a, b, start_, leaf_);
    }
    leaf_.is_sound = leaf_.is_sound && std::isfinite(mass) && ++bisections_ <= most_leaf_bisections;
    if (leaf_.is_sound) add(a, a + half, step_mass);
    if (leaf_.is_sound) add(a + half, b, step_mass);
  }

 private:
  const SignalBlocks::Signal& signal_;
  double start_;
  SignalBlock& leaf_;
  int bisections_ = 0;
};

}  // namespace

const BlockValues& chebyshev_points() { return chebyshev_rule().points; }

double unresolved_part(const BlockValues& values) {
  double sum = 0;
  for (const BlockValues& weights : chebyshev_rule().last_coefficients)
    sum += std::abs(std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0));
  return sum;
}

const SignalBlock& SignalBlocks::block(const Place& place, const Signal& signal) {
  const double start = signal.start_of(place.first_step());
  const double end = signal.start_of(place.end_step());
  const auto [entry, is_new] = blocks_.try_emplace({place.first_step(), place.level});
  SignalBlock& result = entry->second;
  if (!is_new) return result;
  result.end = end;
  if (place.level == 0) {
    LeafBuilder builder(signal, start, result);
    for (std::size_t step = place.first_step(); step < place.end_step(); ++step)
      builder.add(signal.start_of(step), signal.start_of(step + 1));
    return result;
  }
  for (const Place& part : {place.half(0), place.half(1)}) {
    const SignalBlock& half = block(part, signal);
    merge(half.weights, signal.start_of(part.first_step()), half.end, start, result);
    result.mass += half.mass;
    result.is_sound = result.is_sound && half.is_sound;
  }
  return result;
}

void SignalBlocks::forget_before(std::size_t step) {
  blocks_.erase(blocks_.begin(), blocks_.lower_bound({step, 0}));
}

}  // namespace rfde::detail::inline language
