// What the tests of the readers share.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <stdexcept>
#include <string>

namespace rfde::detail {

using testing::HasSubstr;

/// The message of the std::invalid_argument that `action` throws; "accepted" if it throws none.
inline std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string replaced(std::string text, const std::string& part, const std::string& by) {
  const std::size_t at = text.find(part);
  if (at == std::string::npos) throw std::logic_error("the text lacks " + part);
  return text.replace(at, part.size(), by);
}

inline std::string repeated(const std::string& text, std::size_t count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

inline std::string example(const std::string& path) { return RFDE_SOURCE_DIR "/examples/" + path; }

}  // namespace rfde::detail
