// A benchmark case: a solver on a problem, set so that it just reaches a true error.
#pragma once

#include <rfde/detail/truth.hpp>
#include <rfde/method.hpp>
#include <rfde/types.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

/// Lets a baseline's loop be vectorised without a check for overlapping arrays.
#ifdef __clang__
#define RFDE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define RFDE_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace rfde::bench {

struct Target {
  double error;
  const char* label;
};

inline constexpr std::array<Target, 3> targets{{{1e-3, "1e-3"}, {1e-6, "1e-6"}, {1e-10, "1e-10"}}};

/// The models of bench/models that stand beside the six reference problems.
inline constexpr std::array ordinary_problems{"hutchinson",     "kermack",     "kuramoto",
                                              "lang-kobayashi", "short-delay", "three-delays",
                                              "wille-baker"};

bool is_ordinary(const std::string& problem);

/// atol over rtol, for every solver. It is 1 unless the solution falls very near 0.
double absolute_share(const std::string& problem);

struct Outcome {
  std::string failure;  ///< Empty if the solve reached its end.
  std::size_t evaluations = 0;
  double error = 0;       ///< Only if it was asked for.
  std::size_t bytes = 0;  ///< The most memory in use, where a case is about that.
};

/// Solves at a setting, which is a tolerance or a number of steps. Timed runs do not measure.
using Runner = std::function<Outcome(double setting, bool measure)>;

struct Truth : detail::Truth<double> {
  /// The error of a component that is larger than 1 counts in proportion to it.
  bool is_relative = false;

  [[nodiscard]] double error(const detail::Path<double>& computed) const;
};

/// A problem of the catalogue, or a model of bench/models.
detail::NamedProblem reference_problem(const std::string& name);

/// That of the studies. A reference problem without a closed form is sampled at the end only,
/// and the errors of an ordinary model are relative. So the established codes were measured.
const Truth& truth_of(const std::string& problem);

struct Calibration {
  double setting = 0;
  Outcome outcome;  ///< Its failure says why, if no setting reaches the error.
};

/// The first of the settings, from cheap to dear, that reaches the error by the studies' rule.
Calibration calibrate(const Runner& solver, const std::vector<double>& settings, double error);

/// From 1e-2 to 1e-14, and from 2 to 2²⁰, both in small geometric steps.
const std::vector<double>& tolerances();
const std::vector<double>& step_counts();

/// Registers STEM/ERROR. The case calibrates when it is first run.
void register_calibrated(const std::string& stem, const Runner& solver,
                         const std::vector<double>& settings, const Target& target);

/// The same for PROBLEM/SOLVER/ERROR and each of the usual targets.
void register_cases(const std::string& problem, const std::string& solver_name,
                    const Runner& solver, const std::vector<double>& settings);

/// Registers a case at one setting, which fails if its error is above `error`.
void register_case(const std::string& name, const Runner& solver, double setting, double error);

/// Google Benchmark's main.
int run(int argc, char** argv);

}  // namespace rfde::bench
