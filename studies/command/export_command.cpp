// rfde export: writes a problem as a model file, as code or as formulas.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/export.hpp>

#include "command.hpp"

#include <algorithm>
#include <filesystem>

namespace rfde::detail {
namespace {

int export_one(const Arguments& given) {
  if (!given.has("problem")) throw InputError("a problem is needed; `rfde problems` lists them");
  if (given.has("json")) given.fail("json", "an export is no report; `--as model` writes JSON");
  const std::vector<std::string> methods = method_names();
  if (std::count(methods.begin(), methods.end(), given.text("problem")) > 0)
    throw InputError(in_quotes(given.text("problem")) + " is a method; `rfde method` writes those");
  const ExportForm form = read_export_form(given);
  const NamedProblem problem = make_request("solve", given).problems.front();
  const std::filesystem::path file = given.text("out", std::string(standard_output));
  std::error_code error;
  std::vector<std::string> inputs = problem.source->data_files;
  inputs.push_back(problem.file);
  for (const std::string& input : inputs) {
    if (std::filesystem::equivalent(file, input, error))
      given.fail("out", "this would overwrite " + in_quotes(input));
  }
  write_atomically(file,
                   export_problem(*problem.source, {problem.parameters, problem.until}, form));
  return exit_done;
}

const Registration export_command(
    {22,
     "export",
     "Write a problem as a model file, as C or Python, or as LaTeX",
     "rfde export mackey-glass --set tau=17 --as python --out chaos.py",
     {{"problem", Key::Kind::single, "PROBLEM", "A name or a model file"},
      {"as", Key::Kind::single, "model|c|python|latex", "The form (default: model)"},
      {"set", Key::Kind::list, "NAME=VALUE", "A parameter of the problem; may be repeated"},
      {"until", Key::Kind::single, "T", "The end of the interval"},
      {"out", Key::Kind::single, "FILE", "Where to write (default: standard output)"}},
     "problem",
     export_one});

}  // namespace
}  // namespace rfde::detail
