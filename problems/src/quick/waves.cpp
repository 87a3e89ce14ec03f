// Forcing with a phase for each component, such as sin(t + 2*pi*i/n).
#include "quick/flow.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

/// The theorem takes a sine and a cosine, and saves little for fewer waves than this.
constexpr std::uint32_t fewest_waves = 8;
/// Each constant that is added to an angle costs a rounding.
constexpr int most_shifts = 4;

/// sine sin(angle) + cosine cos(angle), or nothing.
struct Wave {
  ValueId angle = no_value;
  double sine = 0;
  double cosine = 0;

  [[nodiscard]] Wave times(double factor) const { return {angle, sine * factor, cosine * factor}; }
};

/// Of a sine or a cosine, with the constants taken out of its argument.
Wave wave_of(const Flow& flow, const Value& value) {
  Wave wave{value.operands[0], value.op == Op::sin ? 1.0 : 0.0, value.op == Op::sin ? 0.0 : 1.0};
  for (int shifts = 0; shifts < most_shifts; ++shifts) {
    const Value& sum = flow[wave.angle];
    if (sum.op != Op::add && sum.op != Op::subtract) break;
    const bool is_first = flow.is_constant(sum.operands[0]);
    if (!is_first && !flow.is_constant(sum.operands[1])) break;
    double shift = flow[sum.operands[is_first ? 0 : 1]].number;
    if (sum.op == Op::subtract && !is_first) shift = -shift;
    const double s = std::sin(shift);
    const double c = std::cos(shift);
    wave = {sum.operands[is_first ? 1 : 0], wave.sine * c - wave.cosine * s,
            wave.sine * s + wave.cosine * c};
    if (sum.op == Op::subtract && is_first) wave.sine = -wave.sine;
  }
  return wave;
}

/// The theorem is accurate to roundings of the amplitude, and not of a value near zero. That does
/// for a term of a result, but not in sin(t - 1)/(t - 1) or in a test.
std::vector<bool> terms_of_results(const Flow& flow, const std::vector<std::uint32_t>& uses) {
  std::vector<bool> is_term(flow.size(), true);
  for (ValueId id = flow.size(); id-- > 0;) {
    const Value& value = flow[id];
    for (std::size_t k = 0; k < value.operands.size() && uses[id] > 0; ++k) {
      if (value.operands[k] == no_value) continue;
      const bool passes_on = value.op == Op::add || value.op == Op::subtract ||
                             value.op == Op::negate || (value.op == Op::select && k > 0) ||
                             (value.op == Op::multiply && flow[value.operands[1 - k]].is_given()) ||
                             (value.op == Op::divide && flow.is_constant(value.operands[1]));
      if (!passes_on || !is_term[id]) is_term[value.operands[k]] = false;
    }
  }
  return is_term;
}

/// Writes a flow anew. The waves of one angle in a sum become one, which is added last.
class WaveWriter {
 public:
  WaveWriter(const Flow& old, const std::vector<std::uint32_t>& uses,
             const std::unordered_map<ValueId, Wave>& waves)
      : old_(old), uses_(uses), sums_(old.size()) {
    for (ValueId id = 0; id < old.size(); ++id) {
      if (uses[id] == 0) continue;
      const auto wave = waves.find(id);
      if (wave != waves.end()) {
        sums_[id].wave = wave->second;
        prepare(wave->second.angle);
      } else if (const std::optional<Sum> sum = combined(old[id])) {
        sums_[id] = *sum;
      } else {
        Value value = old[id];
        for (ValueId& operand : value.operands) {
          if (operand != no_value) operand = whole(operand);
        }
        sums_[id].rest = flow_.add(value);
      }
    }
    for (const ValueId result : old.results) flow_.results.push_back(whole(result));
  }

  Flow take() { return std::move(flow_); }

 private:
  /// A value of the new flow plus a wave of an old angle. Either may be missing.
  struct Sum {
    ValueId rest = no_value;
    Wave wave{};
  };

  void prepare(ValueId angle) {
    if (circles_.contains(angle)) return;
    const ValueId value = whole(angle);
    circles_[angle] = {flow_.add(Op::sin, value), flow_.add(Op::cos, value)};
  }

  ValueId whole(ValueId id) {
    Sum& sum = sums_[id];
    if (sum.wave.angle == no_value) return sum.rest;
    const auto [sine, cosine] = circles_.at(sum.wave.angle);
    for (const auto& [factor, part] : {std::pair(sum.wave.sine, sine), {sum.wave.cosine, cosine}})
      sum.rest = joined(Op::add, sum.rest, flow_.add(Op::multiply, flow_.constant(factor), part));
    sum.wave = {};
    return sum.rest;
  }

  ValueId joined(Op op, ValueId a, ValueId b) {
    if (b == no_value) return a;
    if (a == no_value) return op == Op::add ? b : flow_.add(Op::negate, b);
    return flow_.add(op, a, b);
  }

  [[nodiscard]] bool is_pure(ValueId id) const { return sums_[id].rest == no_value; }
  [[nodiscard]] bool is_open(ValueId id) const {
    return sums_[id].wave.angle != no_value && (uses_[id] == 1 || is_pure(id));
  }

  std::optional<Sum> combined(const Value& value) {
    const ValueId a = value.operands[0];
    const ValueId b = value.operands[1];
    const auto scaled = [&](ValueId id, double factor) {
      return Sum{no_value, sums_[id].wave.times(factor)};
    };
    if (value.op == Op::negate && is_pure(a)) return scaled(a, -1);
    if (!is_arithmetic(value.op)) return {};
    if (value.op == Op::multiply && is_pure(b) && old_.is_constant(a))
      return scaled(b, old_[a].number);
    if (value.op == Op::multiply || value.op == Op::divide) {
      if (!is_pure(a) || !old_.is_constant(b)) return {};
      return scaled(a, value.op == Op::multiply ? old_[b].number : 1 / old_[b].number);
    }
    if (!is_open(a) && !is_open(b)) return {};
    if (!is_open(a)) whole(a);
    if (!is_open(b) || (is_open(a) && sums_[a].wave.angle != sums_[b].wave.angle)) whole(b);
    const Wave first = sums_[a].wave;
    const Wave second = sums_[b].wave.times(value.op == Op::add ? 1 : -1);
    return Sum{joined(value.op, sums_[a].rest, sums_[b].rest),
               {first.angle != no_value ? first.angle : second.angle, first.sine + second.sine,
                first.cosine + second.cosine}};
  }

  const Flow& old_;
  const std::vector<std::uint32_t>& uses_;
  Flow flow_;
  std::vector<Sum> sums_;
  std::unordered_map<ValueId, std::pair<ValueId, ValueId>> circles_;  ///< Sines and cosines.
};

}  // namespace

Flow with_shared_waves(Flow flow) {
  const std::vector<std::uint32_t> uses = flow.uses();
  const std::vector<bool> is_term = terms_of_results(flow, uses);
  std::unordered_map<ValueId, Wave> waves;
  std::vector<std::uint32_t> counts(flow.size());
  for (ValueId id = 0; id < flow.size(); ++id) {
    if ((flow[id].op != Op::sin && flow[id].op != Op::cos) || !is_term[id] || uses[id] == 0)
      continue;
    const Wave wave = waves[id] = wave_of(flow, flow[id]);
    ++counts[wave.angle];
  }
  std::erase_if(waves, [&](const auto& wave) { return counts[wave.second.angle] < fewest_waves; });
  if (waves.empty()) return flow;
  return WaveWriter(flow, uses, waves).take();
}

}  // namespace rfde::detail::inline language
