// Subcommands. Each file in this folder adds its own by defining a Registration:
//
//   const Registration hello({.rank = 50, .name = "hello", .summary = "Greet",
//                             .example = "rfde hello", .keys = {...}, .run = greet});
//
// Every command also gets --json and --threads. Throw std::invalid_argument for exit status 2.
#pragma once

#include <rfde/detail/json.hpp>
#include <rfde/detail/request.hpp>

#include <functional>
#include <string>
#include <vector>

namespace rfde::detail {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;
/// As a shell reports a process that SIGINT ended.
inline constexpr int exit_interrupted = 130;

struct Command {
  int rank = 0;  ///< Its place in the help.
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Key> keys{};
  std::string positional{};  ///< The key that is given without a flag, if any.
  std::function<int(const Arguments&)> run;
};

struct Registration {
  explicit Registration(Command command);
};

/// To standard output. Throws OutputError if that fails.
void print(const std::string& text);

/// A line on standard error, such as "rfde: warning: …".
void tell(const std::string& kind, const std::string& message);
inline void note(const std::string& message) { tell("note", message); }

/// True if one of these flags, which name files, is given "-": standard output is then for its
/// data alone. Throws InputError if another of them, or --json, wants it too.
bool claims_standard_output(const Arguments& given, const std::vector<std::string>& file_keys);

/// The report as JSON if --json is given, and else the text.
void print_report(const Arguments& given, const Json& report,
                  const std::function<std::string()>& text);

}  // namespace rfde::detail
