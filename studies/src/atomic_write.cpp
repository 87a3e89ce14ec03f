// Tells a file, which is replaced, from a stream, which is added to.
#include <rfde/detail/atomic_write.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <charconv>
#include <optional>
#include <string>
#include <system_error>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int code) {
  throw OutputError("cannot write " + path.string() + ": " + std::generic_category().message(code));
}

/// Returns 0 or the error's code, as does every function here that returns an int.
int write_whole(int file, std::string_view contents) {
  while (!contents.empty()) {
    const ssize_t written = write(file, contents.data(), contents.size());
    if (written >= 0) {
      contents.remove_prefix(written);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

int write_whole(int file, const Producer& contents) {
  // What a pipe holds on Linux.
  constexpr std::size_t block_size = 65536;
  std::string block;
  int code = 0;
  const auto flush = [&] {
    if (code == 0) code = write_whole(file, block);
    block.clear();
  };
  try {
    contents([&](std::string_view piece) {
      block += piece;
      if (block.size() >= block_size) flush();
    });
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }
  flush();
  return code;
}

/// Some file systems cannot sync, and say so with EINVAL.
int sync_to_disk(int file) { return fsync(file) == 0 || errno == EINVAL ? 0 : errno; }

/// An earlier error comes first.
int close_after(int file, int code) { return close(file) != 0 && code == 0 ? errno : code; }

/// True for /dev/fd, and for the folder that /proc has like it for each process and thread.
bool lists_descriptors(const fs::path& folder) {
  return folder == "/dev/fd" ||
         (folder.filename() == "fd" && folder.string().starts_with("/proc/"));
}

/// Follows links, even to a file that does not exist yet, but stops at the name of a descriptor:
/// the user asked for that stream, and not for the file that it happens to have open.
fs::path follow_links(const fs::path& path) {
  constexpr int most_links = 40;  // Linux gives up after as many.
  fs::path target = path;
  for (int links = 0; links <= most_links; ++links) {
    std::error_code error;
    const fs::path folder =
        fs::canonical(target.has_parent_path() ? target.parent_path() : ".", error);
    if (error) fail(path, error.value());
    target = folder / target.filename();
    if (lists_descriptors(folder) || !fs::is_symlink(target, error)) return target;
    target = folder / fs::read_symlink(target, error);
    if (error) fail(path, error.value());
  }
  fail(path, ELOOP);
}

/// The number of this process's descriptor that the target names, if it does.
std::optional<int> own_descriptor(const fs::path& target) {
  std::error_code error;
  const fs::path folder = target.parent_path();
  const auto is_folder = [&](const char* name) { return folder == fs::canonical(name, error); };
  if (!is_folder("/dev/fd") && !is_folder("/proc/self/fd") && !is_folder("/proc/thread-self/fd")) {
    return std::nullopt;
  }
  const std::string name = target.filename();
  int number = 0;
  const auto [end, code] = std::from_chars(name.data(), name.data() + name.size(), number);
  return code == std::errc() && *end == '\0' ? std::optional(number) : std::nullopt;
}

int append(const fs::path& target, const Producer& contents) {
  // Opened anew, a descriptor would not share its position with the other writers.
  if (const auto descriptor = own_descriptor(target)) return write_whole(*descriptor, contents);
  const int file = open(target.c_str(), O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
  return file < 0 ? errno : close_after(file, write_whole(file, contents));
}

/// Makes a rename in the folder outlast a loss of power.
int sync_folder(const fs::path& folder) {
  const int file = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A folder may allow writing but not reading, and then there is no way to sync it.
  if (file < 0) return errno == EACCES ? 0 : errno;
  return close_after(file, sync_to_disk(file));
}

/// Writes to a temporary file beside the target, then renames it.
int replace(const fs::path& target, const fs::file_status& old, const Producer& contents) {
  if (fs::exists(old) && access(target.c_str(), W_OK) != 0) return errno;
  static std::atomic<unsigned> count = 0;
  fs::path temporary;
  int file = -1;
  do {
    temporary = target.parent_path() /
                (".rfde-" + std::to_string(getpid()) + "-" + std::to_string(count++) + ".tmp");
    file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (file < 0 && errno == EEXIST);
  if (file < 0) return errno;

  if (fs::exists(old)) fchmod(file, static_cast<mode_t>(old.permissions() & fs::perms::all));
  int code = write_whole(file, contents);
  code = close_after(file, code == 0 ? sync_to_disk(file) : code);
  if (code == 0 && rename(temporary.c_str(), target.c_str()) != 0) code = errno;
  if (code == 0) return sync_folder(target.parent_path());
  unlink(temporary.c_str());
  return code;
}

}  // namespace

void write_atomically(const fs::path& path, std::string_view contents) {
  stream_atomically(path, [&](const Sink& sink) { sink(contents); });
}

void stream_atomically(const fs::path& path, const Producer& contents) {
  if (path == standard_output) {
    if (const int code = write_whole(STDOUT_FILENO, contents)) fail("to standard output", code);
    return;
  }
  const fs::path target = follow_links(path);
  std::error_code error;
  const fs::file_status old = fs::status(target, error);
  if (!fs::status_known(old)) fail(path, error.value());
  const bool is_stream =
      lists_descriptors(target.parent_path()) || (fs::exists(old) && !fs::is_regular_file(old));
  if (const int code = is_stream ? append(target, contents) : replace(target, old, contents)) {
    fail(path, code);
  }
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail(folder, error.value());
  if (access(folder.c_str(), W_OK) != 0) fail(folder, errno);
}

}  // namespace rfde::detail
