// Graph nodes compiled to instructions for a register machine.
#pragma once

#include <rfde/past.hpp>

#include "model/graph.hpp"

#include <utility>
#include <vector>

namespace rfde::detail::inline language {

using Register = std::uint32_t;

/// `out = op(a, b)`, where a and b are registers, except for
///   now, read, delayed   b is the component (read and delayed take a time and a delay in a);
///   delayed_state        fills b registers from `out` on with the whole state;
///   integer_power        b is the exponent;
///   select, jump         b is the next instruction (for select, if a is zero);
///   integral, maximum    a is the window, whose instructions follow, up to b.
struct Instruction {
  Op op;
  Register out = 0;
  Register a = 0;
  Register b = 0;
};

struct WindowCode {
  Register from = 0;
  Register to = 0;
  Register variable = 0;
  Register value = 0;
  /// Values of the variable at which the expression is not smooth, besides the solver's mesh.
  std::vector<Register> splits{};
  /// Whether the variable is a time at which the expression reads the past.
  bool follows_mesh = false;
  /// If not, how many parts it may be cut into: few for windows within each other.
  int effort = 0;
};

struct Code {
  std::vector<Instruction> instructions;
  Register registers = 1;  ///< How many there are. The first holds t.
  std::vector<std::pair<Register, Quad>> constants;
  std::vector<WindowCode> windows;
  std::vector<Register> results;
};

/// `t0` is where the past stops being smooth, if the roots read it.
Code compile(Graph& graph, const std::vector<NodeId>& roots, const Quad& t0 = 0);

/// For double and Quad. It is immutable, so any number of threads may run it.
template <class T>
class Program {
 public:
  explicit Program(Code code);

  /// Writes a value for each root. `past` may be null if no root uses the state.
  void operator()(const T& t, const Past<T>* past, T* out) const;

 private:
  void run(std::size_t first, std::size_t last, T* registers, const Past<T>* past) const;
  T window(std::size_t at, T* registers, const Past<T>* past) const;

  Code code_;
  std::vector<std::pair<Register, T>> constants_;
};

}  // namespace rfde::detail::inline language
