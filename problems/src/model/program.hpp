// Graph nodes compiled to instructions for a register machine.
#pragma once

#include <rfde/past.hpp>

#include "model/graph.hpp"
#include "model/spares.hpp"
#include "resolve/tail.hpp"
#include "resolve/window_shape.hpp"

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

using Register = std::uint32_t;

/// `out = op(a, b)`, where a and b are registers, except for
///   now, read, delayed   b is the component (read and delayed take a time and a delay in a);
///   slope                as read, for the derivative;
///   delayed_state        fills b registers from `out` on with the whole state;
///   integer_power        b is the exponent;
///   table                b is the table;
///   select, jump         b is the next instruction (for select, if a is zero);
///   integral, maximum    a is the window, whose instructions follow, up to b.
struct Instruction {
  Op op;
  Register out = 0;
  Register a = 0;
  Register b = 0;
};

inline constexpr Register no_instruction = ~Register{0};

struct WindowCode {
  WindowShape shape;
  std::vector<Register> inputs{};  ///< Those of the shape.
  Register from = 0;
  Register to = 0;
  Register variable = 0;
  Register value = 0;
  Register first_lane = 0;  ///< Holds the lane at which the window began to read.
  /// If `value` is their product, see WindowFactors: their registers, and the instruction before
  /// which the kernel is known.
  Register kernel = 0;
  Register signal = 0;
  Register kernel_end = no_instruction;
  /// If the kernel is fixed: a range of the variable that can be divided once and for all.
  std::optional<std::pair<Quad, Quad>> range{};
};

struct Code {
  std::vector<Instruction> instructions;
  Register registers = 1;  ///< How many there are. The first holds t.
  std::vector<std::pair<Register, Quad>> constants;
  std::vector<WindowCode> windows;
  std::vector<std::shared_ptr<const DataTable>> tables;
  std::vector<Register> results;
  std::vector<Register> origins;   ///< For each register, the instruction that writes it, if any.
  std::vector<std::string> names;  ///< Of the components, if these are their equations.
  bool history_has_table = false;
};

/// What the equations are compiled for.
struct Surroundings {
  HistoryFeatures& history;
  Register dimension;
  Quad t0;
  Quad t_end;
};

/// `surroundings` may be null if no root uses the state.
Code compile(Graph& graph, const std::vector<NodeId>& roots,
             const Surroundings* surroundings = nullptr);

template <class T>
struct PreparedTail {
  Tail tail;
  std::vector<Division<T>> divisions;  ///< Of its first spans, if the kernel is fixed.
};

/// For double and Quad. Any number of threads may run it.
template <class T>
class Program {
 public:
  explicit Program(Code code);

  /// Writes a value for each root. `past` may be null if no root uses the state.
  void operator()(const T& t, const Past<T>* past, T* out) const;

  /// Fills in t and the constants.
  void load(const T& t, T* registers) const {
    registers[0] = t;
    for (const auto& [where, value] : constants_) registers[where] = value;
  }

  [[nodiscard]] const Code& code() const { return code_; }
  /// Null unless that window has a `range`.
  [[nodiscard]] const Division<T>* division(std::size_t window) const {
    const std::optional<Division<T>>& prepared = divisions_[window];
    return prepared ? &*prepared : nullptr;
  }
  /// Null unless that window is endless, and its kernel always decays alike.
  [[nodiscard]] const PreparedTail<T>* tail(std::size_t window) const {
    return tails_[window].get();
  }

 private:
  void run(T* registers, const Past<T>* past, T* out) const;

  Code code_;
  std::vector<std::pair<Register, T>> constants_;
  std::vector<std::optional<Division<T>>> divisions_;
  std::vector<std::shared_ptr<const PreparedTail<T>>> tails_;
  /// Registers of a large program that no thread is using. They still hold the constants.
  mutable Spares<std::vector<T>> spare_registers_;
};

}  // namespace rfde::detail::inline language
