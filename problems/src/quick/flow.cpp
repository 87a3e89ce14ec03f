#include "quick/flow.hpp"

#include "model/program.hpp"

#include <cmath>

namespace rfde::detail::inline language {
namespace {

class FlowReader {
 public:
  explicit FlowReader(const Code& code) : held_(code.registers, no_value) {
    held_[0] = flow_.add(Op::time, no_value);
    for (const auto& [where, value] : code.constants)
      held_[where] = flow_.constant(static_cast<double>(value));
    for (const Instruction& instruction : code.instructions) follow(instruction);
    for (const Register result : code.results) flow_.results.push_back(held_[result]);
  }

  Flow take() { return std::move(flow_); }

 private:
  struct Branch {
    ValueId test;
    ValueId first = no_value;  ///< The first branch's value, once the second has begun.
    ValueId is_taken = no_value;
  };

  void follow(const Instruction& instruction) {
    const auto [op, out, a, b] = instruction;
    if (op == Op::jump) return;
    if (op == Op::select) return branches_.push_back({held_[a]});
    if (op == Op::copy) return end_branch(out, held_[a]);
    if (takes_two(op)) {
      held_[out] = simplified(op, held_[a], held_[b]);
    } else if (op == Op::integer_power && b == 2) {
      held_[out] = flow_.add(Op::multiply, held_[a], held_[a]);
    } else {
      Value value{{op}, {op == Op::now ? no_value : held_[a], no_value, no_value}, b};
      if (value.is_read()) value.operands[1] = is_reached();
      held_[out] = flow_.add(value);
    }
    if (op != Op::delayed_state) return;
    const ValueId state = held_[out];
    for (Register k = 0; k < b; ++k)
      held_[out + k] = flow_.add({{Op::copy}, {state, no_value, no_value}, k});
  }

  void end_branch(Register out, ValueId value) {
    Branch& branch = branches_.back();
    if (branch.first == no_value) {
      branch = {branch.test, value};
      return;
    }
    held_[out] = flow_.add(Op::select, branch.test, branch.first, value);
    branches_.pop_back();
  }

  /// A value that is 1 if the tests lead to the present instruction; none outside all branches.
  ValueId is_reached() {
    ValueId outer = no_value;
    for (Branch& branch : branches_) {
      if (branch.is_taken == no_value) {
        ValueId yes = outer == no_value ? flow_.constant(1) : outer;
        ValueId no = flow_.constant(0);
        if (branch.first != no_value) std::swap(yes, no);
        branch.is_taken = flow_.add(Op::select, branch.test, yes, no);
      }
      outer = branch.is_taken;
    }
    return outer;
  }

  /// None of these rules changes a rounding.
  ValueId simplified(Op op, ValueId a, ValueId b) {
    const auto is_negated = [&](ValueId id) { return flow_[id].op == Op::negate; };
    const auto inner = [&](ValueId id) { return flow_[id].operands[0]; };
    if (op == Op::add && is_negated(a)) return flow_.add(Op::subtract, b, inner(a));
    if (op == Op::add && is_negated(b)) return flow_.add(Op::subtract, a, inner(b));
    if (op == Op::subtract && is_negated(b)) return flow_.add(Op::add, a, inner(b));
    if (op == Op::divide && flow_.is_constant(b)) {
      const double divisor = flow_[b].number;
      int exponent = 0;
      if (std::abs(std::frexp(divisor, &exponent)) == 0.5 && std::isnormal(1 / divisor))
        return flow_.add(Op::multiply, a, flow_.constant(1 / divisor));
    }
    return flow_.add(op, a, b);
  }

  Flow flow_;
  std::vector<ValueId> held_;  ///< By each register.
  std::vector<Branch> branches_;
};

}  // namespace

std::vector<std::uint32_t> Flow::uses() const {
  std::vector<std::uint32_t> counts(size());
  for (const ValueId result : results) ++counts[result];
  for (ValueId id = size(); id-- > 0;) {
    if (values[id].is_read()) ++counts[id];
    if (counts[id] == 0) continue;
    for (const ValueId operand : values[id].operands) {
      if (operand != no_value) ++counts[operand];
    }
  }
  return counts;
}

Flow flow_of(const Code& code) { return FlowReader(code).take(); }

void fuse(Flow& flow) {
  const std::vector<std::uint32_t> uses = flow.uses();
  const auto is_free = [&](ValueId id) {
    return uses[id] == 1 && is_arithmetic(flow[id].op) && flow[id].then == Then::nothing;
  };
  // For add, subtract, multiply and divide: if the first operand is fused, and if the second is.
  constexpr std::array after_first{Then::plus, Then::minus, Then::times, Then::over};
  constexpr std::array after_second{Then::plus, Then::taken_from, Then::times, Then::under};
  for (Value& value : flow.values) {
    if (!is_arithmetic(value.op)) continue;
    const ValueId a = value.operands[0];
    const ValueId b = value.operands[1];
    if (!is_free(a) && !is_free(b)) continue;
    // A sum grows by its second operands, so this takes one step for each product in it.
    const bool second = is_free(b);
    const Value& inner = flow[second ? b : a];
    const Then then = (second ? after_second : after_first).at(static_cast<std::size_t>(value.op));
    value = {{inner.op, then}, {inner.operands[0], inner.operands[1], second ? a : b}};
  }
}

}  // namespace rfde::detail::inline language
