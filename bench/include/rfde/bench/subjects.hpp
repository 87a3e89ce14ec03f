// The reference problems as a user would write them in C++, with f compiled into the solver.
#pragma once

#include <rfde/bench/case.hpp>
#include <rfde/options.hpp>

#include <functional>
#include <string>
#include <vector>

namespace rfde::bench {

struct Subject {
  std::string name;
  /// Measures the error against the truth, if one is given.
  std::function<Outcome(const Options<>&, const Truth*)> solve;

  [[nodiscard]] Runner fixed(const Method& method) const;
  [[nodiscard]] Runner adaptive(const Method& method = {}) const;
  [[nodiscard]] Runner verified() const;
};

/// A model file in the place of a compiled f.
Subject model_subject(const std::string& name, const std::string& model,
                      const std::vector<std::pair<std::string, std::string>>& parameters = {});

/// In the order of `ordinary_problems`.
std::vector<Subject> ordinary_subjects();
/// The six problems on which established codes were measured.
std::vector<Subject> peer_subjects();
/// Those, and one for each kind of delay that they lack.
std::vector<Subject> all_subjects();

/// For the scaling benchmarks.
Subject sine_subject(double t_end);
Subject ring_subject(Index dimension);
Subject window_subject();

}  // namespace rfde::bench
