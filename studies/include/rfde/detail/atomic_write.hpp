// Output that an interrupt or a full disk cannot leave half written.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string_view>

namespace rfde::detail {

/// A file or folder could not be written. The message names it and the cause.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Replaces the file in one step, or leaves it as it was and throws OutputError. A symbolic link
/// is followed; a pipe or a device is written to directly.
void write_atomically(const std::filesystem::path& path, std::string_view contents);

/// Creates the folder and its parents. Throws OutputError.
void make_folder(const std::filesystem::path& folder);

}  // namespace rfde::detail
