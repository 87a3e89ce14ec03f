// What the tests of the studies share.
#pragma once

#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/sweeps.hpp>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <string>

namespace rfde::detail {

/// `more` holds further members of the study's entry, such as "\"steps\": [50]".
inline Request request_for(const std::string& study, const std::string& method,
                           const std::string& problem, const std::string& more = "") {
  const auto value = [](const std::string& text) {
    return text[0] == '{' || text[0] == '[' ? text : '"' + text + '"';
  };
  return read_request(
      parse_json(fmt::format(R"({{"study": "{}", "method": {}, "problem": {}, {}}})", study,
                             value(method), value(problem), more),
                 "test"));
}

inline Series order_series(const std::string& method, const std::string& problem,
                           const std::string& more = "") {
  return order_study(request_for("order", method, problem, more)).at(0);
}

/// A file's text as a request holds it. The text is written with single quotes.
inline std::string embedded(const std::string& text) {
  std::string escaped;
  for (const char c : text) escaped += c == '\'' ? "\\\"" : std::string(1, c);
  return R"({"file": "test.json", "text": ")" + escaped + "\"}";
}

inline double uniform_order(const Series& series) {
  return series.observed_order.at(Measure::uniform);
}

/// For tests whose other checks would hold of no runs, or of runs that failed.
inline void expect_finished(const std::vector<Run>& runs) {
  EXPECT_FALSE(runs.empty());
  for (const Run& run : runs) EXPECT_TRUE(run.ok()) << run.steps << " steps: " << run.message;
}

/// Every run must have got past the first step, which is the starter's.
inline void expect_method_diverges(const Series& series) {
  EXPECT_EQ(series.verdict, Verdict::diverges);
  EXPECT_FALSE(series.runs.empty());
  for (const Run& run : series.runs) EXPECT_GT(run.steps_taken, 1U) << run.message;
}

/// Listed, because to ask the catalogue would build every method at the start of every test.
inline std::vector<std::string> implicit_methods() {
  return {"tsglm5-stiff", "tsglm7-stiff", "sdirk4", "radau-iia-3",
          "radau-iia-5",  "radau-iia-7",  "gauss-3"};
}

inline std::string case_name(std::string name) {
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

}  // namespace rfde::detail
