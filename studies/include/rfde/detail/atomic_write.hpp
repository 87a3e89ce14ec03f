// Output that an interrupt or a full disk cannot leave half written.
#pragma once

#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string_view>

namespace rfde::detail {

/// A file or folder could not be written. The message names it and the cause.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// In place of a file's name, this means standard output.
inline constexpr std::string_view standard_output = "-";

/// Replaces a regular file in one step, or throws OutputError and leaves no part of the contents.
/// Symbolic links are followed and stay. Anything else is written to and never replaced: a pipe, a
/// device, `standard_output`, and whatever a name such as /dev/stdout or /dev/fd/3 has open.
void write_atomically(const std::filesystem::path& path, std::string_view contents);

/// Takes a text piece by piece.
using Sink = std::function<void(std::string_view)>;
using Producer = std::function<void(const Sink&)>;

/// The same for contents that are too large to hold.
void stream_atomically(const std::filesystem::path& path, const Producer& contents);

/// Creates the folder and its parents. Throws OutputError.
void make_folder(const std::filesystem::path& folder);

}  // namespace rfde::detail
