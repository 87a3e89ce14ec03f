// Running another program.
#include <rfde/detail/child_process.hpp>

#include <gtest/gtest.h>

#include <cstdlib>
#include <future>
#include <system_error>

namespace rfde::detail {
namespace {

/// Far more than a pipe holds.
const std::string flood(std::size_t{4} << 20U, 'x');

ChildResult shell(const std::string& script, std::string_view input = "") {
  return run_child("sh", {"-c", script}, input).value();
}

TEST(ChildProcess, KeepsItsStreamsAndItsStatusApart) {
  const std::string binary("a\0b\xff", 4);
  const ChildResult result = shell("cat; echo complaint >&2; exit 3", binary);
  EXPECT_EQ(result.output, binary);
  EXPECT_EQ(result.errors, "complaint\n");
  EXPECT_EQ(result.status, 3);
}

TEST(ChildProcess, GetsItsArgumentsAsTheyAre) {
  EXPECT_EQ(run_child("printf", {"[%s]", "a b", "", "\"$HOME\" *"}, "").value().output,
            "[a b][][\"$HOME\" *]");
}

TEST(ChildProcess, MayFillEveryPipeInAnyOrder) {
  const ChildResult result = shell("yes | head -c 1000000 >&2; yes | head -c 1000000; cat", flood);
  EXPECT_EQ(result.status, 0);
  EXPECT_GE(result.errors.size(), 1000000U);
  EXPECT_EQ(result.output.size(), 1000000 + flood.size());
}

TEST(ChildProcess, MayEndBeforeItHasReadItsInput) {
  EXPECT_EQ(shell("exit 7", flood).status, 7);
  EXPECT_EQ(shell("exec <&-; echo late", flood).output, "late\n");
  EXPECT_EQ(shell("kill -KILL $$", flood).status, std::nullopt);
}

TEST(ChildProcess, MayBeMissingOrUnfitToRun) {
  EXPECT_FALSE(run_child("rfde-no-such-program", {}, ""));
  EXPECT_FALSE(run_child(RFDE_SOURCE_DIR "/no-such-program", {}, ""));
  EXPECT_THROW(run_child(RFDE_SOURCE_DIR "/README.md", {}, flood), std::system_error);
}

TEST(ChildProcess, IsFoundWithoutAPath) {
  const std::string path = std::getenv("PATH");
  unsetenv("PATH");
  const auto result = run_child("cat", {}, "text");
  setenv("PATH", path.c_str(), 1);
  EXPECT_EQ(result.value().output, "text");
}

TEST(ChildProcess, RunsBesideOthers) {
  std::vector<std::future<ChildResult>> runs(8);
  for (auto& run : runs) run = std::async(std::launch::async, [] { return shell("cat", flood); });
  for (auto& run : runs) EXPECT_EQ(run.get().output.size(), flood.size());
}

}  // namespace
}  // namespace rfde::detail
