// Finds problems and methods by name or by path.
#include <rfde/detail/unicode.hpp>
#include <rfde/files.hpp>

#include "catalogue.hpp"
#include "written_models.hpp"

#include <algorithm>

namespace rfde {
namespace detail {
namespace {

/// The path of a file that exists. `kind` and `names` describe the catalogue that lacks the name.
std::filesystem::path existing_file(const std::string& name, const std::filesystem::path& folder,
                                    const std::string& kind,
                                    const std::vector<std::string>& names) {
  std::filesystem::path path = folder / name;
  std::error_code ignored;
  if (!name.empty() && exists(path, ignored)) return path;
  if (name.ends_with(".json") || name.find('/') != std::string::npos) {
    throw InputError(path.string() + ": no such " + kind + " file");
  }
  const std::string nearest = suggestion(name, names);
  throw InputError("unknown " + kind + " " + in_quotes(name) +
                   (nearest.empty() ? "; give a file or one of " + listing(names) : nearest));
}

/// A catalogue name copied from a typeset page may have a dash for its hyphen.
std::string with_hyphens(const std::string& name) {
  const std::string line = one_line(name);
  std::string result;
  for (std::size_t at = 0; at < line.size();) {
    const Character character = character_at(line, at);
    append_utf8(result, is_minus(character.code) ? U'-' : character.code);
    at += character.bytes;
  }
  return result;
}

}  // namespace

bool ProblemSource::has_parameter(std::string_view parameter) const {
  const std::string wanted = canonical_name(one_line(parameter));
  return std::any_of(parameters.begin(), parameters.end(),
                     [&](const auto& known) { return canonical_name(known.first) == wanted; });
}

std::vector<std::string> problem_names() {
  std::vector<std::string> names;
  for (const ProblemSource& source : reference_problems()) names.push_back(source.name);
  for (const auto& model : written_models()) names.push_back(model.first);
  return names;
}

ProblemSource load_problem(const std::string& name_or_path, const std::filesystem::path& folder) {
  const std::string name = with_hyphens(name_or_path);
  for (const ProblemSource& source : reference_problems()) {
    if (source.name == name) return source;
  }
  for (const auto& [known, text] : written_models()) {
    if (known != name) continue;
    ProblemSource source = parse_model(text, name + ".json");
    // A report names a reference problem, and holds no file of it.
    source.text.clear();
    return source;
  }
  const auto path = existing_file(name_or_path, folder, "problem", problem_names());
  return parse_model(read_text_file(path), path.string(), path.parent_path());
}

MethodSource load_method(const std::string& name_or_path, const std::filesystem::path& folder) {
  const std::string name = with_hyphens(name_or_path);
  const std::vector<std::string> names = method_names();
  if (std::find(names.begin(), names.end(), name) != names.end()) return {Method(name), ""};
  const auto path = existing_file(name_or_path, folder, "method", names);
  return parse_method(read_text_file(path), path.string());
}

std::vector<std::string> split_list(std::string_view list) {
  std::vector<std::string> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= list.size(); ++at) {
    if (at == list.size() || (list[at] == ',' && depth <= 0)) {
      parts.push_back(one_line(list.substr(start, at - start)));
      start = at + 1;
    } else {
      depth += list[at] == '(' || list[at] == '[' ? 1 : list[at] == ')' || list[at] == ']' ? -1 : 0;
    }
  }
  return parts;
}

}  // namespace detail

template <class T>
DynamicProblem<T> read_problem(const std::string& name_or_path,
                               const detail::Parameters& parameters,
                               std::vector<std::string>* warnings) {
  const detail::ProblemSource source = detail::load_problem(name_or_path);
  if (warnings != nullptr) *warnings = source.warnings;
  return source.instantiate<T>({.parameters = parameters}).problem;
}

template DynamicProblem<double> read_problem(const std::string&, const detail::Parameters&,
                                             std::vector<std::string>*);
template DynamicProblem<Quad> read_problem(const std::string&, const detail::Parameters&,
                                           std::vector<std::string>*);

Method read_method(const std::string& name_or_path) {
  return detail::load_method(name_or_path).method;
}

}  // namespace rfde
