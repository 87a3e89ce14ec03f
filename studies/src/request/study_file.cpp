// Requests as JSON: in study files, and inside reports.
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/registry.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

namespace rfde::detail {
namespace {

using Kind = JsonValue::Kind;

Argument read_value(const std::string& key, const JsonValue& value) {
  if (value.kind() != Kind::object || (key != "method" && key != "problem" && key != "solver")) {
    return {value.expression(), value.place()};
  }
  std::vector<std::string> allowed{"file", "text"};
  if (key == "solver") allowed.emplace_back("folder");
  value.allow_keys(allowed);
  Argument argument{value.at("file").string(), value.place(), value.at("text").string()};
  if (const JsonValue* folder = value.find("folder")) argument.folder = folder->string();
  return argument;
}

std::string name_in_file(const Key& key) {
  return key.kind == Key::Kind::groups ? "groups" : key.name;
}

Argument read_group(const JsonValue& group) {
  if (group.kind() != Kind::array || group.items().empty())
    group.fail(R"(each group is a list of names, as in [["tsglm5", "maset5"], ["tsglm4"]])");
  Argument argument{"", group.place()};
  for (const JsonValue& name : group.items()) argument.members.push_back(name.string());
  return argument;
}

void read_key(const Key& key, const JsonValue& value, Arguments& arguments) {
  if (key.kind == Key::Kind::toggle) {
    if (value.boolean()) arguments.add(key.name, {"true", value.place()});
  } else if (key.kind == Key::Kind::groups) {
    for (const JsonValue& group : value.items()) arguments.add(key.name, read_group(group));
  } else if (key.name == "set") {
    for (const JsonValue& member : value.members()) {
      arguments.add(key.name, {member.key() + "=" + member.expression(), member.key_place()});
    }
  } else if (value.kind() == Kind::array) {
    if (value.items().empty()) value.fail("the list is empty");
    const bool real = key.name == "at" || key.name == "z-values" || key.name == "ratio";
    for (const JsonValue& item : real ? value.real_items() : value.items())
      arguments.add(key.name, read_value(key.name, item));
  } else {
    arguments.add(key.name, read_value(key.name, value));
  }
}

/// The name becomes the stem of files in the output folder, and must stay inside it.
void check_name(const JsonValue& value) {
  const std::string& name = value.string();
  const auto forbidden = [](unsigned char c) {
    return c < ' ' || c == 127 || c == '/' || c == '\\';
  };
  if (name.empty() || name.size() > 100 || name.front() == '.' ||
      std::any_of(name.begin(), name.end(), forbidden)) {
    value.fail(in_quotes(name) +
               " cannot name files: use 1 to 100 bytes, with no slash and no dot at the start");
  }
}

Json input_json(const std::string& name, const std::string& file, const std::string& contents) {
  return contents.empty() ? Json(name) : Json{{"file", file}, {"text", contents}};
}

/// Readers of a report expect a lone method to be one of the catalogue. So the request names that
/// with which the solver starts, and has this key too.
constexpr const char* automatic_key = "automatic";

std::string name_in_request(const NamedMethod& named, const Request& request) {
  const bool automatic = !MethodData::is_named(named.method) && request.methods.size() > 1;
  return automatic ? automatic_method : named.method.name();
}

/// At fixed steps the solver has no choice.
bool is_automatic(const Request& request) {
  return request.methods.size() == 1 && !MethodData::is_named(request.methods[0].method) &&
         (!request.tolerances.empty() || !request.rtol.empty());
}

}  // namespace

Request read_request(const JsonValue& entry, const std::filesystem::path& folder) {
  Arguments arguments;
  arguments.add("study", read_value("study", entry.at("study")));
  std::vector<std::string> kinds;
  for (const Study& study : studies()) kinds.push_back(study.name);
  const Study& study = study_named(arguments.choice("study", kinds));

  std::vector<std::string> allowed{"study", "name", "title", automatic_key};
  for (const Key& key : study.keys) allowed.push_back(name_in_file(key));
  entry.allow_keys(allowed);
  if (study.takes("problem") && study.default_problem.empty())
    static_cast<void>(entry.at("problem"));
  const JsonValue* automatic = entry.find(automatic_key);
  if (automatic != nullptr && !automatic->boolean()) automatic = nullptr;
  if (automatic != nullptr) arguments.add("method", {automatic_method, automatic->place()});
  for (const Key& key : study.keys) {
    if (automatic != nullptr && key.name == "method") continue;
    if (const JsonValue* value = entry.find(name_in_file(key))) read_key(key, *value, arguments);
  }
  return make_request(study.name, arguments, folder);
}

Json request_json(const Request& request) {
  Json all;
  for (const NamedMethod& named : request.methods) {
    all["method"].push_back(
        input_json(name_in_request(named, request), named.file, named.contents));
  }
  for (const NamedSolver& named : request.solvers) {
    all["solver"].push_back(
        {{"file", named.file}, {"text", named.contents}, {"folder", named.folder.string()}});
  }
  for (const NamedProblem& named : request.problems) {
    all["problem"].push_back(input_json(named.source->name, named.file, named.source->text));
  }
  for (const auto& [name, value] : request.parameters) all["set"][name] = value;
  if (request.until) all["until"] = *request.until;
  all["precision"] = request.quad ? "quad" : "double";
  all["start"] = request.exact_start ? "exact" : "starter";
  all["local"] = request.local;
  all["ignore-breaks"] = request.ignore_breaks;
  all["verify"] = request.verify;
  all["no-verify"] = !request.verify;

  const auto put = [&]<class Value>(const char* key, const Value& value) {
    if (value != Value{}) all[key] = value;
  };
  put("quad-if-needed", request.quad_if_needed);
  put("time-limit", request.time_limit);
  put("groups", request.groups);
  put("steps", request.steps);
  put("z", request.z);
  put("z-values", request.z_values);
  put("fixed-steps", request.fixed_steps);
  put("parameter", request.parameter);
  put("tolerances", request.tolerances);
  put("rtol", request.rtol);
  put("atol", request.atol);
  put("max-steps", request.max_steps);
  put("max-step", request.max_step);
  put("at", request.at);
  put("points", request.points);
  put("vary", request.sweep.text);
  put("of", request.sweep.expression);
  if (request.sweep.transient) all["transient"] = *request.sweep.transient;
  put("ratio", request.ratios);
  put("point", request.point);

  Json json{{"study", request.study}};
  for (const Key& key : study_named(request.study).keys) {
    if (const std::string name = name_in_file(key); all.contains(name)) json[name] = all[name];
  }
  if (is_automatic(request)) json[automatic_key] = true;
  return json;
}

std::vector<PlannedStudy> read_study_file(const std::string& text, const std::string& label,
                                          const std::filesystem::path& folder) {
  const JsonValue file = parse_json(text, label);
  file.allow_keys({"studies", "version"});
  if (const JsonValue* version = file.find("version")) static_cast<void>(version->integer(1, 1));
  const JsonValue& entries = file.at("studies");
  if (entries.items().empty()) entries.fail("there is no study in the list");

  std::vector<PlannedStudy> planned;
  std::set<std::string> names;
  for (const JsonValue& entry : entries.items()) {
    Request request = read_request(entry, folder);
    const JsonValue* given = entry.find("name");
    if (given != nullptr) check_name(*given);
    const std::string name = given != nullptr
                                 ? given->string()
                                 : request.study + "-" + std::to_string(planned.size() + 1);
    if (!names.insert(name).second) {
      (given != nullptr ? *given : entry).fail("two studies are named " + in_quotes(name));
    }
    const JsonValue* title = entry.find("title");
    planned.push_back({name, title != nullptr ? title->string() : "", std::move(request)});
  }
  return planned;
}

}  // namespace rfde::detail
