// Talks to another program line by line, and leaves none of its processes behind.
#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// The program and all that it started end with this object, or with this process however that
/// ends.
class Conversation {
 public:
  enum class Ending { answered, exited, timed_out, flooded, out_of_turn };

  struct Reply {
    Ending ending;
    std::string text;     ///< The line, or what there is of it.
    int wait_status = 0;  ///< If the program exited.
  };

  /// Starts the command without a shell. Throws std::system_error if that fails.
  Conversation(const std::vector<std::string>& command, const std::filesystem::path& folder);
  ~Conversation();
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;

  /// Sends a line and waits for one. After any ending but `answered` the conversation is over.
  Reply ask(std::string_view line, std::chrono::duration<double> limit, std::size_t most_bytes);

  /// The end of what the program has written to standard error since the last question.
  [[nodiscard]] const std::string& complaints() const { return complaints_; }

 private:
  struct Ends;
  bool read_output(std::string& text, int milliseconds, std::string_view* unsent);

  std::unique_ptr<Ends> ends_;
  std::string complaints_;
  bool asked_ = false;
};

}  // namespace rfde::detail
