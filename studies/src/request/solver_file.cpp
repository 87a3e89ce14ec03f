// Reads the file that describes an outside solver.
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/outside_solver.hpp>
#include <rfde/detail/solver.hpp>

namespace rfde::detail {

namespace {

NamedSolver read_description(const JsonValue& root, NamedSolver solver) {
  // No method that works in double precision can show more.
  constexpr int highest_claim = 30;
  if (const JsonValue* name = root.find("name")) {
    solver.label = one_line(name->string());
    if (solver.label.empty()) name->fail("the name is empty");
  }
  if (const JsonValue* order = root.find("order"))
    solver.order = static_cast<int>(order->integer(1, highest_claim));
  return solver;
}

}  // namespace

NamedSolver name_function(const std::string& text, const std::string& label,
                          const SolverFunction& function) {
  NamedSolver solver = read_description(parse_json(text, label), {label, label, text, {}});
  solver.make = [function] { return function_solver(function); };
  return solver;
}

NamedSolver parse_solver(const std::string& text, const std::string& file,
                         const std::filesystem::path& folder, double time_limit) {
  const JsonValue root = parse_json(text, file);
  if (root.find("function") != nullptr)
    throw InputError("the solver " + in_quotes(file) +
                     " is a Python function, so only Python can run this study");
  root.allow_keys({"name", "command", "order", "description", "source", "version"});
  if (const JsonValue* version = root.find("version")) static_cast<void>(version->integer(1, 1));
  NamedSolver solver = read_description(
      root, {std::filesystem::path(file).stem().string(), file, text,
             std::filesystem::absolute(folder.empty() ? "." : folder).lexically_normal()});

  const JsonValue& command = root.at("command");
  if (command.kind() != JsonValue::Kind::array || command.items().empty() ||
      command.items().front().expression().empty()) {
    command.fail(R"(this must list the program and its arguments, such as ["python3", "solver.py"])"
                 "; no shell is involved");
  }
  for (const JsonValue& word : command.items()) {
    if (word.expression().find('\0') != std::string::npos) word.fail("this holds a null character");
    solver.command.push_back(word.expression());
  }
  solver.make = [words = solver.command, place = solver.folder, time_limit] {
    return outside_solver(words, place, time_limit);
  };
  return solver;
}

NamedSolver load_solver(const std::string& path, const std::filesystem::path& folder,
                        double time_limit) {
  const std::filesystem::path file = folder / path;
  return parse_solver(read_text_file(file), path, file.parent_path(), time_limit);
}

void refuse_commands(const Request& request, const std::string& label) {
  // In full, and with its words apart, since the user is asked to trust it.
  std::string commands;
  for (const NamedSolver& solver : request.solvers) {
    commands += commands.empty() ? "" : " and ";
    for (const std::string& word : solver.command) commands += "'" + one_line(word) + "' ";
    commands += "in " + one_line(solver.folder.string());
  }
  if (commands.empty()) return;
  throw InputError(label + " would start " + commands + "; if you trust it, give --allow-commands");
}

}  // namespace rfde::detail
