// Runs gnuplot without a shell and without temporary files.
#include "writers.hpp"

#include <rfde/detail/input_text.hpp>

#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace rfde::detail::render {
namespace {

[[noreturn]] void fail(int code) {
  throw GnuplotError("cannot run gnuplot: " + std::generic_category().message(code));
}

/// A socket pair rather than a pipe: writing to a child that has died must not raise SIGPIPE.
class Channel {
 public:
  Channel() {
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends_.data()) != 0) fail(errno);
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() {
    close_ours();
    close_theirs();
  }

  [[nodiscard]] int ours() const { return ends_[0]; }
  [[nodiscard]] int theirs() const { return ends_[1]; }
  void close_ours() { close_end(ends_[0]); }
  void close_theirs() { close_end(ends_[1]); }

  void send_some(std::string_view& text) {
    const ssize_t count = send(ours(), text.data(), text.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count > 0) text.remove_prefix(static_cast<std::size_t>(count));
    if (text.empty() || (count < 0 && errno != EAGAIN && errno != EINTR)) close_ours();
  }

  void receive_some(std::string& text) {
    std::array<char, 16384> block{};
    const ssize_t count = read(ours(), block.data(), block.size());
    if (count > 0) text.append(block.data(), static_cast<std::size_t>(count));
    if (count == 0 || (count < 0 && errno != EINTR)) close_ours();
  }

 private:
  static void close_end(int& end) {
    if (end >= 0) close(end);
    end = -1;
  }

  std::array<int, 2> ends_{-1, -1};
};

/// Standard input, output and error.
using Streams = std::array<Channel, 3>;

std::optional<pid_t> start(Streams& streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, streams.at(i).theirs(), i);
  std::string program = "gnuplot";
  std::string defaults = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), defaults.data(), nullptr};
  pid_t child = 0;
  const int code =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (code == ENOENT) return std::nullopt;
  if (code != 0) fail(code);
  for (Channel& stream : streams) stream.close_theirs();
  return child;
}

}  // namespace

std::optional<std::string> run_gnuplot(const std::string& script) {
  Streams streams;
  const std::optional<pid_t> child = start(streams);
  if (!child) return std::nullopt;
  auto& [input, output, errors] = streams;
  std::string_view unsent = script;
  std::string drawing;
  std::string complaints;
  while (output.ours() >= 0 || errors.ours() >= 0) {
    std::array<pollfd, 3> waiting{
        {{input.ours(), POLLOUT, 0}, {output.ours(), POLLIN, 0}, {errors.ours(), POLLIN, 0}}};
    if (poll(waiting.data(), waiting.size(), -1) < 0 && errno != EINTR) fail(errno);
    if (waiting[0].revents != 0) input.send_some(unsent);
    if (waiting[1].revents != 0) output.receive_some(drawing);
    if (waiting[2].revents != 0) errors.receive_some(complaints);
  }
  input.close_ours();
  int status = 0;
  while (waitpid(*child, &status, 0) < 0 && errno == EINTR) continue;
  if (status == 0 && !drawing.empty()) return drawing;
  const std::string last = one_line(
      complaints.substr(complaints.size() - std::min<std::size_t>(complaints.size(), 120)));
  throw GnuplotError("gnuplot failed" + (last.empty() ? "" : ": " + last));
}

}  // namespace rfde::detail::render
