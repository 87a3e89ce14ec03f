// Methods by name or from a file.
#pragma once

#include <rfde/method.hpp>

#include <filesystem>
#include <string>

namespace rfde::detail {

struct MethodSource {
  Method method;
  std::string text;  ///< The decoded method file; empty for a method of the catalogue.
};

/// A method of the catalogue, or else the method file at that path, which is relative to `folder`.
MethodSource load_method(const std::string& name_or_path, const std::filesystem::path& folder = {});

MethodSource parse_method(const std::string& text, const std::string& label);

/// The text of a method file that reads back to the same coefficients.
std::string method_file_text(const Method& method);

}  // namespace rfde::detail
