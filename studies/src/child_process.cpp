// The only file that includes Boost.Process, which is slow to compile.
#include <rfde/detail/child_process.hpp>

#include <boost/version.hpp>

// Boost 1.86 moved this interface to v1, and 1.88 gave its old names to another.
#if BOOST_VERSION >= 108600
#include <boost/process/v1/args.hpp>
#include <boost/process/v1/child.hpp>
#include <boost/process/v1/exe.hpp>
#include <boost/process/v1/extend.hpp>
#include <boost/process/v1/io.hpp>
#include <boost/process/v1/search_path.hpp>
namespace process = boost::process::v1;
#else
#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/search_path.hpp>
namespace process = boost::process;
#endif

#include <fcntl.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <future>
#include <mutex>

namespace rfde::detail {
namespace {

/// What a pipe holds on Linux, so that one call can fill or empty it.
constexpr int block_size = 65536;

/// Held while a child starts, since until then another child would inherit its pipes.
std::mutex starting;

/// Empty if a bare name is not found. Without a PATH it looks where execvp would.
std::string find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) return name;
  if (std::getenv("PATH") != nullptr) return process::search_path(name).string();
  return process::search_path(name, {"/bin", "/usr/bin"}).string();
}

std::string read_all(process::pipe& pipe) {
  std::string text;
  std::array<char, block_size> block{};
  while (const int count = pipe.read(block.data(), block_size)) text.append(block.data(), count);
  return text;
}

/// Takes the pipe over, so that the reader sees the end of the text however this returns.
void write_all(process::pipe pipe, std::string_view text) {
  while (!text.empty()) {
    const auto count = static_cast<int>(std::min<std::size_t>(text.size(), block_size));
    text.remove_prefix(pipe.write(text.data(), count));
  }
}

/// Boost's pipes are inherited, and a later child that held one would keep it from ending.
void keep_from_children(const process::pipe& pipe) {
  for (const int end : {pipe.native_source(), pipe.native_sink()}) {
    if (end >= 0) fcntl(end, F_SETFD, FD_CLOEXEC);
  }
}

}  // namespace

std::optional<ChildResult> run_child(const std::string& program,
                                     const std::vector<std::string>& arguments,
                                     std::string_view input) {
  const std::string file = find_program(program);
  if (access(file.c_str(), F_OK) != 0) return std::nullopt;

  std::unique_lock lock(starting);
  process::pipe in;
  process::pipe out;
  process::pipe errors;
  // While this second reading end is open, writing to a child that has died raises no SIGPIPE.
  process::pipe unread(fcntl(in.native_source(), F_DUPFD_CLOEXEC, STDERR_FILENO + 1), -1);
  if (!unread.is_open()) throw std::system_error(errno, std::generic_category());
  process::child child(process::exe = file, process::args = arguments, (process::std_in < in),
                       (process::std_out > out), (process::std_err > errors));
  for (const process::pipe* pipe : {&in, &out, &errors}) keep_from_children(*pipe);
  lock.unlock();

  // Each stream has a thread, so that a full pipe cannot stop the others.
  auto output = std::async(std::launch::async, read_all, std::ref(out));
  auto complaints = std::async(std::launch::async, read_all, std::ref(errors));
  auto written = std::async(std::launch::async, write_all, std::move(in), input);
  std::error_code error;
  child.wait(error);
  read_all(unread);
  written.get();
  if (error) throw std::system_error(error);

  ChildResult result{std::nullopt, output.get(), complaints.get()};
  if (WIFEXITED(child.native_exit_code())) result.status = child.exit_code();
  return result;
}

int start_child(const std::vector<std::string>& command, const std::filesystem::path& folder,
                const std::function<void()>& prepare) {
  const std::string found = find_program(command.front());
  const std::string file = command.front().find('/') == std::string::npos
                               ? std::filesystem::absolute(found.empty() ? "." : found).string()
                               : (folder / found).string();
  if (found.empty()) throw std::system_error(ENOENT, std::generic_category());
  if (access(file.c_str(), X_OK) != 0 || access(folder.c_str(), X_OK) != 0)
    throw std::system_error(errno, std::generic_category());
  const std::vector<std::string> arguments(command.begin() + 1, command.end());
  // Boost would take the quotes off an argument that has them at both ends.
  std::vector<char*> words{const_cast<char*>(file.c_str())};
  for (const std::string& argument : arguments)
    words.push_back(const_cast<char*>(argument.c_str()));
  words.push_back(nullptr);
  const auto in_child = [&](auto& executor) {
    executor.cmd_line = words.data();
    if (chdir(folder.c_str()) != 0) _exit(EXIT_FAILURE);
    prepare();
  };
  const std::lock_guard lock(starting);
  process::child child(process::exe = file, process::extend::on_exec_setup = in_child);
  child.detach();
  return child.id();
}

}  // namespace rfde::detail
