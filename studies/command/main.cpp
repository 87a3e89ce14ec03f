// Parses the command line, runs a command, and turns its exceptions into exit statuses.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/provenance.hpp>

#include "command.hpp"

#include <CLI/CLI.hpp>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace rfde::detail {
namespace {

std::vector<Command>& commands() {
  static std::vector<Command> all;
  return all;
}

/// Shows each flag with its placeholder only.
class HelpFormatter : public CLI::Formatter {
 public:
  HelpFormatter() { column_width(28); }
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_type_name().empty() || option->get_positional()
               ? ""
               : " " + option->get_type_name();
  }
};

std::string flag_of(const Command& command, const Key& key) {
  return key.name == command.positional ? key.value : "--" + key.name;
}

void declare(CLI::App& app, const Command& command) {
  CLI::App* sub = app.add_subcommand(command.name, command.summary);
  sub->footer("Example:\n  " + command.example);
  for (const Key& key : command.keys) {
    if (key.kind == Key::Kind::toggle) {
      sub->add_flag("--" + key.name)->description(key.help)->disable_flag_override();
      continue;
    }
    // Repeated values are all kept, so that Arguments can accept or refuse them.
    CLI::Option* option = sub->add_option(flag_of(command, key))->description(key.help);
    option->type_name(key.value)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (key.name == command.positional && key.kind != Key::Kind::single) {
      option->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
    }
  }
}

Arguments collect(const CLI::App& sub, const Command& command) {
  Arguments given;
  for (const Key& key : command.keys) {
    for (const std::string& value : sub.get_option(flag_of(command, key))->results()) {
      std::error_code error;
      // A path may hold a comma.
      const bool is_path = (key.name == "method" || key.name == "problem" || key.name == "solver" ||
                            key.name == command.positional) &&
                           std::filesystem::exists(value, error);
      const bool split = key.kind == Key::Kind::list && !is_path && !value.empty();
      for (const std::string& part : split ? split_list(value) : std::vector{value}) {
        if (part.empty()) throw InputError(flag_of(command, key) + ": a value is empty");
        given.add(key.name, {part});
      }
    }
  }
  return given;
}

/// Names the first word that was not understood, and the nearest that would be.
void refuse_extras(const CLI::App& app, const std::vector<std::string>& known,
                   const std::string& help) {
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    const std::string word = extra.substr(0, extra.find('='));
    const char* kind = word.starts_with('-')         ? "unknown flag "
                       : app.get_parent() == nullptr ? "unknown command "
                                                     : "unexpected argument ";
    throw InputError(kind + in_quotes(word) + suggestion(word, known) + " (see `" + help +
                     " --help`)");
  }
}

int run_command(const CLI::App& sub, const Command& command) {
  std::vector<std::string> flags;
  for (const Key& key : command.keys) {
    if (key.name != command.positional) flags.push_back("--" + key.name);
  }
  refuse_extras(sub, flags, "rfde " + command.name);
  const Arguments given = collect(sub, command);
  share_large_loops();
  limit_threads(given.count("threads", 1, 4096, 0));
  return command.run(given);
}

int run(int argc, char** argv) {
  CLI::App app("Solve retarded functional differential equations, and study the methods that do.",
               "rfde");
  app.formatter(std::make_shared<HelpFormatter>());
  app.allow_extras()->require_subcommand(0, 1);
  app.set_version_flag(
      "--version", std::string("rfde ") + build_info().version + " (" + build_info().commit + ")");
  app.footer(
      "Example:\n  rfde order --method tsglm5,maset4 --problem sine\n\n"
      "`rfde COMMAND --help` explains a command. The exit status is 0 when done, 1 for a solve\n"
      "that could not reach its end or a failed check, 2 for bad input, and 130 for an interrupt.");
  std::sort(commands().begin(), commands().end(),
            [](const Command& a, const Command& b) { return a.rank < b.rank; });
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    declare(app, command);
    names.push_back(command.name);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& success) {
    return app.exit(success);
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  refuse_extras(app, names, "rfde");
  for (const Command& command : commands()) {
    if (app.got_subcommand(command.name))
      return run_command(*app.get_subcommand(command.name), command);
  }
  std::fputs(app.help().c_str(), stderr);
  return exit_bad_input;
}

}  // namespace

Registration::Registration(Command command) {
  command.keys.push_back(
      {"json", Key::Kind::toggle, "", "Print one JSON document and nothing else"});
  command.keys.push_back(
      {"threads", Key::Kind::single, "N", "The most threads (default: all cores)"});
  commands().push_back(std::move(command));
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw OutputError(std::string("cannot write to standard output: ") + std::strerror(errno));
  }
}

void tell(const std::string& kind, const std::string& message) {
  std::fprintf(stderr, "rfde: %s: %s\n", kind.c_str(), message.c_str());
}

bool claims_standard_output(const Arguments& given, const std::vector<std::string>& file_keys) {
  std::string owner = given.has("json") ? "json" : "";
  bool claimed = false;
  for (const std::string& key : file_keys) {
    if (given.text(key) != standard_output) continue;
    if (!owner.empty()) {
      given.fail(key, "'-' cannot share standard output with --" + owner + "; name a file");
    }
    owner = key;
    claimed = true;
  }
  return claimed;
}

void print_report(const Arguments& given, const Json& report,
                  const std::function<std::string()>& text) {
  print(given.has("json") ? json_text(report) : text());
}

}  // namespace rfde::detail

int main(int argc, char** argv) {
  using namespace rfde::detail;
  // A limit on the size of files should fail the write, not end the process in the middle of it.
  std::signal(SIGXFSZ, SIG_IGN);
  // An outside solver may need this command, to have its model written out as code.
  std::error_code unknown;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
  setenv("RFDE", unknown ? argv[0] : self.c_str(), 1);
  try {
    return run(argc, argv);
  } catch (const std::invalid_argument& error) {
    tell("error", error.what());
    return exit_bad_input;
  } catch (const OutputError& error) {
    tell("error", error.what());
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    tell("error", "out of memory");
  } catch (const std::exception& error) {
    tell("error", error.what());
  }
  return exit_failed;
}
