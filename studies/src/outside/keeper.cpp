// This runs after a fork of a process with threads, so it makes system calls only.
#include "keeper.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <csignal>
#include <cstdlib>

namespace rfde::detail {
namespace {

/// Returns false if there is none, or if the system does not list them.
bool kill_children() {
  // Room for hundreds of numbers; any further ones are found by the next call.
  std::array<char, 4096> list{};
  const int file = open("/proc/thread-self/children", O_RDONLY);
  if (file < 0) return false;
  const ssize_t length = read(file, list.data(), list.size());
  close(file);
  pid_t child = 0;
  for (ssize_t i = 0; i < length; ++i) {
    if (list[i] != ' ') {
      child = 10 * child + (list[i] - '0');
    } else if (child > 0) {
      kill(child, SIGKILL);
      child = 0;
    }
  }
  return length > 0;
}

/// Leaves the child a zombie, so that the number of its group cannot be given out again.
bool has_ended(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

[[noreturn]] void keep(pid_t child, int lifeline) {
  // Too short for a person to notice, and long enough to cost nothing.
  constexpr int milliseconds_between_looks = 10;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) std::signal(signal, SIG_IGN);
  // Any other descriptor held here would keep its pipe from ending.
  dup2(lifeline, STDIN_FILENO);
  closefrom(STDOUT_FILENO);
  pollfd closed{STDIN_FILENO, POLLIN, 0};
  while (!has_ended(child) && poll(&closed, 1, milliseconds_between_looks) <= 0) continue;

  kill(-child, SIGKILL);
  kill(child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  // Each death hands further orphans to this process.
  while (kill_children()) wait(nullptr);
  send(STDIN_FILENO, &status, sizeof status, MSG_NOSIGNAL);
  _exit(EXIT_SUCCESS);
}

}  // namespace

void become_kept(int lifeline) {
  // Ctrl-C must end us, and leave the keeper to clear up.
  setsid();
#ifdef __linux__
  prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
  const pid_t child = fork();
  if (child < 0) _exit(EXIT_FAILURE);
  if (child > 0) keep(child, lifeline);
  setpgid(0, 0);
}

}  // namespace rfde::detail
