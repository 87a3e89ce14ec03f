// Runs another program, without a shell and without temporary files.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

struct ChildResult {
  /// The exit status; nothing if a signal ended the child.
  std::optional<int> status;
  std::string output, errors;
};

/// Gives the program its standard input, and waits for its end. It need not read all the input.
/// A name without a slash is looked for in PATH. Returns nothing if there is no such program, and
/// throws std::system_error if it cannot be started. Any number of threads may call this at once.
std::optional<ChildResult> run_child(const std::string& program,
                                     const std::vector<std::string>& arguments,
                                     std::string_view input);

}  // namespace rfde::detail
