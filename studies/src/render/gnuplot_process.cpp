// Has gnuplot draw a script.
#include "writers.hpp"

#include <rfde/detail/child_process.hpp>
#include <rfde/detail/input_text.hpp>

#include <algorithm>
#include <system_error>

namespace rfde::detail::render {

std::optional<std::string> run_gnuplot(const std::string& script) {
  std::optional<ChildResult> result;
  try {
    result = run_child("gnuplot", {"--default-settings"}, script);
  } catch (const std::system_error& error) {
    throw GnuplotError("cannot run gnuplot: " + error.code().message());
  }
  if (!result) return std::nullopt;
  if (result->status == 0 && !result->output.empty()) return std::move(result->output);
  // gnuplot quotes the script first and names the cause last, in about a line.
  constexpr std::size_t most_quoted = 120;
  const std::string& errors = result->errors;
  const std::string last =
      one_line(errors.substr(errors.size() - std::min(errors.size(), most_quoted)));
  throw GnuplotError("gnuplot failed" + (last.empty() ? "" : ": " + last));
}

}  // namespace rfde::detail::render
