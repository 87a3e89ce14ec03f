#include <rfde/detail/child_process.hpp>
#include <rfde/detail/conversation.hpp>

#include "keeper.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <utility>

namespace rfde::detail {
namespace {

/// A pipe, or a pair of sockets, that no other child inherits.
class Channel {
 public:
  enum class Kind { pipe, sockets };

  explicit Channel(Kind kind = Kind::pipe) {
    const int result = kind == Kind::pipe
                           ? pipe2(ends_.data(), O_CLOEXEC)
                           : socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends_.data());
    if (result != 0) throw std::system_error(errno, std::generic_category());
  }
  ~Channel() {
    close_source();
    close_sink();
  }
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  /// Negative once closed, which makes poll pass it over.
  [[nodiscard]] int source() const { return ends_[0]; }
  [[nodiscard]] int sink() const { return ends_[1]; }
  void close_source() { close_end(ends_[0]); }
  void close_sink() { close_end(ends_[1]); }

  /// Adds what has come to the text, and closes the source at its end.
  void read_into(std::string& text) {
    // What a pipe holds on Linux.
    std::array<char, 65536> block{};
    const ssize_t count = read(source(), block.data(), block.size());
    if (count > 0) text.append(block.data(), count);
    if (count == 0 || (count < 0 && errno != EINTR)) close_source();
  }

 private:
  static void close_end(int& end) {
    if (end >= 0) close(std::exchange(end, -1));
  }

  std::array<int, 2> ends_{-1, -1};
};

bool is_blank(std::string_view text) {
  return text.find_first_not_of(" \t\r\n") == std::string_view::npos;
}

bool is_readable(int descriptor, int milliseconds) {
  pollfd wanted{descriptor, POLLIN, 0};
  return poll(&wanted, 1, milliseconds) > 0;
}

}  // namespace

struct Conversation::Ends {
  /// Its source stays open here too, so that writing to a dead program raises no SIGPIPE.
  Channel input;
  Channel output;
  Channel errors;
  Channel lifeline{Channel::Kind::sockets};
  int keeper = 0;
};

Conversation::Conversation(const std::vector<std::string>& command,
                           const std::filesystem::path& folder)
    : ends_(std::make_unique<Ends>()) {
  Ends& ends = *ends_;
  ends.keeper = start_child(command, folder, [&] {
    become_kept(ends.lifeline.sink());
    dup2(ends.input.source(), STDIN_FILENO);
    dup2(ends.output.sink(), STDOUT_FILENO);
    dup2(ends.errors.sink(), STDERR_FILENO);
  });
  for (Channel* channel : {&ends.output, &ends.errors, &ends.lifeline}) channel->close_sink();
  fcntl(ends.input.sink(), F_SETFL, O_NONBLOCK);
}

Conversation::~Conversation() {
  // A program that sees the end of its input may remove its temporary files in this time.
  constexpr int milliseconds_of_grace = 500;
  ends_->input.close_sink();
  is_readable(ends_->lifeline.source(), milliseconds_of_grace);
  shutdown(ends_->lifeline.source(), SHUT_WR);
  while (waitpid(ends_->keeper, nullptr, 0) < 0 && errno == EINTR) continue;
}

/// Waits for any stream, and serves all that are ready. Returns false if none was.
bool Conversation::read_output(std::string& text, int milliseconds, std::string_view* unsent) {
  // Enough for the last lines of a traceback, which name the cause.
  constexpr std::size_t kept_complaints = 300;
  Ends& ends = *ends_;
  const bool sending = unsent != nullptr && !unsent->empty();
  std::array<pollfd, 3> streams{{{ends.output.source(), POLLIN, 0},
                                 {ends.errors.source(), POLLIN, 0},
                                 {sending ? ends.input.sink() : -1, POLLOUT, 0}}};
  if (poll(streams.data(), streams.size(), milliseconds) <= 0) return false;
  if (streams[0].revents != 0) ends.output.read_into(text);
  if (streams[1].revents != 0) ends.errors.read_into(complaints_);
  complaints_.erase(0, complaints_.size() - std::min(complaints_.size(), kept_complaints));
  if (sending && streams[2].revents != 0)
    unsent->remove_prefix(
        std::max<ssize_t>(write(streams[2].fd, unsent->data(), unsent->size()), 0));
  return true;
}

Conversation::Reply Conversation::ask(std::string_view line, std::chrono::duration<double> limit,
                                      std::size_t most_bytes) {
  using Clock = std::chrono::steady_clock;
  // The clock is read at least this often.
  constexpr int milliseconds_of_waiting = 20;
  const Clock::time_point start = Clock::now();
  const auto late = [&] { return Clock::now() - start > limit; };
  const std::string message = std::string(line) + '\n';
  std::string_view unsent = message;
  std::string text;
  if (asked_) {
    // What comes before the question cannot be its answer.
    read_output(text, 0, nullptr);
    if (!is_blank(text)) return {Ending::out_of_turn, text};
    complaints_.clear();
  }
  asked_ = true;

  for (std::size_t searched = 0; ends_->output.source() >= 0;) {
    if (late()) return {Ending::timed_out, text};
    read_output(text, milliseconds_of_waiting, &unsent);
    if (is_blank(text)) text.clear();
    const std::size_t end = text.find('\n', std::max(searched, text.find_first_not_of(" \t\r\n")));
    if (end != std::string::npos) {
      const bool alone = is_blank(std::string_view(text).substr(end)) && unsent.empty();
      return {alone ? Ending::answered : Ending::out_of_turn, text};
    }
    if (text.size() > most_bytes) return {Ending::flooded, text};
    searched = text.size();
  }

  while (!is_readable(ends_->lifeline.source(), 0) || ends_->errors.source() >= 0) {
    if (late()) return {Ending::timed_out, text};
    read_output(text, milliseconds_of_waiting, nullptr);
  }
  int status = 0;
  const bool told = read(ends_->lifeline.source(), &status, sizeof status) == sizeof status;
  return {Ending::exited, text, told ? status : W_EXITCODE(0, SIGKILL)};
}

}  // namespace rfde::detail
