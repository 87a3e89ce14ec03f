// A program as values that depend on each other, without registers and without jumps.
#pragma once

#include "quick/operation.hpp"

#include <vector>

namespace rfde::detail::inline language {

struct Code;

using ValueId = std::uint32_t;
inline constexpr ValueId no_value = ~ValueId{0};

/// Its `op` is that of an Operation or of an Instruction, where
///   a read    has its time or delay first, and then, in a branch, a value that is 1 if it is made;
///   copy      is the component `index` of a `delayed_state`.
struct Value : Operation {
  std::array<ValueId, 3> operands{no_value, no_value, no_value};
  std::uint32_t index = 0;  ///< A component, a dimension, an exponent or a table.
  double number = 0;        ///< Of a constant.

  [[nodiscard]] bool is_read() const { return op >= Op::read && op <= Op::delayed_state; }
  /// Whether it is there without a step of its own.
  [[nodiscard]] bool is_given() const {
    return op == Op::constant || op == Op::time || op == Op::now || op == Op::copy;
  }
};

/// Operands come before their users, and reads are in the order of the program.
struct Flow {
  std::vector<Value> values;
  std::vector<ValueId> results;

  ValueId add(const Value& value) {
    values.push_back(value);
    return static_cast<ValueId>(values.size() - 1);
  }
  ValueId add(Op op, ValueId a, ValueId b = no_value, ValueId c = no_value) {
    return add({{op}, {a, b, c}});
  }
  ValueId constant(double number) {
    Value value;
    value.number = number;
    return add(value);
  }

  [[nodiscard]] const Value& operator[](ValueId id) const { return values[id]; }
  [[nodiscard]] ValueId size() const { return static_cast<ValueId>(values.size()); }
  [[nodiscard]] bool is_constant(ValueId id) const { return values[id].op == Op::constant; }

  /// How often each value is needed. A read counts once for its lane.
  [[nodiscard]] std::vector<std::uint32_t> uses() const;
};

/// Both branches of a choice are computed, but for their reads. The code must have no window.
Flow flow_of(const Code& code);

/// Gives many waves sin(u + constant) of one u by the addition theorem, from one sine and cosine.
Flow with_shared_waves(Flow flow);

/// Joins arithmetic operations in pairs, where the first serves only the second.
void fuse(Flow& flow);

}  // namespace rfde::detail::inline language
