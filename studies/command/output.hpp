// What the commands share in handing over reports.
#pragma once

#include <rfde/detail/render.hpp>

#include <filesystem>
#include <vector>

namespace rfde::detail {

/// Draws the reports into the folder, and passes on the renderer's messages.
void render_into(const std::filesystem::path& folder, const std::vector<NamedReport>& reports);

/// Throws InputError if a report written there would replace a file that is not one, such as a
/// model or a study file of the same name.
void protect_other_files(const std::filesystem::path& path);

/// Prints the report's warnings and the reason for any failure. Returns the exit status.
int announce(const Json& report);

}  // namespace rfde::detail
