// Feeds bytes to every reader. Anything but std::invalid_argument is a fault.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include "data/csv.hpp"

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
  const auto method = [&](const std::string& text) {
    attempt([&] { parse_method(text, "input.json"); });
  };
  const auto model = [&](const std::string& text) {
    attempt([&] {
      const Instance<double> instance = parse_model(text, "input.json").instantiate<double>();
      evaluate_on_history(instance.problem, instance.problem.t_end);
      check_exact(instance);
    });
  };
  method(bytes);
  model(bytes);
  // As an expression the bytes reach further than in a file that they must first get right.
  const std::string value = '"' + bytes + '"';
  method(R"({"c": [0], "A": [[]], "b": [)" + value + "]}");
  model(R"({"history": {"x": 1}, "interval": [0, 2], "equations": {"x": )" + value + "}}");
  model(R"json({"equations": {"x": "x(t - 1)"}, "interval": [0, 2], "history": {"x": )json" +
        value + "}}");
  // The same among indices, definitions and data, and as a key.
  const std::string names =
      R"json({"parameters": {"n": 3, "w": [[0, 1], [2, 3]]}, "interval": [0, 2],
      "data": {"u": {"t": [-1, 1, 2], "values": [0, 1, 0], "interpolation": "cubic"}}, "history": 1,
      "define": {"f(a)": "a*x[1]", "g[i = 1..n]": "x[i](t - i)"}, "equations": {)json";
  model(names + R"("x[i = 1..n]": )" + value + "}}");
  model(names + R"("x[i = 1..n]": 0, )" + value + ": 1}}");
  model(R"json({"equations": {"x": "x'(t - 1)"}, "interval": [0, 2], "history": )json" + value +
        "}");
  const std::string event = names + R"("x[i = 1..n]": 0}, "events": [{"for": )";
  model(event + R"("i = 1..n", "when": )" + value + R"(, "set": {"x[i]": )" + value + "}}]}");
  model(event + R"("i = 1..n", "every": "i", "set": {)" + value + ": 0}}]}");
  model(event + value + R"(, "at": 1}]})");
  attempt([&] { read_csv(Sheet(bytes, "input.csv"), {}); });
  attempt([&] { read_csv(Sheet(bytes, "input.csv"), {"hour", "celsius"}); });
  return accepted;
}

}  // namespace rfde::detail
