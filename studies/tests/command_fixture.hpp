// Runs the command through a shell, in a folder of the test's own.
#pragma once

#include <rfde/detail/child_process.hpp>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace rfde::detail {

class CommandFixture : public ::testing::Test {
 protected:
  struct Result {
    int status;
    std::string out, err;
    [[nodiscard]] nlohmann::ordered_json json() const { return nlohmann::ordered_json::parse(out); }
  };

  void SetUp() override {
    std::string name = (std::filesystem::temp_directory_path() / "rfde test XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  [[nodiscard]] std::string read(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(folder / name).rdbuf();
    return text.str();
  }

  void write(const std::string& name, const std::string& text) const {
    std::ofstream(folder / name) << text;
  }

  /// The line may hold redirections.
  Result shell(const std::string& line) const {
    const ChildResult result =
        run_child("/bin/sh", {"-c", "cd \"$0\" || exit; " + line, folder.string()}, "").value();
    return {result.status.value_or(-1), result.output, result.errors};
  }

  Result rfde(const std::string& arguments, const std::string& before = "") const {
    return shell(before + " '" RFDE_COMMAND "' " + arguments);
  }

  std::filesystem::path folder;
};

}  // namespace rfde::detail
