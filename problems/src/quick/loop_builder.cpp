#include "quick/loop_builder.hpp"

#include <algorithm>
#include <bit>

namespace rfde::detail::inline language {

bool LoopBuilder::is_in_step(BundleId bundle, std::size_t operand) const {
  const std::span<const ValueId> users = bundles_[bundle];
  const ValueId first = flow_[users[0]].operands[operand];
  if (!holds(first)) return false;
  const std::span<const ValueId> used = bundles_[bundles_.of(first)];
  return std::equal(users.begin(), users.end(), used.begin(), used.end(),
                    [&](ValueId user, ValueId id) { return flow_[user].operands[operand] == id; });
}

bool LoopBuilder::must_precede(BundleId bundle) const {
  if (is_empty()) return false;
  const std::span<const ValueId> users = bundles_[bundle];
  if (users.size() > 1 && users.size() != bundles_[order_[0]].size()) return true;
  for (std::size_t k = 0; k < flow_[users[0]].operands.size(); ++k) {
    const auto uses_loop = [&](ValueId user) { return holds(flow_[user].operands[k]); };
    if (!is_in_step(bundle, k) && std::any_of(users.begin(), users.end(), uses_loop)) return true;
  }
  return false;
}

void LoopBuilder::add(BundleId bundle) {
  order_.push_back(bundle);
  Member& member = members_[bundle];
  for (const ValueId id : bundles_[bundle]) member.uses_left += bundles_.uses(id);
}

Row LoopBuilder::take_strip(Loop& loop) {
  if (free_strips_.empty()) {
    const std::uint32_t length = std::min(whole_packs(loop.count), strip_length);
    return {Row::strip, std::exchange(loop.scratch_size, loop.scratch_size + length)};
  }
  const Row row = free_strips_.back();
  free_strips_.pop_back();
  return row;
}

Row LoopBuilder::row_from_outside(BundleId bundle, std::size_t operand, Loop& loop) {
  std::vector<Address> addresses;
  std::vector<double> constants;
  for (const ValueId user : bundles_[bundle]) {
    const ValueId id = flow_[user].operands[operand];
    addresses.push_back(layout_.addresses[id]);
    if (flow_.is_constant(id)) constants.push_back(flow_[id].number);
  }
  if (constants.size() == addresses.size()) {
    const auto differ = [](double a, double b) {
      return std::bit_cast<std::uint64_t>(a) != std::bit_cast<std::uint64_t>(b);
    };
    if (std::adjacent_find(constants.begin(), constants.end(), differ) == constants.end())
      return {Row::same, addresses[0]};
    constants.resize(whole_packs(constants.size()), constants.back());
    const Address start = layout_.add_row(constants.size());
    for (Address k = 0; k < constants.size(); ++k) layout_.set_constant(start + k, constants[k]);
    return {Row::frame, start};
  }
  const auto ascend_by = [&](Address stride) {
    const auto is_gap = [&](Address a, Address b) { return b != a + stride; };
    return std::adjacent_find(addresses.begin(), addresses.end(), is_gap) == addresses.end();
  };
  if (ascend_by(0)) return {Row::same, addresses[0]};
  if (ascend_by(1)) return {Row::frame, addresses[0]};
  loop.passes.push_back(
      {.kernel = gathering_kernel(), .out = take_strip(loop), .gather = Gather(addresses)});
  return loop.passes.back().out;
}

void LoopBuilder::add_pass(BundleId bundle, Loop& loop) {
  const ValueId first = bundles_[bundle][0];
  const Value& value = flow_[first];
  Pass pass{.kernel = kernel_for(value, bundles_.is_decisive(first)), .exponent = value.index};
  std::vector<Row> spent;
  for (std::size_t k = 0; k < value.operands.size() && value.operands[k] != no_value; ++k) {
    bool is_spent = true;
    if (holds(value.operands[k])) {
      Member& used = members_.at(bundles_.of(value.operands[k]));
      pass.operands[k] = used.row;
      used.uses_left -= loop.count;
      is_spent = used.uses_left == 0;
    } else {
      pass.operands[k] = row_from_outside(bundle, k, loop);
    }
    if (is_spent && pass.operands[k].kind == Row::strip) spent.push_back(pass.operands[k]);
  }
  free_strips_.insert(free_strips_.end(), spent.begin(), spent.end());
  Row& out = members_.at(bundle).row;
  if (out.kind == Row::strip) out = take_strip(loop);
  pass.out = out;
  constexpr std::uint32_t work_of_call = 8;
  loop.work += is_call(value.op) ? work_of_call : 1;
  loop.passes.push_back(std::move(pass));
}

Loop LoopBuilder::finish() {
  Loop loop{.count = static_cast<std::uint32_t>(bundles_[order_[0]].size())};
  std::unordered_map<BundleId, std::size_t> uses_inside;
  for (const BundleId bundle : order_) {
    for (const ValueId operand : flow_[bundles_[bundle][0]].operands) {
      if (holds(operand)) uses_inside[bundles_.of(operand)] += loop.count;
    }
  }
  // The last pack of an operand may reach past its end, but not into what the loop writes.
  layout_.add_row(native_width);
  for (const BundleId bundle : order_) {
    Member& member = members_.at(bundle);
    member.row.kind = Row::strip;
    if (member.uses_left > uses_inside[bundle]) {
      member.row = {Row::frame, layout_.add_row(loop.count)};
      Address next = member.row.start;
      for (const ValueId id : bundles_[bundle]) layout_.addresses[id] = next++;
    }
    add_pass(bundle, loop);
  }
  loop.scratch = layout_.add_row(loop.scratch_size);
  order_.clear();
  // clear() would take as long as the largest loop so far, for each small one after it.
  members_ = decltype(members_)();
  free_strips_.clear();
  return loop;
}

}  // namespace rfde::detail::inline language
