// A program in double precision, run by a plan where that is quicker than the interpreter.
#pragma once

#include "model/program.hpp"

#include <functional>
#include <memory>

namespace rfde::detail::inline language {

struct Plan;

/// It makes the interpreter's reads in the same order, and leaves every evaluation that is not
/// finite to the interpreter. Any number of threads may run it.
class QuickProgram {
 public:
  explicit QuickProgram(std::shared_ptr<const Program<double>> plain);

  /// A copy of the view, which has only just been written, would stall the processor.
  void operator()(double t, const Past<double>& x, VectorView<double>&& dx) const;
  /// For a program that does not use the state.
  void operator()(double t, VectorView<double>&& x) const;

  [[nodiscard]] const Program<double>& plain() const { return *plain_; }
  /// Null if the interpreter does all the work.
  [[nodiscard]] const Plan* plan() const;

 private:
  struct Shared;

  void run(double t, const Past<double>* past, double* out) const;
  void run_in_spare_frame(double t, const Past<double>* past, double* out) const;
  void run_in(double* frame, double t, const Past<double>* past, double* out) const;

  std::shared_ptr<const Program<double>> plain_;
  std::shared_ptr<const Shared> shared_;
};

/// Holds a QuickProgram, and is made where the call of it can be inlined.
std::function<void(double, const Past<double>&, VectorView<double>)> quick_equations(
    std::shared_ptr<const Program<double>> plain);

}  // namespace rfde::detail::inline language
