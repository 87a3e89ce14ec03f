// Another program as a Solver, and the file that describes it.
#pragma once

#include <rfde/detail/request.hpp>

namespace rfde::detail {

/// Seconds for one run. An adapter may have to compile the equation first.
inline constexpr double default_time_limit = 30;

/// Starts nothing. `file` names the text in messages, and the command will run in `folder`.
/// Throws InputError.
NamedSolver parse_solver(const std::string& text, const std::string& file,
                         const std::filesystem::path& folder, double time_limit);

/// The same for the solver file at that path, which is relative to `folder`.
NamedSolver load_solver(const std::string& path, const std::filesystem::path& folder,
                        double time_limit);

/// The same for a function. Its text has the key "function" in place of "command".
NamedSolver name_function(const std::string& text, const std::string& label,
                          const SolverFunction& function);

std::unique_ptr<Solver> function_solver(SolverFunction function);

/// Starts the command at its first assignment, and again after a failure.
std::unique_ptr<Solver> outside_solver(const std::vector<std::string>& command,
                                       const std::filesystem::path& folder, double time_limit);

/// Throws InputError if the request would start a command. `label` names where it comes from.
void refuse_commands(const Request& request, const std::string& label);

}  // namespace rfde::detail
