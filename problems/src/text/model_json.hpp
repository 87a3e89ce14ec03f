// Writes a model file again as strict JSON.
#pragma once

#include <rfde/detail/json_reader.hpp>

#include <map>
#include <string>

namespace rfde::detail::inline language {

/// The JSON that is to stand for some values of a file.
using Replacements = std::map<const JsonValue*, std::string>;

/// A plain number stays one, with all its digits.
std::string expression_json(const std::string& text);

std::string strict_model(const JsonValue& file, const std::string& name,
                         const Replacements& replacements);

}  // namespace rfde::detail::inline language
