// The frame of a report, and its text.
#include <rfde/detail/provenance.hpp>

#include <nlohmann/json.hpp>

#include <sys/utsname.h>

#include <algorithm>
#include <fstream>

namespace rfde::detail {
namespace {

std::string cpu_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    const std::size_t colon = line.find(": ");
    if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
  }
  utsname system{};
  return uname(&system) == 0 ? system.machine : "unknown";
}

/// A path need not be valid UTF-8.
std::string one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

bool is_plain_list(const Json& json) {
  return json.is_array() && std::all_of(json.begin(), json.end(), [](const Json& item) {
           return item.is_number() || item.is_null() || (item.size() == 2 && is_plain_list(item));
         });
}

void append(std::string& text, const Json& json, std::size_t indent) {
  constexpr std::size_t longest_line = 330;
  const bool may_fit = indent > 0 && json.size() < longest_line;
  if (json.is_primitive() || is_plain_list(json) ||
      (may_fit && one_line(json).size() < longest_line)) {
    text += one_line(json);
    return;
  }
  text += json.is_array() ? '[' : '{';
  for (auto item = json.begin(); item != json.end(); ++item) {
    text += item == json.begin() ? "\n" : ",\n";
    text.append(indent + 1, ' ');
    if (json.is_object()) text += one_line(item.key()) + ": ";
    append(text, *item, indent + 1);
  }
  text += '\n' + std::string(indent, ' ') + (json.is_array() ? ']' : '}');
}

}  // namespace

std::string json_text(const Json& json) {
  std::string text;
  append(text, json, 0);
  return text + '\n';
}

Json provenance(std::string_view precision, const Json& request) {
  static const std::string cpu = cpu_name();
  const BuildInfo build = build_info();
  return {{"version", build.version},
          {"commit", build.commit},
          {"compiler", build.compiler},
          {"flags", build.flags},
          {"cpu", cpu},
          {"precision", precision},
          {"request", request}};
}

Json make_report(const std::string& kind, const Json& body, std::string_view precision,
                 const Json& request) {
  Json report;
  report["schema"] = {{"name", "rfde." + kind}, {"version", schema_version}};
  report.update(body);
  report["provenance"] = provenance(precision, request);
  return report;
}

}  // namespace rfde::detail
