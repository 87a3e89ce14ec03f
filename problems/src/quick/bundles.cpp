#include "quick/bundles.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

namespace rfde::detail::inline language {
namespace {

/// A loop over fewer values than these costs more than single steps.
constexpr std::size_t fewest_calls = 4;
constexpr std::size_t fewest_others = 8;

bool has_jumps(Op op) {
  return has_switches(op) && op != Op::min && op != Op::max && op != Op::abs;
}

std::vector<bool> decisive_values(const Flow& flow) {
  std::vector<bool> is_decisive(flow.size());
  for (ValueId id = flow.size(); id-- > 0;) {
    const Value& value = flow[id];
    if (value.op == Op::select) is_decisive[value.operands[0]] = true;
    if (!is_decisive[id] && !has_jumps(value.op) && !value.is_read()) continue;
    for (const ValueId operand : value.operands) {
      if (operand != no_value) is_decisive[operand] = true;
    }
  }
  return is_decisive;
}

/// What is computed lies higher than its operands, so values of one height do not use each other.
/// No read lies lower than an earlier one, so no bundle makes a read wait for a later one.
std::vector<std::uint32_t> heights_of(const Flow& flow) {
  std::vector<std::uint32_t> heights(flow.size());
  std::uint32_t of_reads = 0;
  for (ValueId id = 0; id < flow.size(); ++id) {
    const Value& value = flow[id];
    for (const ValueId operand : value.operands) {
      if (operand == no_value) continue;
      const bool is_level = value.is_given() || (value.is_read() && flow[operand].is_given());
      heights[id] = std::max(heights[id], heights[operand] + (is_level ? 0 : 1));
    }
    if (value.is_read()) heights[id] = of_reads = std::max(of_reads, heights[id]);
  }
  return heights;
}

std::uint32_t kind_of(const Value& value) {
  const std::uint32_t exponent = value.op == Op::integer_power ? value.index : 0;
  return static_cast<std::uint32_t>(value.op) | static_cast<std::uint32_t>(value.then) << 8U |
         exponent << 16U;
}

/// Equal for expressions that differ only in their constants and reads. A collision does no harm.
std::vector<std::uint32_t> shapes_of(const Flow& flow) {
  constexpr std::uint32_t golden = 0x9E3779B9;
  std::vector<std::uint32_t> shapes(flow.size());
  for (ValueId id = 0; id < flow.size(); ++id) {
    if (flow[id].is_given() || flow[id].is_read()) continue;
    shapes[id] = kind_of(flow[id]) + 1;
    for (const ValueId operand : flow[id].operands) {
      if (operand != no_value) shapes[id] = std::rotl(shapes[id] * golden, 15) ^ shapes[operand];
    }
  }
  return shapes;
}

/// Where a value is first used.
struct FirstUse {
  ValueId user = no_value;  ///< None for a result.
  std::uint32_t operand = 0;
};

std::vector<FirstUse> first_uses(const Flow& flow, const std::vector<std::uint32_t>& uses) {
  std::vector<FirstUse> first(flow.size());
  for (ValueId id = flow.size(); id-- > 0;) {
    for (std::uint32_t k = flow[id].operands.size(); uses[id] > 0 && k-- > 0;) {
      if (flow[id].operands[k] != no_value) first[flow[id].operands[k]] = {id, k};
    }
  }
  for (const ValueId result : flow.results) first[result] = {};
  return first;
}

}  // namespace

struct Bundles::Candidate {
  std::uint32_t kind;
  bool is_decisive;
  /// Its place: the bundle that uses it and the operand there, or none and the shape of a result.
  BundleId user;
  std::uint32_t detail;
  ValueId id;

  [[nodiscard]] auto key() const { return std::tie(kind, is_decisive, user, detail); }
};

Bundles::Bundles(const Flow& flow)
    : uses_(flow.uses()), is_decisive_(decisive_values(flow)), bundles_(flow.size(), no_bundle) {
  std::vector<ValueId> computed;
  for (ValueId id = 0; id < flow.size(); ++id) {
    if (uses_[id] == 0 || flow[id].is_given()) continue;
    if (flow[id].is_read() || flow[id].op == Op::table) {
      add(std::array{Candidate{0, false, no_bundle, 0, id}});
    } else {
      computed.push_back(id);
    }
  }
  const std::vector<std::uint32_t> heights = heights_of(flow);
  const std::vector<std::uint32_t> shapes = shapes_of(flow);
  const std::vector<FirstUse> first = first_uses(flow, uses_);
  std::stable_sort(computed.begin(), computed.end(),
                   [&](ValueId a, ValueId b) { return heights[a] > heights[b]; });
  for (auto next = computed.begin(); next != computed.end();) {
    std::vector<Candidate> level;
    for (const auto height = heights[*next]; next != computed.end() && heights[*next] == height;) {
      const ValueId id = *next++;
      const auto [user, operand] = first[id];
      level.push_back({kind_of(flow[id]), is_call(flow[id].op) && is_decisive_[id],
                       user == no_value ? no_bundle : bundles_[user],
                       user == no_value ? shapes[id] : operand, id});
    }
    // Those with too few in their place, such as the terms of one long sum, try without it.
    std::vector<Candidate> rest = bundle_alike(flow, std::move(level));
    for (Candidate& candidate : rest) candidate.user = candidate.detail = 0;
    for (const Candidate& single : bundle_alike(flow, std::move(rest))) add({&single, 1});
  }
}

/// Returns those that are left over.
std::vector<Bundles::Candidate> Bundles::bundle_alike(const Flow& flow,
                                                      std::vector<Candidate> candidates) {
  if (candidates.size() < fewest_calls) return candidates;
  std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return a.key() != b.key() ? a.key() < b.key() : a.id < b.id;
  });
  std::vector<Candidate> rest;
  for (auto first = candidates.begin(); first != candidates.end();) {
    const auto last = std::find_if(first, candidates.end(),
                                   [&](const Candidate& c) { return c.key() != first->key(); });
    const std::span<const Candidate> alike(first, last);
    const bool gains_more = is_call(flow[first->id].op) && !first->is_decisive;
    if (alike.size() >= (gains_more ? fewest_calls : fewest_others)) {
      add(alike);
    } else {
      rest.insert(rest.end(), first, last);
    }
    first = last;
  }
  return rest;
}

void Bundles::add(std::span<const Candidate> candidates) {
  for (const Candidate& candidate : candidates) {
    bundles_[candidate.id] = size();
    members_.push_back(candidate.id);
  }
  starts_.push_back(static_cast<std::uint32_t>(members_.size()));
}

/// Depth first, so that a value is used soon after it is made. Without recursion, since a long sum
/// is a deep graph.
std::vector<BundleId> Bundles::in_order(const Flow& flow) const {
  std::vector<BundleId> order;
  std::vector<bool> is_met(size());
  std::vector<std::pair<BundleId, std::size_t>> pending;  // With the operands seen so far.
  const auto meet = [&](ValueId value) {
    if (value == no_value || of(value) == no_bundle || is_met[of(value)]) return;
    is_met[of(value)] = true;
    pending.emplace_back(of(value), 0);
  };
  const auto visit = [&](ValueId root) {
    for (meet(root); !pending.empty();) {
      const std::span<const ValueId> members = (*this)[pending.back().first];
      const std::size_t next = pending.back().second++;
      const auto& operands = flow[members[next % members.size()]].operands;
      if (const std::size_t k = next / members.size(); k < operands.size()) {
        meet(operands[k]);
      } else {
        order.push_back(pending.back().first);
        pending.pop_back();
      }
    }
  };
  for (ValueId id = 0; id < flow.size(); ++id) {
    if (flow[id].is_read()) visit(id);
  }
  for (const ValueId result : flow.results) visit(result);
  return order;
}

}  // namespace rfde::detail::inline language
