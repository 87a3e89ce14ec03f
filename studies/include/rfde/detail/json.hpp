// The type of a report, and its text.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>

namespace rfde::detail {

/// Keys keep their order. results/schema/report.schema.json describes the contents.
using Json = nlohmann::ordered_json;

/// Indented, with short objects and lists of numbers on one line. Ends with a line feed.
std::string json_text(const Json& json);

}  // namespace rfde::detail
