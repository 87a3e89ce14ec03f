// A folder of results, from which a later study takes nothing away.
#pragma once

#include <rfde/detail/render.hpp>

#include <filesystem>
#include <functional>
#include <vector>

namespace rfde::detail {

/// Passes a message on to the user.
using Note = std::function<void(const std::string&)>;

/// Throws InputError if a report written there would replace a file that is not one, such as a
/// model or a study file of the same name.
void protect_other_files(const std::filesystem::path& path);

/// Stores the text as STEM.json or, if that holds something else, as STEM-2.json and so on.
/// Returns the stem that it took.
std::string store_beside(const std::filesystem::path& folder, const std::string& stem,
                         const Producer& text, const Note& note);

/// Stores the text as STEM.json. Unless the file that was there is a report of the same request,
/// it is kept under a further name, which is none of those `reserved`.
void store_as(const std::filesystem::path& folder, const std::string& stem, const std::string& text,
              const std::vector<std::string>& reserved, const Note& note);

/// Orders reports as their study files did. Those of no study file come last.
void sort_by_position(std::vector<NamedReport>& reports);

/// Draws these reports, and all others that the folder holds, and passes on the renderer's
/// messages.
void render_into(const std::filesystem::path& folder, const std::vector<NamedReport>& reports,
                 const Note& note);

/// Stores the report beside the others, and draws all.
void add_to_folder(const std::filesystem::path& folder, const std::string& stem,
                   const std::string& report, const Note& note);

}  // namespace rfde::detail
