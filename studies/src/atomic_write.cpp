// Writes to a temporary file beside the target, then renames it.
#include <rfde/detail/atomic_write.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <string>
#include <system_error>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int code) {
  throw OutputError("cannot write " + path.string() + ": " + std::generic_category().message(code));
}

/// Writes and closes. Returns 0 or the error's code.
int fill(int file, std::string_view contents, bool flush_to_disk) {
  int code = 0;
  while (code == 0 && !contents.empty()) {
    const ssize_t written = write(file, contents.data(), contents.size());
    if (written >= 0) {
      contents.remove_prefix(written);
    } else if (errno != EINTR) {
      code = errno;
    }
  }
  if (code == 0 && flush_to_disk && fsync(file) != 0 && errno != EINVAL) code = errno;
  if (close(file) != 0 && code == 0) code = errno;
  return code;
}

void write_directly(const fs::path& path, std::string_view contents) {
  const int file = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (file < 0) fail(path, errno);
  if (const int code = fill(file, contents, false)) fail(path, code);
}

}  // namespace

void write_atomically(const fs::path& path, std::string_view contents) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) return write_directly(path, contents);
  if (exists && access(path.c_str(), W_OK) != 0) fail(path, errno);

  std::error_code error;
  const fs::path target = exists ? fs::canonical(path, error) : path;
  if (error) fail(path, error.value());
  static std::atomic<unsigned> count = 0;
  fs::path temporary;
  int file = -1;
  do {
    temporary = target.parent_path() /
                (".rfde-" + std::to_string(getpid()) + "-" + std::to_string(count++) + ".tmp");
    file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (file < 0 && errno == EEXIST);
  if (file < 0) fail(path, errno);

  if (exists) fchmod(file, old.st_mode & 0777U);
  int code = fill(file, contents, true);
  if (code == 0 && rename(temporary.c_str(), target.c_str()) != 0) code = errno;
  if (code == 0) return;
  unlink(temporary.c_str());
  fail(path, code);
}

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) fail(folder, error.value());
  if (access(folder.c_str(), W_OK) != 0) fail(folder, errno);
}

}  // namespace rfde::detail
