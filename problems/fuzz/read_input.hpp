// Feeds bytes to every reader. Anything but std::invalid_argument is a fault.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include <string>

namespace rfde::detail {

/// Returns how many of the readers accepted the bytes.
inline int read_input(const std::string& bytes) {
  int accepted = 0;
  const auto attempt = [&](const auto& read) {
    try {
      read();
      ++accepted;
    } catch (const std::invalid_argument&) {
      return;
    }
  };
  attempt([&] { evaluate_constant<double>(bytes); });
  attempt([&] { parse_method(bytes, "input.json"); });
  attempt([&] {
    const Instance<double> instance = parse_model(bytes, "input.json").instantiate<double>();
    evaluate_on_history(instance.problem, instance.problem.t_end);
    check_exact(instance);
  });
  return accepted;
}

}  // namespace rfde::detail
