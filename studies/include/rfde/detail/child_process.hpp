// Runs another program, without a shell and without temporary files.
#pragma once

#include <filesystem>
#include <functional>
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

/// Starts a command in a folder, against which a relative path to its program is resolved too.
/// `prepare` runs between fork and exec, so it may make system calls only. Returns the process,
/// for which the caller must wait. Throws std::system_error.
int start_child(const std::vector<std::string>& command, const std::filesystem::path& folder,
                const std::function<void()>& prepare);

}  // namespace rfde::detail
